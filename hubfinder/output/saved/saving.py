"""A result as JSON: what `--json` prints and a saved plan holds."""

import copy
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from hubfinder.output.plain_json import cells, plain, records
from hubfinder.output.saved.formats import (
    COLUMN_FIELDS,
    LINK_COLUMNS,
    Tables,
    format_of,
    stored_request,
)
from hubfinder.planning.distances import OwnDistances
from hubfinder.planning.figures import means_of
from hubfinder.planning.result import Result

_KINDS = {"b": "boolean", "i": "integer", "u": "integer", "f": "number", "M": "time"}


def to_dict(result: Result) -> dict[str, Any]:
    """Return the whole result as plain values."""
    tables, objective = Tables(result), result.objective
    nationals = records(tables.national_hubs())
    document = {
        "format_version": format_of(result.request),
        "title": result.title,
        "status": result.status,
        "objective": result.instance.options.objective,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "cost_unit": objective.unit,
        "cost_km2": objective.in_km2(result.cost),
        "lower_bound_km2": objective.in_km2(result.lower_bound),
        "gap": result.gap,
        **means_of(result.figures),
        "costs": copy.copy(result.costs),
        "coverage": plain(result.coverage),
        "crs": result.instance.metric.crs,
        "barycenter": result.barycenter._asdict(),
        "national_hub": copy.deepcopy(nationals[0]) if nationals else None,
        "national_hubs": nationals,
        "hubs": records(tables.hubs),
        "links": records(tables.links(result.network.main_links)[list(LINK_COLUMNS)]),
        "unserved_regions": [region.region for region in result.unserved],
        "unserved": [asdict(region) for region in result.unserved],
        "alternatives": [plain(vars(each)) for each in result.alternatives],
        "solver": asdict(result.solver),
        "data": asdict(result.data),
        "request": copy.deepcopy(stored_request(result.request)),
        "left_out": dict(result.left_out),
        "notices": [notice.text for notice in result.notices],
        "notice_details": [plain(vars(notice)) for notice in result.notices],
        **({"columns": list(result.columns)} if result.columns else {}),
        **({"traffic_credit": result.traffic_credit} if result.traffic_credit else {}),
        **(
            {"unrestricted_cost": result.unrestricted_cost}
            if result.request["candidates"] == "busy"
            else {}
        ),
        "candidate_columns": _by_column(tables.candidates),
    }
    if (demand := result.demand) is not None:
        document |= {
            "demand_unit": demand.unit,
            "demand_credit": demand.credit,
            "demand_left_out": dict(demand.left_out),
            "demand_columns": _by_column(tables.demand),
        }
        if demand.source is not None:
            document["demand_source_columns"] = _by_column(demand.source)
    instance = result.instance
    if instance.flows is not None:
        codes, (origin, destination, amount) = result.hub_sites["region"].array, instance.flows
        flows = {
            "origin": codes.take(origin),
            "destination": codes.take(destination),
            "amount": amount,
        }
        document["flow_table"] = _by_column(pd.DataFrame(flows))
    document |= {
        COLUMN_FIELDS[name]: values.tolist() for name, values in instance.by_column.items()
    }
    if demand is not None and isinstance(demand.ground, OwnDistances):
        place, site = np.isfinite(values := demand.ground.values).nonzero()
        pairs = pd.DataFrame({"place": place, "site": site, "value": values[place, site]})
        document["distance_table"] = _by_column(pairs)
    return document


def _by_column(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {"name": name, "kind": _KINDS.get(column.dtype.kind, "text"), "values": cells(column)}
        for name, column in table.items()
    ]

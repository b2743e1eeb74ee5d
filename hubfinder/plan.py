"""The plan as users hold it: the result, with the ways to query, draw and save it."""

import copy
import html
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from hubfinder.output import export, plain_json, text
from hubfinder.output.saved import loading, saving
from hubfinder.output.saved.formats import LINK_COLUMNS, Tables, stored_request
from hubfinder.planning import explanation, run
from hubfinder.planning.geometry import Place
from hubfinder.planning.models import SolverReport
from hubfinder.planning.result import Alternative, Result
from hubfinder.reporting import ProgressCallback, Reporter, reporter_for
from hubfinder.sources.inventory import SITE_COLUMNS, DataInfo
from hubfinder.text import counted, listing

if TYPE_CHECKING:
    import folium
    import geopandas as gpd


class Site(Mapping[str, Any]):
    """One site, whose columns read as `site.name` or as `site["name"]`."""

    def __init__(self, columns: Mapping[str, Any]) -> None:
        self._columns = dict(columns)

    def __getitem__(self, column: str) -> Any:
        return self._columns[column]

    def __getattr__(self, column: str) -> Any:
        if column.startswith("_") or column not in self._columns:
            raise AttributeError(f"a site has no column {column!r}")
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"Site({', '.join(f'{name}={self[name]!r}' for name in SITE_COLUMNS)})"


class Plan:
    """One hub a region and the national hub, from `find_hubs` or `load_plan`.

    A plan does not change: the tables that it hands out are the caller's own copies.
    """

    def __init__(self, result: Result) -> None:
        self._result, self._tables = result, Tables(result)

    @cached_property
    def hubs(self) -> "gpd.GeoDataFrame":
        """The hubs, in EPSG:4326."""
        return export.geoframe(self._tables.hubs)

    @cached_property
    def candidates(self) -> "gpd.GeoDataFrame":
        """Every candidate, in EPSG:4326; `is_hub` marks the chosen ones."""
        return export.geoframe(self._tables.candidates)

    @property
    def national_hub(self) -> Site | None:
        """The national hub, or of several the one with the most demand; None if there is none."""
        return next(map(Site, plain_json.records(self._tables.national_hubs())), None)

    @cached_property
    def national_hubs(self) -> "gpd.GeoDataFrame":
        """The national hubs, by falling demand. One need not be a regional hub."""
        return export.geoframe(self._tables.national_hubs())

    @cached_property
    def demand(self) -> "gpd.GeoDataFrame | None":
        """The places that are served, with `region`, `amount`, `hub` and `ground_km`."""
        return self._result.demand and export.geoframe(self._tables.demand_with_source)

    @cached_property
    def links(self) -> "gpd.GeoDataFrame":
        """A line for each pair of national hubs: `a`, `b`, `flow` (both ways) and `length_km`."""
        links = self._tables.links(slice(None))
        return export.geoframe(links[list(LINK_COLUMNS)], export.shapes_of(links))

    @property
    def costs(self) -> dict[str, float] | None:
        """The cost's `ground`, `air`, `trunk`, `hubs` and `national_hubs`; None for spread."""
        return copy.copy(self._result.costs)

    @property
    def mean_trunk_km(self) -> float | None:
        """The mean km of the flows between national hubs, priced or not; None for spread."""
        return self._result.figures["mean_trunk_km"].value

    @property
    def mean_journey_km(self) -> float | None:
        """The mean km of a whole journey, from door to door; None for spread."""
        return self._result.figures["mean_journey_km"].value

    @property
    def mean_air_km(self) -> float | None:
        """The mean flight from a hub to its national hub, by demand or weight, if there is one."""
        return self._result.figures["mean_air_km"].value

    @property
    def mean_ground_km(self) -> float | None:
        """The mean distance from a place to its hub, by demand; None without demand."""
        return self._result.figures["mean_ground_km"].value

    @property
    def mean_distance(self) -> float | None:
        """The same in your own distances, where you gave some."""
        return self._result.figures["mean_distance"].value

    @property
    def coverage(self) -> dict[float, float] | None:
        """The share of the demand within 50, 100, 250 and `within` of its hub, if there is any."""
        return copy.copy(self._result.coverage)

    @property
    def barycenter(self) -> Place:
        """The weighted mean of the hubs, as (latitude, longitude)."""
        return self._result.barycenter

    @property
    def objective(self) -> str:
        """What was minimised: "spread", "travel" or "cover"."""
        return self._result.instance.options.objective

    @property
    def cost(self) -> float:
        """The objective's value, with the hubs' site costs."""
        return self._result.cost

    @property
    def lower_bound(self) -> float:
        """A cost that, by proof, no plan goes below."""
        return self._result.lower_bound

    @property
    def cost_unit(self) -> str:
        """For spread "km2"; for travel "person-km", "demand-km", "weight-km", "km" or the money."""
        return self._result.objective.unit

    @property
    def cost_km2(self) -> float | None:
        """`cost` in the objective spread, else None."""
        return self._result.objective.in_km2(self.cost)

    @property
    def lower_bound_km2(self) -> float | None:
        """`lower_bound` in the objective spread, else None."""
        return self._result.objective.in_km2(self.lower_bound)

    @property
    def gap(self) -> float:
        """`(cost - lower_bound) / cost`."""
        return self._result.gap

    @property
    def status(self) -> str:
        """Either "optimal", "proved_in_steps", "interrupted", or the limit that stopped the run."""
        return self._result.status

    @property
    def alternatives(self) -> list[Alternative]:
        """The next-best plans that were asked for, cheapest first."""
        return list(self._result.alternatives)

    @property
    def unserved_regions(self) -> list[str]:
        """The regions that have open sites but no candidate."""
        return [region.region for region in self._result.unserved]

    @property
    def notices(self) -> list[str]:
        """What the run had to say besides its result."""
        return [notice.text for notice in self._result.notices]

    @property
    def solver(self) -> SolverReport:
        """What each stage of the solver did."""
        return self._result.solver

    @property
    def data(self) -> DataInfo:
        """The source, date and checksum of the data."""
        return self._result.data

    @property
    def request(self) -> dict[str, Any]:
        """The keywords with which `find_hubs` repeats the run."""
        return copy.deepcopy(stored_request(self._result.request))

    def explain(self, region: str, count: int = 5) -> pd.DataFrame:
        """Return a region's next-best sites, cheapest first.

        Args:
            region: Its code or name.
            count: The most sites to return.

        Returns:
            One row a site. `cost` is the optimum among the plans that hold it, `extra` the rise
            over this plan, and `other_new_hubs` the idents to which other regions then move.
            `cost_km2` and `extra_km2` repeat them for spread. A fixed site in `region` is set
            aside, so there `extra` can be negative.
        """
        return explanation.explain(self._result, region, count, Reporter())

    def replan(self, *, progress: ProgressCallback | None = None, **changes: Any) -> "Plan":
        """Return the plan of this request with some changes, on the same data and frames.

        Args:
            progress: As for `find_hubs`.
            **changes: Keywords of `find_hubs`; None takes one back. What was left to its default
                follows them.
        """
        with reporter_for(progress) as reporter:
            return Plan(run.replan(self._result, changes, reporter))

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        return saving.to_dict(self._result)

    def to_text(self, *, width: int | None = None, rows: int | None = None) -> str:
        """Return what the command prints: in lines of `width`, with at most `rows` rows a list."""
        return text.to_text(self._result, width, rows)

    def to_map(self, *, tiles: str | None = None) -> "folium.Map":
        """Return the interactive map. `tiles` names a tile provider or URL to show under it."""
        from hubfinder.output.map.page import draw

        return draw(self._result, tiles=tiles)

    def save(self, path: str | os.PathLike[str], *, spokes: bool = False) -> None:
        """Write a .csv, .xlsx, .geojson, .gpkg, .kml or .json file. `load_plan` reads the last.

        A .png, .svg or .pdf is a picture for a slide, and needs the extra `pictures`.
        With `spokes`, GeoJSON holds the lines too, as GeoPackage and KML always do.
        """
        export.save(self._result, Path(path).expanduser(), spokes=spokes)

    def __repr__(self) -> str:
        idents = self._result.national_sites["ident"].tolist()
        nationals = f"national hub{'s' * (len(idents) > 1)} {listing(map(repr, idents))}, "
        return (
            f"<Plan {self._result.title!r}: {counted(len(self._result.hub_sites), 'hub')}, "
            f"{nationals * bool(idents)}{self.cost:,.0f} {self.cost_unit}, {self.status}>"
        )

    def _repr_html_(self) -> str:
        result, sites = self._result, self._result.national_sites
        table = self._tables.hubs[
            [*SITE_COLUMNS[:4], "distance_km" if len(sites) else "weight"]
        ].to_html(index=False, max_rows=100, float_format="{:,.0f}".format)
        names = listing(map("{} ({})".format, sites["name"], sites["ident"]))
        nationals = f" National hub{'s' * (len(sites) > 1)}: {names}." * bool(names)
        lead = f"{result.title}.{nationals} {result.proof()} {result.credit}".strip()
        # The classes keep a notebook's MathJax from typesetting a name with dollar signs.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(lead)}</p>{table}</div>'
            f"{self.to_map()._repr_html_()}"
        )


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Restore a plan from the JSON that `Plan.save` or `--json` wrote. No other file is read.

    Raises:
        InputError: The file is missing, damaged, or of a newer format.
    """
    return Plan(loading.read(Path(path).expanduser())[0])

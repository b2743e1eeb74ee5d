"""Every output shows the same figures, and those of the definition."""

import json
import re

import numpy as np
import pandas as pd
import pyproj
import pytest

import hubfinder
from hubfinder.output.map.panel import figure
from hubfinder.output.text import kilometres
from hubfinder.planning.figures import FIGURE_NAMES
from tests.seeds import seeds


def random_request(seed):
    rng = np.random.default_rng(seed)

    def places(count, **columns):
        spots = {"lat": rng.uniform(40, 52, count), "lon": rng.uniform(-4, 20, count)}
        return pd.DataFrame({"name": [f"p{at}" for at in range(count)], **spots, **columns})

    regions = list("ABCDEF"[: rng.integers(3, 7)])
    rents = rng.uniform(0, 900, 3 * len(regions))
    options = {"sites": places(3 * len(regions), region=regions * 3, rent=rents)}
    if seed % 2:
        options["weights"] = {code: float(rng.integers(1, 30)) for code in regions}
    if seed % 3 == 0:
        options["demand"] = places(60, tonnes=rng.integers(1, 40, 60))
    options["objective"] = "travel" if seed % 4 < 2 else "spread"
    if options["objective"] == "travel":
        options["national_hubs"] = int(rng.integers(1, 4))
        options["trunk_rate"] = 0.1 * (seed > 3)
    if rng.random() < 0.5:
        options["cost_column"] = "rent"
    return options


def km(a, b):
    ends = [each[axis].to_numpy() for each in (a, b) for axis in ("longitude", "latitude")]
    return pyproj.Geod(ellps="WGS84").inv(*ends)[2] / 1000


def defined(plan):
    hubs, sites = plan.hubs, plan.candidates.set_index("ident")
    air = km(hubs, sites.loc[hubs.get("national_hub", [plan.national_hub.ident] * len(hubs))])
    found = {"mean_air_km": np.average(air, weights=hubs["weight"]), "longest_air_km": air.max()}
    if plan.demand is not None:
        ground, amounts = km(plan.demand, sites.loc[plan.demand["hub"]]), plan.demand["amount"]
        found["mean_ground_km"] = np.average(ground, weights=amounts)
        for limit in (50, 100, 250):
            found[f"share_within_{limit}_km"] = np.average(ground <= limit, weights=amounts)
    return found


@pytest.mark.parametrize("seed", seeds(3, 12))
def test_every_output_shows_the_same_figures(seed, tmp_path):
    options = random_request(seed)
    plan = hubfinder.find_hubs(**options)
    true = defined(plan)
    assert set(plan._result.figures) == set(FIGURE_NAMES)
    for suffix in ("json", "xlsx", "svg"):
        plan.save(tmp_path / f"plan.{suffix}")
    loaded = hubfinder.load_plan(tmp_path / "plan.json")
    summary = pd.read_excel(tmp_path / "plan.xlsx", "summary")
    rate = plan.request.get("air_rate", 1)
    page = plan.to_map().get_root().render()
    on_page = dict(re.findall(r'<data id="hf-(\w+)" value="([^"]+)"', page))
    ids = {"mean_air_km": "mean", "longest_air_km": "longest", "mean_ground_km": "ground"}
    outputs = {
        "Python": {name: getattr(loaded, name) for name in ("mean_air_km", "mean_ground_km")},
        "JSON": json.loads((tmp_path / "plan.json").read_text()),
        "workbook": dict(summary.to_numpy()),
        "check": hubfinder.check_plan(plan).to_dict(),
        "sweep": hubfinder.sweep(**options, air_rate=[rate]).to_dict()["rows"][0],
        "comparison": dict(hubfinder.compare(plan, loaded).figures[["figure", "b"]].to_numpy()),
        "page": {name: float(on_page[key]) for name, key in ids.items() if name in true},
    }
    if plan.objective == "travel":
        true["mean_trunk_km"], true["mean_journey_km"] = plan.mean_trunk_km, plan.mean_journey_km
    for output, shown in outputs.items():
        names = true.keys() & shown.keys()
        assert "mean_air_km" in names
        assert {name: shown[name] for name in names} == pytest.approx(
            {name: true[name] for name in names}, rel=1e-9, abs=1e-9
        ), output
    for name in true.keys() & ids.keys():
        assert f" {kilometres(true[name])} km" in plan.to_text()
        assert f">{figure(true[name])} km<" in (tmp_path / "plan.svg").read_text()

"""How often the notice of a misplaced hub is raised, on real rows and on planted ones.

Run `python -m benchmarks.outliers [FOLDER]`, with a folder of OurAirports files or else the data
at hand. Each country is solved on its own.
"""

import logging
import sys
from dataclasses import replace

import numpy as np

from hubfinder import InputError
from hubfinder.options import Request, SolvingOptions, SourceOptions
from hubfinder.planning import run
from hubfinder.planning.candidates.outliers import find_outliers, implausible_gap
from hubfinder.planning.geometry import Metric
from hubfinder.planning.lookup import label
from hubfinder.planning.regions import load_inventory
from hubfinder.reporting import Reporter
from hubfinder.sources.inventory import Inventory

FAR_KM = 300


def planted(setting: run.Setting, hubs: np.ndarray, rng: np.random.Generator) -> list[bool]:
    """Give each region one site of another that would win it from afar, and say which are seen."""
    sites, open_sites = setting.model.instance.sites, setting.selection.open_sites
    candidates = Metric().project(sites["latitude"], sites["longitude"])
    points = Metric().project(open_sites["latitude"], open_sites["longitude"])
    members = open_sites.groupby("region").indices
    from_centre = np.linalg.norm(candidates - candidates[hubs].mean(axis=0), axis=1)
    seen = []
    for hub in hubs:
        own = points[members[sites["region"][hub]]]
        winners = np.flatnonzero(from_centre < from_centre[hub])
        if len(winners):
            place = candidates[rng.choice(winners)]
            if np.linalg.norm(own - place, axis=1).min() > FAR_KM:
                seen.append(implausible_gap(place, own) is not None)
    return seen


def survey(world: Inventory, preset: str) -> None:
    """Print every notice that a preset raises, and the rates."""
    rng, hubs, alarms, seen = np.random.default_rng(0), 0, 0, []
    for code, sites in world.sites.groupby("country"):
        inventory = replace(world, sites=sites.reset_index(drop=True))
        try:
            setting = run.prepare(
                Request.parse(country=code, candidates=preset), Reporter(), inventory
            )
        except InputError:
            continue
        rows = setting.model.solve(SolvingOptions(method="search"), Reporter()).choice.hubs
        selection = setting.selection
        for gap, row in find_outliers(selection.sites.index[rows], selection.open_sites):
            place = "{:.2f}, {:.2f}".format(*inventory.sites.loc[row, ["latitude", "longitude"]])
            print(f"  {gap:5,.0f} km  {label(inventory.sites, row)} at {place}")
            alarms += 1
        hubs += len(rows)
        seen += planted(setting, rows, rng)
    print(f"{preset}: {alarms} notices on {hubs:,} hubs; {sum(seen)} of {len(seen)} planted seen")


def main() -> None:
    """Survey the default preset and the widest."""
    logging.disable(logging.WARNING)
    data = sys.argv[1] if len(sys.argv) > 1 else None
    world = load_inventory(SourceOptions(world=True, data=data, offline=True), Reporter())
    for preset in ("scheduled", "all"):
        survey(world, preset)


if __name__ == "__main__":
    main()

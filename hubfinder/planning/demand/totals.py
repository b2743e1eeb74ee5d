"""Each region's demand: its places, scaled to its weight, and joined by those with no hub."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options import ObjectiveOptions
from hubfinder.planning.candidates.selection import Selection
from hubfinder.planning.demand.landmarks import landmarks_of
from hubfinder.planning.demand.own import ABROAD, place_own
from hubfinder.planning.demand.population import place_towns, report_weak_towns
from hubfinder.planning.distances import Geodesics, Spots, nearest
from hubfinder.planning.instance import Demand
from hubfinder.planning.regions import Scope
from hubfinder.reporting import Reporter
from hubfinder.sources import Places
from hubfinder.sources.towns import CREDIT
from hubfinder.tables.columns import text_column
from hubfinder.text import counted, listing


def build_demand(
    scope: Scope,
    selection: Selection,
    read: Places | None,
    weights: Mapping[str, float] | None,
    reporter: Reporter,
    options: ObjectiveOptions,
) -> tuple[Demand, pd.Series]:
    """Return the demand that the plan serves, and the total of each region that has candidates.

    `read` holds the user's own places; without any, the demand is the bundled towns. Weights
    that come from flows already hold those of the regions with no hub.
    """
    landmarks = landmarks_of(scope, selection)
    if read is None:
        places, numbers = place_towns(scope, landmarks, reporter)
        unit, credit = "people", CREDIT
        if not weights and scope.by_iso_region and selection.sites["region"].nunique() > 1:
            report_weak_towns(places, reporter)
    else:
        places, numbers = read.rows, place_own(read, scope, landmarks, reporter)
        unit, credit = read.unit, ""
    places = places.assign(region=text_column(landmarks.codes[numbers]))
    reasons = {"abroad": numbers == ABROAD}
    reasons["other_continent"] = (places["region"] == "").to_numpy() & ~reasons["abroad"]
    skipped = selection.skipped
    reasons["skipped_region"] = places["region"].isin(skipped).to_numpy() & ~reasons["abroad"]
    is_used = ~np.any(list(reasons.values()), axis=0)
    if read is not None:
        read.refuse(is_used.__getitem__)
    for reason, where in (
        ("other_continent", "on other continents"),
        ("skipped_region", "in skipped regions"),
    ):
        is_meant = reason == "skipped_region" and selection.constraints["region"]
        if (count := int(reasons[reason].sum())) and not is_meant:
            reporter.notice(f"Left out of the demand: {counted(count, 'place')} {where}.", "demand")
    columns = [name for name in ("id", "name") if name in places]
    columns += ["latitude", "longitude", "region", "amount"]
    places = places.loc[is_used, columns].reset_index(drop=True)
    if not places["amount"].any():
        raise InputError("No demand is left: all of it lies in regions that the plan leaves out.")

    planned = selection.sites["region"].unique()
    placeless: dict[str, float] = {}
    if options.flows is not None:
        places["region"] = _served_by(places, selection.hub_sites, reporter)
    if weights:
        places["amount"] = _scaled(places, weights)
        have_some = set(places["region"].unique())
        placeless = {
            c: w for c, w in weights.items() if w and c not in have_some and c not in skipped
        }
        unit = "weight"
    totals = pd.Series(0.0, planned)
    if not options.is_anywhere:
        places["region"] = _served_by(places, selection.hub_sites, reporter)
        totals = places.groupby("region")["amount"].sum().reindex(planned, fill_value=0.0)
        totals += [placeless.get(code, 0.0) for code in planned]
    _report_gaps(totals[: 0 if options.is_anywhere else None], placeless, reporter)
    left_out = {reason: int(rows.sum()) for reason, rows in reasons.items()}
    ground = Geodesics(Spots.of(places), Spots.of(selection.sites))
    source = None if read is None else read.own_columns()[is_used].reset_index(drop=True)
    source = None if source is None or source.empty else source
    return Demand(places, ground, unit, credit, left_out, source), totals


def _scaled(places: pd.DataFrame, weights: Mapping[str, float]) -> pd.Series:
    """Scale each region's amounts to its weight. Where all are 0, they share it evenly."""
    regions, amounts = places["region"], places["amount"]
    totals = amounts.groupby(regions).transform("sum")
    wanted = regions.map(weights).astype(float)
    if len(missing := regions[wanted.isna() & (totals > 0)].unique()):
        raise InputError(
            f"--weights must cover every region that has demand, but lacks "
            f"{listing(sorted(missing), 20)}. Add a weight for each, or name it in --skip-region."
        )
    shares = (amounts / totals).where(totals > 0, 1 / amounts.groupby(regions).transform("size"))
    return shares * wanted.fillna(0.0)


def _served_by(places: pd.DataFrame, candidates: pd.DataFrame, reporter: Reporter) -> pd.Series:
    """Return each place's region, or where that has no candidate, its nearest candidate's."""
    regions = places["region"].copy()
    orphans = ~regions.isin(candidates["region"].unique())
    if orphans.any():
        rows, _ = nearest(Spots.of(places[orphans]), Spots.of(candidates))
        regions[orphans] = candidates["region"].to_numpy()[rows]
        share = places["amount"][orphans].sum() / places["amount"].sum()
        reporter.notice(
            f"{'Under 0.1%' if share < 0.0005 else f'{share:.1%}'} of the demand "
            f"({counted(int(orphans.sum()), 'place')}) lies in regions "
            "with no hub. Each such place joins the region of its nearest candidate.",
            "demand",
        )
    return regions


def _report_gaps(totals: pd.Series, placeless: Mapping[str, float], reporter: Reporter) -> None:
    if flown := [code for code in placeless if code in totals]:
        reporter.notice(
            f"The demand has no place in {listing(flown)}, so the weight there travels only "
            "by air.",
            "demand",
        )
    if lost := [code for code in placeless if code not in totals]:
        reporter.notice(
            f"The weight of {listing(lost)} is not used: no place or hub lies there.", "demand"
        )


def report_idle_regions(sites: pd.DataFrame, reporter: Reporter) -> None:
    """Say how the hub is chosen where there is no demand, and no site is fixed."""
    if sites["weight"].all():
        return
    fixed = sites["region"][sites["is_fixed"]]
    idle = sites[(sites["weight"] == 0) & ~sites["region"].isin(fixed)].groupby("region")
    if idle.ngroups:
        has_costs = (idle["site_cost"].nunique() > 1).any()
        which = "cheapest candidate" if has_costs else "candidate nearest to a national hub"
        reporter.notice(
            f"No demand lies in {counted(idle.ngroups, 'region')}, so the hub there is the "
            f"{which}: {listing(idle.groups)}.",
            "demand",
        )

"""A check in words and tables, for the terminal, a page or a picture."""

from typing import TYPE_CHECKING

from hubfinder.output.layout import Column, Table, columns, facts, paragraphs, prose
from hubfinder.output.map.names import labels
from hubfinder.output.text import STAGES, amount, kilometres, site_label
from hubfinder.output.wording import capitalised, without_flags
from hubfinder.planning.models import IN_STEPS
from hubfinder.planning.result import Result
from hubfinder.sources.inventory import NO_REGION
from hubfinder.text import counted, listing, pathless

if TYPE_CHECKING:
    from hubfinder.checking.verdict import Check


def to_text(check: "Check", width: int | None) -> str:
    """Return how some hubs compare with the optimum."""
    in_steps = check.status == IN_STEPS
    is_best = check.is_optimal or (in_steps and not check.extra)
    there = "in two steps" if in_steps else "at the optimum"
    nationals = (sorted(each) for each in (check.national_hubs, check.optimal_national_hubs))
    cost, *others = _figures(check, *nationals)
    lines = [
        *_findings(check),
        cost[:2],
        ("In two steps" if in_steps else "Optimum", cost[2]),
        *((name, own if is_best else f"{own}; {there} {best}") for name, own, best in others),
    ]
    if check.data_changed is not None:
        lines.append(("Data", "changed since the plan" if check.data_changed else "unchanged"))
    blocks = facts(lines, width), columns(changes(check).columns, width), prose(check.credit, width)
    return paragraphs(*blocks)


def best_name(check: "Check") -> str:
    """Return what the hubs are measured against."""
    return "the plan of two steps" if check.status == IN_STEPS else "the optimum"


def leads(check: "Check") -> list[str]:
    """Return the findings, with no flag and no path."""
    found = [f"{name}: {text.rstrip('.')}." for name, text in _findings(check)]
    found += ["The data has changed since the plan was made."] * bool(check.data_changed)
    return [without_flags(pathless(text)) for text in found]


def figures(check: "Check", own: Result, best: Result) -> Table:
    """Return the figures of the hubs that were checked beside those of the best."""
    nationals = (labels(plan, plan.national_sites) for plan in (own, best))
    names, ours, theirs = zip(*_figures(check, *nationals), strict=True)
    return Table(
        [
            Column("Figure", names),
            Column("Checked", ours),
            Column(capitalised(best_name(check)), theirs),
        ]
    )


def changes(check: "Check") -> Table:
    """Return the hubs that would move."""
    moves = check.changes
    regions = [site_label(c.region, c.region_name) for c in moves]
    return Table(
        [
            Column("Region", ["" if region == NO_REGION else region for region in regions]),
            Column("Hub", [site_label(c.ident, c.name) or "none" for c in moves]),
            Column(
                "Would move to",
                [site_label(c.better_ident, c.better_name) or "none" for c in moves],
            ),
        ]
    )


def _findings(check: "Check") -> list[tuple[str, str]]:
    lines = [("Verdict", _verdict(check) + _left_out(check))]
    lines += [("Fault", fault) for fault in check.faults]
    if move := check.best_move:
        old, new = (
            site_label(move.ident, move.name),
            site_label(move.better_ident, move.better_name),
        )
        role, share = f"{move.role} " * (move.role != "open"), 100 * move.saving / check.cost
        lines.append(("Best move", f"the {role}hub {old} to {new} saves {share:.3g} %"))
    return lines


def _figures(check: "Check", own: list[str], best: list[str]) -> list[tuple[str, str, str]]:
    """Return each figure's name, and its value for the hubs and at best. The cost comes first."""

    def means(name: str, unit: str = "km") -> list[str]:
        values = getattr(check, name), getattr(check, f"optimal_{name}")
        return ["" if value is None else f"mean {kilometres(value)} {unit}" for value in values]

    pairs = {
        "Cost": [f"{amount(cost)} {check.cost_unit}" for cost in (check.cost, check.optimal_cost)],
        "National hub" + "s" * (len(own) > 1): [listing(own, 12), listing(best, 12)],
        "On the ground": means("mean_distance", check.distance_unit),
        "In the air": means("mean_air_km"),
        "On the links": means("mean_trunk_km") if len(own) > 1 else ["", ""],
    }
    return [(name, ours, theirs) for name, (ours, theirs) in pairs.items() if ours]


def _verdict(check: "Check") -> str:
    stage = STAGES.get(check.proved_by, check.proved_by)
    if check.is_optimal:
        return f"Optimal, proven by {stage}."
    if check.status == IN_STEPS:
        above = (
            f"{amount(check.extra)} {check.cost_unit} above" if check.extra > 0 else "As cheap as"
        )
        return f"{above} the plan of two steps. Each step is proved, and not the pair."
    if check.extra <= 0:
        return f"No better plan was found, but {stage} left a gap of {check.gap:.1g}."
    share = "" if check.extra_percent is None else f" ({check.extra_percent:.2f} %)"
    return f"{amount(check.extra)} {check.cost_unit}{share} above the optimum, found by {stage}."


def _left_out(check: "Check") -> str:
    whole = "weight" if check.mean_ground_km is None else "demand"
    return bool(check.regions_left_out) * (
        f" That leaves out {100 * check.share_left_out:.3g} % of the {whole}: the network has no "
        f"hub in {counted(len(check.regions_left_out), 'region')}."
    )

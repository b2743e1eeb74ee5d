"""A check as text."""

from hubfinder.checking import Check
from hubfinder.cli.streams import deliver, screen
from hubfinder.output.layout import Column, columns, facts, paragraphs, prose
from hubfinder.output.text import STAGES, amount, kilometres, site_label
from hubfinder.planning.models import IN_STEPS
from hubfinder.text import counted, listing


def check_as_text(check: Check) -> None:
    """Print how some hubs compare with the optimum."""
    lines = [
        ("Verdict", _verdict(check) + _left_out(check)),
        *(("Fault", fault) for fault in check.faults),
    ]
    if move := check.best_move:
        old, new = (
            site_label(move.ident, move.name),
            site_label(move.better_ident, move.better_name),
        )
        share = f"{100 * move.saving / check.cost:.3g} %"
        lines.append(
            (
                "Best move",
                f"the {f'{move.role} ' * (move.role != 'open')}hub {old} to {new} saves {share}",
            )
        )
    lines += [
        ("Cost", f"{amount(check.cost)} {check.cost_unit}"),
        (
            "In two steps" if check.status == IN_STEPS else "Optimum",
            f"{amount(check.optimal_cost)} {check.cost_unit}",
        ),
    ]

    is_best = check.is_optimal or (check.status == IN_STEPS and not check.extra)
    there = "in two steps" if check.status == IN_STEPS else "at the optimum"

    def beside(label: str, own: str, best: str) -> None:
        if own:
            lines.append((label, own if is_best else f"{own}; {there} {best}"))

    def mean(value: float | None, unit: str = "km") -> str:
        return "" if value is None else f"mean {kilometres(value)} {unit}"

    beside(
        "National hub" + "s" * (len(check.national_hubs) > 1),
        listing(sorted(check.national_hubs), 12),
        listing(sorted(check.optimal_national_hubs), 12),
    )
    unit = check.distance_unit
    beside(
        "On the ground", mean(check.mean_distance, unit), mean(check.optimal_mean_distance, unit)
    )
    beside("In the air", mean(check.mean_air_km), mean(check.optimal_mean_air_km))
    if len(check.national_hubs) > 1:
        beside("On the links", mean(check.mean_trunk_km), mean(check.optimal_mean_trunk_km))
    if check.data_changed is not None:
        lines.append(("Data", "changed since the plan" if check.data_changed else "unchanged"))
    listed = [
        Column("Region", [site_label(c.region, c.region_name) for c in check.changes]),
        Column("Hub", [site_label(c.ident, c.name) or "none" for c in check.changes]),
        Column(
            "Would move to",
            [site_label(c.better_ident, c.better_name) or "none" for c in check.changes],
        ),
    ]
    width, _ = screen()
    blocks = facts(lines, width), columns(listed, width), prose(check.credit, width)
    deliver(paragraphs(*blocks) + "\n")


def _verdict(check: Check) -> str:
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


def _left_out(check: Check) -> str:
    whole = "weight" if check.mean_ground_km is None else "demand"
    return bool(check.regions_left_out) * (
        f" That leaves out {100 * check.share_left_out:.3g} % of the {whole}: the network has no "
        f"hub in {counted(len(check.regions_left_out), 'region')}."
    )

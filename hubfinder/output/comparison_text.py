"""A comparison of two plans as text, from its plain values."""

from collections.abc import Mapping
from typing import Any

from hubfinder.options.request import flag_of
from hubfinder.output.layout import Column, columns, facts, paragraphs, prose
from hubfinder.output.text import amount, cut, kilometres, site_label
from hubfinder.planning.figures import Figure
from hubfinder.planning.result import Result
from hubfinder.text import counted, listing

Figures = Mapping[str, Figure]


def figures_in(*plans: Result) -> Figures:
    """Return the figures that say something of one of some plans."""
    return {name: each for plan in plans for name, each in plan.figures.items() if each.line}


def to_text(
    values: Mapping[str, Any], figures: Figures, width: int | None, rows: int | None
) -> str:
    """Return the options, the figures and the moves."""
    options, moves = values["options"], values["hubs"]
    lead = [
        (side.upper(), name + f", with {listing(nationals, 12)} national" * bool(nationals))
        for side, name in zip("ab", values["names"], strict=True)
        for nationals in [values["national_hubs"][side]]
    ]
    noun = "place" if "longest_distance" in figures else "region"
    lead.append(
        (
            "Hubs",
            f"differ in {counted(len(moves), noun)}" if moves else "the same",
        )
    )
    if not options:
        lead.append(("Options", "the same"))
    differing, beside, moved = tables(values, figures)
    return paragraphs(
        facts(lead, width),
        columns(differing, width),
        columns(beside, width),
        "\n".join(prose(caution, width) for caution in values["cautions"]),
        cut(moved, "region", width, rows),
        prose(values["credit"], width),
    )


def tables(
    values: Mapping[str, Any], figures: Figures
) -> tuple[list[Column], list[Column], list[Column]]:
    """Return the options that differ, the figures and the hubs that move."""
    options, moves = values["options"], values["hubs"]
    differing = [
        Column("Option", [flag_of(each["option"]).replace("--no-", "--") for each in options]),
        *(Column(side.upper(), [_value(each[side]) for each in options]) for side in "ab"),
    ]
    moved = [
        Column("Region", [site_label(each["region"], each["region_name"]) for each in moves]),
        *(Column(side.upper(), [_hub(each, side) for each in moves]) for side in "ab"),
        Column("Moves km", [kilometres(each["moved_km"]) for each in moves], numeric=True),
    ]
    return differing, _figures(values, figures), moved


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return listing(
            (
                f"{name} {each:{'' if isinstance(each, str) else 'g'}}"
                for name, each in value.items()
            ),
            3,
        )
    if isinstance(value, list):
        return listing(value) or "none"
    return "none" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _hub(move: Mapping[str, Any], side: str) -> str:
    return "none" if move[side] is None else site_label(move[side], move[f"{side}_name"])


def _figures(values: Mapping[str, Any], figures: Figures) -> list[Column]:
    known = [
        each
        for each in values["figures"]
        if (each["a"], each["b"]) != (None, None) and each["figure"] in (*figures, "cost", "hubs")
    ]

    def shown(figure: Mapping[str, Any], side: str) -> str:
        name, number = figure["figure"], figure[side]
        if number is None:
            return ""
        sign = "+" * (side == "change" and number > 0)
        if name in figures and figures[name].unit == "share":
            return f"{sign}{100 * number:.1f} {'points' if side == 'change' else '%'}"
        if name != "cost":
            return sign + (f"{number:,.0f}" if name == "hubs" else kilometres(number))
        if side != "change":
            return f"{amount(number)} {values['cost_units'][side == 'b']}"
        return f"{sign}{100 * number / figure['a']:.3g} %" if figure["a"] else sign + amount(number)

    def label(name: str) -> str:
        return figures[name].label if name in figures else name.capitalize()

    return [
        Column("Figure", [label(each["figure"]) for each in known]),
        *(
            Column(side.capitalize(), [shown(each, side) for each in known], numeric=True)
            for side in ("a", "b", "change")
        ),
    ]

"""A comparison of two plans in words and tables, for the terminal, a page or a picture."""

from collections.abc import Mapping, Sequence
from typing import Any

from hubfinder.options.request import TABLES, flag_of
from hubfinder.output.layout import Column, Table, columns, facts, paragraphs, prose
from hubfinder.output.map.names import labels
from hubfinder.output.text import amount, cut, kilometres, site_label
from hubfinder.output.wording import PRESETS, capitalised, noun_of, number_text
from hubfinder.planning.result import Result
from hubfinder.sources.inventory import NO_REGION
from hubfinder.text import counted, file_name, listing, percent


def to_text(
    values: Mapping[str, Any], plans: Sequence[Result], width: int | None, rows: int | None
) -> str:
    """Return the options, the figures and the moves."""
    options = values["options"]
    lead = [
        (side.upper(), name + f", with {listing(nationals, 12)} national" * bool(nationals))
        for side, name in zip("ab", values["names"], strict=True)
        for nationals in [values["national_hubs"][side]]
    ]
    lead.append(("Differences", summary(values, *plans)))
    if not options:
        lead.append(("Options", "the same"))
    differing = [
        Column("Option", [flag_of(each["option"]).replace("--no-", "--") for each in options]),
        *(Column(side.upper(), [_value(each[side]) for each in options]) for side in "ab"),
    ]
    return paragraphs(
        facts(lead, width),
        columns(differing, width),
        columns(figure_table(values, *plans).columns, width),
        "\n".join(prose(caution, width) for caution in values["cautions"]),
        cut(move_columns(values), "region", width, rows),
        prose(values["credit"], width),
    )


def title(first: Result, second: Result) -> str:
    """Return what was planned."""
    return " beside ".join(dict.fromkeys([first.title, second.title]))


def summary(values: Mapping[str, Any], first: Result, second: Result) -> str:
    """Say how the hubs differ, and how the national hubs do."""
    is_anywhere = any(plan.instance.options.is_anywhere for plan in (first, second))
    moves, (a, b) = len(values["hubs"]), map(set, values["national_hubs"].values())
    hubs = "The hubs are the same" if is_anywhere else "The regions have the same hubs"
    if moves:
        hubs = f"The hubs differ in {counted(moves, 'place' if is_anywhere else 'region')}"
    if a != b:
        ours, theirs = (listing(labels(p, p.national_sites)) or "none" for p in (first, second))
        noun = "national hub differs" if len(a) == len(b) == 1 else "national hubs differ"
        return f"The {noun}: {ours} in A; {theirs} in B. {hubs}."
    ends = [dict(zip(p.hub_sites["ident"], _ends(p), strict=True)) for p in (first, second)]
    if turned := sum(end != ends[1].get(hub, end) for hub, end in ends[0].items()):
        changes = f"{counted(turned, 'hub')} {'fly' if turned > 1 else 'flies'} to another of them"
        return f"{hubs}. The national hubs are the same, but {changes}."
    return f"{hubs}." + f" The national hub{'s are' if len(a) > 1 else ' is'} the same." * bool(a)


def _ends(plan: Result) -> list[str]:
    """Return the ident of each hub's national hub, or "" where there is none."""
    rows = plan.network.national_of[plan.network.hubs]
    return list(plan.sites["ident"].iloc[rows].where(rows >= 0, ""))


def leads(values: Mapping[str, Any], first: Result, second: Result) -> list[str]:
    """Return the summary, and the cautions that belong to no one figure."""
    beside = {each["caution"] for each in values["figures"]}
    return [summary(values, first, second), *(c for c in values["cautions"] if c not in beside)]


def option_table(values: Mapping[str, Any], *plans: Result) -> Table:
    """Return the options that differ, with no flag and no path."""
    options = values["options"]

    def site(ident: str) -> str:
        found = (labels(plan, plan.sites[plan.sites["ident"] == ident]) for plan in plans)
        return next((names[0] for names in found if names), ident)

    def shown(option: str, value: Any) -> str:
        if value and option in ("sites", "data", *TABLES) and isinstance(value, str):
            return file_name(value)
        if option in ("fix", "fix_national", "exclude", "only"):
            return listing([*map(site, value[:8]), *value[8:]]) or "none"
        if isinstance(value, float):
            return percent(value) if option == "cover" else number_text(value)
        return PRESETS[value] if option == "candidates" else _value(value)

    return Table(
        [
            Column("Assumption", [capitalised(noun_of(each["option"])) for each in options]),
            *(
                Column(side.upper(), [shown(each["option"], each[side]) for each in options])
                for side in "ab"
            ),
        ]
    )


def move_columns(values: Mapping[str, Any]) -> list[Column]:
    """Return the hubs that differ."""
    moves = values["hubs"]
    regions = [site_label(each["region"], each["region_name"]) for each in moves]
    return [
        Column("Region", ["" if region == NO_REGION else region for region in regions]),
        *(Column(side.upper(), [_hub(each, side) for each in moves]) for side in "ab"),
        Column("Moves km", [kilometres(each["moved_km"]) for each in moves], numeric=True),
    ]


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


def figure_table(values: Mapping[str, Any], *plans: Result) -> Table:
    """Return the figures that say something, with each caution at the first that it bears on."""
    figures = {name: each for plan in plans for name, each in plan.figures.items() if each.line}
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

    cautions = [each["caution"] for each in known]
    if any(len(plan.network.nationals) > 1 and not plan.request["trunk_rate"] for plan in plans):
        cautions[0] = cautions[0] or "Links between national hubs cost nothing here."
    return Table(
        [
            Column("Figure", [label(each["figure"]) for each in known]),
            *(
                Column(side.capitalize(), [shown(each, side) for each in known], numeric=True)
                for side in ("a", "b", "change")
            ),
        ],
        [[text] if text and text not in cautions[:at] else [] for at, text in enumerate(cautions)],
    )

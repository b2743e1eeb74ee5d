"""A comparison of two plans as a page."""

from collections.abc import Mapping
from typing import Any

from hubfinder.options.request import TABLES
from hubfinder.output import comparison_text, report
from hubfinder.output.map.steps import Step
from hubfinder.planning.result import Result
from hubfinder.text import counted, file_name


def to_html(values: Mapping[str, Any], first: Result, second: Result) -> str:
    """Return the page for a comparison's plain values and its plans. It holds no path."""
    options = [
        each | {side: each[side] and file_name(each[side]) for side in "ab"}
        if each["option"] in ("sites", "data", *TABLES)
        else each
        for each in values["options"]
    ]
    (a, b), moves = values["names"], len(values["hubs"])
    is_anywhere = any(plan.instance.options.is_anywhere for plan in (first, second))
    differ = f"The hubs differ in {counted(moves, 'place' if is_anywhere else 'region')}."
    if not moves:
        differ = "The hubs are the same." if is_anywhere else "The regions have the same hubs."
    return report.render(
        [Step(first, "A", f"A: {a}", ("B", second)), Step(second, "B", f"B: {b}", ("A", first))],
        [
            report.Table(columns)
            for columns in comparison_text.tables(
                {**values, "options": options}, comparison_text.figures_in(first, second)
            )
        ],
        heading=f"{a} beside {b}",
        leads=[differ, *values["cautions"]],
        stepper="Plan",
        charts=[],
        notes=[],
        origins=[("Demand", values["credit"])] * bool(values["credit"]),
    )

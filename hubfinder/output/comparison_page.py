"""A comparison of two plans as a page."""

from collections.abc import Mapping
from typing import Any

from hubfinder.output import comparison_text, report
from hubfinder.output.map.steps import Step
from hubfinder.planning.result import Result
from hubfinder.text import counted, file_name


def to_html(values: Mapping[str, Any], first: Result, second: Result) -> str:
    """Return the page for a comparison's plain values and its plans. It holds no path."""
    options = [
        each | {side: each[side] and file_name(each[side]) for side in "ab"}
        if each["option"] in ("sites", "data", "demand", "flows")
        else each
        for each in values["options"]
    ]
    (a, b), moves = values["names"], len(values["hubs"])
    differ = (
        f"The hubs differ in {counted(moves, 'region')}."
        if moves
        else "The regions have the same hubs."
    )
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

"""A comparison of two plans as a page."""

from collections.abc import Mapping
from typing import Any

from hubfinder.output import comparison_text, report
from hubfinder.output.layout import Table
from hubfinder.output.map.steps import Step
from hubfinder.planning.result import Result


def to_html(values: Mapping[str, Any], first: Result, second: Result) -> str:
    """Return the page for a comparison's plain values and its plans. It holds no path."""
    a, b = map("{}: {}".format, "AB", values["names"])
    return report.render(
        [Step(first, "A", a, a, ("B", second)), Step(second, "B", b, b, ("A", first))],
        title=comparison_text.title(first, second),
        subtitle="two plans compared",
        leads=comparison_text.leads(values, first, second),
        stepper="Plan",
        table=Table(comparison_text.move_columns(values)),
        top_tables=[
            comparison_text.figure_table(values, first, second),
            comparison_text.option_table(values, first, second),
        ],
    )

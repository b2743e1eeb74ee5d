"""The page of several plans: curves, a map that steps through the plans, tables and notes."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any, NamedTuple

from hubfinder.output.layout import Column
from hubfinder.output.map.panel import environment
from hubfinder.output.map.steps import Step, viewer


class Table(NamedTuple):
    """Columns; for each row the plan that it leads to, and a line below its last cell, or ""."""

    columns: list[Column]
    steps: Sequence[str] = ()
    remarks: Sequence[str] = ()


def render(steps: Sequence[Step], tables: Sequence[Table], **parts: Any) -> str:
    """Return the page. All text enters it through one escaping template, with the `parts`."""
    source = (files(__package__) / "report.html").read_text(encoding="utf-8")
    shown = [table._replace(columns=[c for c in table.columns if any(c.cells)]) for table in tables]
    return (
        environment()
        .from_string(source)
        .render(viewer=steps and viewer(steps), tables=[t for t in shown if t.columns], **parts)
    )

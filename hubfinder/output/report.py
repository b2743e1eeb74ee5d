"""The page of several plans: curves, a map that steps through the plans, tables and notes."""

from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

from hubfinder.output.map import panel
from hubfinder.output.map.assets import own
from hubfinder.output.map.notices import with_flags
from hubfinder.output.map.steps import Step, viewer


def render(steps: Sequence[Step], messages: Iterable[str] = (), **parts: Any) -> str:
    """Return the page. All text enters it through one escaping template, with the `parts`.

    Of the `messages`, those with a flag go into the details.
    """
    source = (files(__package__) / "report.html").read_text(encoding="utf-8")
    details = panel.details([step.result for step in steps], with_flags(messages))
    template = panel.environment().from_string(source)
    return template.render(
        viewer=steps and viewer(steps), style=own("report.css"), details=details, **parts
    )

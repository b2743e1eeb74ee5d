"""A sweep as a table, as text and as a page."""

from pathlib import Path

from hubfinder.options.request import flag_of
from hubfinder.output.export.assumptions import assumptions
from hubfinder.output.export.summary import save_summary
from hubfinder.output.sweep.rows import table, title, to_dict, to_text
from hubfinder.planning.series import Series

__all__ = ["save", "table", "to_dict", "to_html", "to_text"]


def to_html(series: Series) -> str:
    """Return the page. What draws a map is imported only now."""
    from hubfinder.output.sweep import page

    return page.to_html(series)


def save(series: Series, path: Path) -> None:
    """Write a sweep in the format that the extension names."""

    def draw(scratch: Path) -> None:
        from hubfinder.output.picture.overview import write_sweep

        write_sweep(series, scratch)

    rows = table(series)
    rows = rows.assign(
        **{name: rows[name].map(", ".join) for name in ("national_hub_idents", "hubs")}
    )
    sheets = {"sweep": rows}
    for first in series.results[:1]:
        stated = assumptions(first)
        sheets["assumptions"] = stated[stated["option"] != flag_of(series.option)]
    save_summary(path, title(series), to_dict(series), sheets, lambda: to_html(series), draw)

"""A sweep as a table, as text and as a page."""

from pathlib import Path

from hubfinder.output import plain_json
from hubfinder.output.atomic import replacing
from hubfinder.output.export import check_target, spreadsheets, workbook
from hubfinder.output.sweep.rows import table, to_dict, to_text
from hubfinder.planning.series import Series

__all__ = ["SUFFIXES", "save", "table", "to_dict", "to_html", "to_text"]

SUFFIXES = (".csv", ".xlsx", ".json", ".html")


def to_html(series: Series) -> str:
    """Return the page. What draws a map is imported only now."""
    from hubfinder.output.sweep import page

    return page.to_html(series)


def save(series: Series, path: Path) -> None:
    """Write a sweep in the format that the extension names, whole or not at all."""
    check_target(path, SUFFIXES)
    rows, values = table(series), to_dict(series)
    rows = rows.assign(
        **{name: rows[name].map(", ".join) for name in ("national_hub_idents", "hubs")}
    )
    if values["credit"]:
        rows["credit"] = values["credit"]
    with replacing(path) as scratch:
        match path.suffix.lower():
            case ".csv":
                spreadsheets.write_csv(rows, scratch)
            case ".xlsx":
                workbook.write_xlsx({"sweep": rows}, scratch, values["title"] or "")
            case ".json":
                plain_json.write(values, scratch)
            case _:
                scratch.write_bytes(to_html(series).encode())

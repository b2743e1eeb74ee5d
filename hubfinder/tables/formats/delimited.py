"""Text files with commas, semicolons, tabs or bars between the cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.formats.records import (
    HEADER_SEARCH,
    Header,
    Record,
    assemble,
    assemble_columns,
    find_header,
)
from hubfinder.tables.formats.regular import split_regular
from hubfinder.tables.headers import Layout
from hubfinder.tables.numbers import is_number
from hubfinder.tables.table import Table

# Where two fit equally well the earlier wins, since a comma may also be a decimal mark.
_DELIMITERS = "\t;|,"
_LARGE = 200_000  # bytes, below which pandas gains little
_DECLARATION = re.compile(r'\s*"?sep=([^\w"])"?[\s,;]*', re.IGNORECASE)


def read_delimited(name: str, content: bytes, layout: Layout, reporter: Reporter) -> Table:
    """Read the table in UTF-8 text, with the delimiter that makes most sense of its header."""
    content = _with_newlines(content).rstrip(b"\x1a")  # the end-of-file mark of DOS
    cut = content.find(b"\n", _LARGE)
    if cut > 0 and (table := _read_large(name, content, cut, layout, reporter)) is not None:
        return table
    limits.check_shape(name, content.count(b"\n") - 1)
    lines = _split_lines(name, content)
    header, delimiter, records = _begin(name, lines, layout)
    return assemble(name, records, header, layout, reporter, delimiter)


def _read_large(
    name: str, content: bytes, cut: int, layout: Layout, reporter: Reporter
) -> Table | None:
    """Find the header in the lines before `cut`, and read the body at once if it is regular."""
    try:
        lines = _split_lines(name, content[:cut])
        header, delimiter, records = _begin(name, lines, layout)
        top = []
        for record in records:
            if record[0] > header.row:
                break
            top.append(record)
        else:
            return None
    except InputError:
        return None
    if len(lines) - record[0] < HEADER_SEARCH:
        return None
    start = cut - len("\n".join(lines[record[0] - 1 :]).encode())
    matches = layout.matches(header.cells)
    numeric = {at for role in layout.numeric for at in matches.get(role, ())}
    numeric |= {at for at, cell in enumerate(header.cells) if cell in layout.numeric}
    columns = split_regular(name, content, start, delimiter, len(header.cells), numeric)
    if columns is None:
        return None
    return assemble_columns(name, top, record[0], columns, header, layout, reporter, delimiter)


def _begin(name: str, lines: list[str], layout: Layout) -> tuple[Header, str, Iterator[Record]]:
    """Return the header, the delimiter, and the rows from the top."""
    delimiters = _DELIMITERS
    if declared := _DECLARATION.fullmatch(lines[0]):
        # Spreadsheets keep the line when they save with another delimiter, so it is only a hint.
        delimiters, lines[0] = declared[1] + _DELIMITERS, ""
    start = next((i for i, line in enumerate(lines) if line.strip(" \t,;|")), len(lines))
    # A delimiter that is nowhere gives the same rows as any other such, and the first would win.
    top = "".join(lines[start : start + HEADER_SEARCH])
    absent = [delimiter for delimiter in delimiters if delimiter not in top]
    tried = (each for each in delimiters if each not in absent[1:])
    headers = {each: head for each in tried if (head := _header(lines, start, each, layout))}
    if not headers:
        next(_records(name, lines, start, ",", None), None)  # raises if the first row is broken
        raise InputError(f"{name} is empty.")
    delimiter, header = max(headers.items(), key=lambda pair: pair[1].score)
    return header, delimiter, _records(name, lines, start, delimiter, len(header.cells))


def _with_newlines(content: bytes) -> bytes:
    if b"\r" in content:
        # CR CR LF is what Python's csv module writes on Windows to a file opened as text.
        return content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\n" not in content:
        return re.sub("\x85|\u2028|\u2029".encode(), b"\n", content)
    return content


def _split_lines(name: str, content: bytes) -> list[str]:
    lines = content.decode().split("\n")
    if max(map(len, lines)) > limits.MAX_LINE:
        row = next(i for i, line in enumerate(lines, 1) if len(line) > limits.MAX_LINE)
        raise InputError(
            f"{name}, row {row}: the line is longer than the limit of {limits.MAX_LINE:,} "
            "characters. Keep only the columns that the plan needs."
        )
    return lines


def _header(lines: list[str], start: int, delimiter: str, layout: Layout) -> Header | None:
    """Find the header in the first lines, as far as they can be split with this delimiter."""
    top: list[Record] = []
    with suppress(InputError):
        top.extend(_records("", lines[: start + HEADER_SEARCH], start, delimiter, None))
    return find_header(top, layout)


def _records(
    name: str, lines: list[str], start: int, delimiter: str, width: int | None
) -> Iterator[Record]:
    """Yield each row with the number of the line on which it starts."""
    while start < len(lines):
        offset = start
        rest = (lines[i] + "\n" for i in range(offset, len(lines)))
        reader = csv.reader(
            rest, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=True
        )
        with suppress(csv.Error):
            for record in reader:
                end = offset + reader.line_num
                # Two stray quotation marks, some rows apart, make one cell of the rows between.
                if end > start + 1 and any(_holds_rows(cell, delimiter, width) for cell in record):
                    break
                if end > start + 1 or len(lines[start]) > limits.MAX_FIELD:
                    _check_cells(f"{name}, row {start + 1}", record)
                yield start + 1, _unwrap(record, delimiter, width) if len(record) == 1 else record
                start = end
            else:
                return
        where = f"{name}, row {start + 1}"
        record = _split_loosely(where, lines[start], delimiter, width)
        _check_cells(where, record)
        start += 1
        yield start, record


def _unwrap(record: list[str], delimiter: str, width: int | None) -> list[str]:
    """A spreadsheet that opened the file as one column saves whole rows in quotation marks."""
    with suppress(csv.Error):
        inner = next(csv.reader(record, delimiter=delimiter, strict=True))
        if len(inner) > 2 and width in {None, len(inner)}:
            return inner
    return record


def _check_cells(where: str, record: list[str]) -> None:
    if max(map(len, record), default=0) > limits.MAX_FIELD:
        raise limits.long_field(where)


def _holds_rows(cell: str, delimiter: str, width: int | None) -> bool:
    """Such a cell has a row's delimiters for each line that it swallowed, and a row's numbers."""
    lines = [line for line in cell.split("\n") if line.strip()]
    if not cell.count(delimiter) >= ((width or 1) - 1) * (len(lines) - 1) > 0:
        return False
    return any(is_number(part) or "°" in part for line in lines for part in line.split(delimiter))


def _split_loosely(where: str, line: str, delimiter: str, width: int | None) -> list[str]:
    """Split a line as a person meant it: `"Big" yard`, a space after a quote, or a backslash."""
    mark = re.escape(delimiter)
    space = "[ \xa0]*+" if delimiter == "\t" else "[ \xa0\t]*+"
    pattern = re.compile(
        rf'(?:{space}"(?P<doubled>(?>(?:[^"]|"")*))"{space}'
        rf'|{space}"(?P<escaped>(?>(?:[^"\\]|\\.)*))"{space}'
        rf"|(?P<bare>[^{mark}]*+))(?:{mark}|\Z)"
    )
    cells = []
    for match in pattern.finditer(line):
        if match["doubled"] is not None:
            cells.append(match["doubled"].replace('""', '"'))
        elif match["escaped"] is not None:
            cells.append(match["escaped"].replace('\\"', '"'))
        elif match["bare"].lstrip().startswith('"') and match["bare"].count('"') == 1:
            # Tabs and bars hardly occur in text, so such files often quote nothing.
            if (
                delimiter in "\t|"
                and delimiter in line
                and width in (None, line.count(delimiter) + 1)
            ):
                return line.split(delimiter)
            raise InputError(
                f"{where}: a quotation mark opens a cell and is not closed at its end."
            )
        else:
            cells.append(match["bare"])
        if match.end() == len(line) and not match[0].endswith(delimiter):
            break
    return cells

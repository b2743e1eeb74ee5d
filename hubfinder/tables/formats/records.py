"""From the rows of a text file or a worksheet to a table: finding the header and the body."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.tables import limits
from hubfinder.tables.cells import clean, filled, shown
from hubfinder.tables.columns import Cleaned, Decimals, take
from hubfinder.tables.headers import Layout, header_key
from hubfinder.tables.numbers import is_number
from hubfinder.tables.table import Origin, Table
from hubfinder.text import listing

Record = tuple[int, list[str]]  # a row's number in its source, and its cells

HEADER_SEARCH = 100  # the rows in which the header is looked for
_NO_HEADER = (0, 0, 2, True)  # the score of a header that is made up for rows that have none
_HASHTAG = re.compile(r"#[a-z][\w +]*")
_NOTES = re.compile(r"(?:(?:foot ?)?notes?|symbol legend|special values?)\W*$", re.IGNORECASE)
_FIGURE = re.compile(r"(?!(?:19|20)\d\d$)[-+−]?\d[-\d.,°'\" ]*[NSEW]?")  # but no year
_RULE = re.compile(r":?[-=]{3,}:?")


class Header(NamedTuple):
    """The row that heads a table.

    Attributes:
        score: How sure that is, for comparing delimiters or worksheets.
        row: Its number. The body is what follows.
        cells: The headers.
    """

    score: tuple[int, ...]
    row: int
    cells: list[str]


def find_header(top: Sequence[Record], layout: Layout) -> Header | None:
    """Return the row of `top` that fits the layout best, or None if every row is blank."""
    best: Header | None = None
    first = None
    widest = 0
    # A number counts the columns of any row, and so says nothing of which is the header.
    numbered = [role for role in layout.roles if (role.header or "").isdecimal()]
    if numbered:
        roles = [replace(role, header=None) if role in numbered else role for role in layout.roles]
        layout = replace(layout, roles=roles)
    for at, (row, cells) in enumerate(top):
        words = filled(cells[: limits.MAX_COLUMNS])
        if not words:
            continue
        if first is None and len(words) > 1:
            first = row, cells
        # A row with figures under one as wide is data, whatever words of headers its cells have.
        has_figures, is_wider = any(map(_FIGURE.fullmatch, words)), len(words) > widest
        if has_figures and not is_wider and best and best.score != _NO_HEADER:
            continue
        is_followed = any(
            len(below) == len(cells) > 1 and any(map(is_number, below[:50]))
            for _, below in top[at + 1 : at + 4]
        )
        required, known = layout.fit(words) if len(words) > 1 else (0, 0)
        if layout.pairs and len(words) == 2 and not known and is_number(words[1]):
            # Data with no header above it.
            names = iter(role.name for role in layout.roles)
            found = Header(_NO_HEADER, row - 1, [clean(cell) and next(names) for cell in cells])
        else:
            score = required, known, min(len(words), 2), is_followed
            found = Header(score, row, [clean(cell) for cell in cells])
        # Of two rows that name as many columns, the narrower one above is a title.
        ends_title = is_wider and (widest < 2 or (is_followed and not has_figures))
        if best is None or (*found.score[:2], ends_title) > (*best.score[:2], False):
            best, widest = found, len(words) + (len(words) > 1 and not clean(cells[0]))
        if best is found and layout.is_complete(words):
            return best
    if best and first and not layout.pairs and "latitude" not in layout.matches(best.cells):
        row, cells = first
        numbers = sum(
            "°" in cell or (is_number(cell) and (bool(numbered) or not cell.strip().isdecimal()))
            for cell in cells
        )
        if numbers > 1:
            return Header(_NO_HEADER, row - 1, [f"column_{i}" for i in range(1, len(cells) + 1)])
    return best


def assemble(
    name: str,
    records: Iterable[Record],
    header: Header,
    layout: Layout,
    reporter: Reporter,
    delimiter: str = "",
) -> Table:
    """Collect the rows under the header. A row that is set aside is blank or gets a notice.

    `delimiter` is "" for a worksheet, whose cells cannot slip into the wrong column.
    """
    body = _Body(name, header, layout, delimiter)
    width, cells, rows, first = body.width, body.cells, body.rows, body.first
    for row, record in records:
        # Nearly every row is of the plain kind, and this loop is most of the time of a read.
        if (
            rows
            and len(record) == width
            and record[first] != body.repeat
            and _has_two_values(record, first)
            and not body.has_ended
        ):
            cells += record
            rows.append(row)
            if len(cells) > limits.MAX_CELLS:
                limits.check_shape(name, len(rows), width)
        else:
            body.add(row, record)
    body.drop_footer()
    return body.table([cells[i::width] for i in range(width)], rows, reporter)


def assemble_columns(
    name: str,
    top: Iterable[Record],
    first_row: int,
    columns: Sequence[Cleaned],
    header: Header,
    layout: Layout,
    reporter: Reporter,
    delimiter: str,
) -> Table | None:
    """Do as `assemble` with the rows down to the header, and columns that are all data."""
    body = _Body(name, header, layout, delimiter)
    for row, record in top:
        body.add(row, record)
    # A row that is blank, a note or the header again shows it in its first cell.
    firsts = columns[body.first].series
    if isinstance(columns[body.first], Decimals):
        is_doubtful = firsts.isna()
    else:
        is_doubtful = (firsts < "0") | (firsts == body.repeat)
    doubtful = sorted({0, *firsts.index[is_doubtful]})
    records = zip(*(take(column, doubtful) for column in columns), strict=True)
    for at, cells in zip(doubtful, records, strict=True):
        body.add(first_row + at, list(cells))
    if len(body.rows) < len(doubtful):
        return None
    return body.table(columns, range(first_row, first_row + len(firsts)), reporter)


def _has_two_values(record: list[str], first: int) -> bool:
    """Say quickly whether a row plainly has two values, and so is neither blank nor a note."""
    return record[first][:1].isalnum() and "".join(record[first + 1 : first + 3]).strip() > ""


class _Body:
    """Sorts the rows of a file into data, decoration and faults."""

    def __init__(self, name: str, header: Header, layout: Layout, delimiter: str) -> None:
        self.name, self.header, self.layout, self.delimiter = name, header, layout, delimiter
        self.width = len(header.cells)
        limits.check_shape(name, 1, self.width)
        named = [i for i, cell in enumerate(header.cells) if cell]
        self.first, self.last = named[0], named[-1]
        self.repeat = header.cells[self.first]
        self.keys = [header_key(cell) for cell in header.cells if cell]
        self.cells: list[str] = []
        self.rows: list[int] = []
        self.notes: list[str] = []
        self.short: list[int] = []
        self.long: list[int] = []
        self.longest = 0
        self.has_ended = False

    def add(self, row: int, record: list[str]) -> None:
        words = filled(record)
        if row <= self.header.row:
            self._check_title(row, words)
            return
        if not words or self._is_decoration(words) or self.has_ended:
            return
        if len(words) == 1 and self.rows and row > self.rows[-1] + 1 and _NOTES.match(words[0]):
            self.notes.append(f"row {row} ({shown(words[0])}) and all below it")
            self.has_ended = True
            return
        comment = words[0].startswith("#" if len(words) == 1 else "# ")
        if comment and not any(map(is_number, words)):
            self.notes.append(f"row {row} ({shown(words[0])})")
            return
        if filled(record[self.width :]):
            self.long.append(row)
            self.longest = self.longest or max(i for i, cell in enumerate(record, 1) if clean(cell))
            return
        if self.delimiter and len(record) <= self.last and len(words) > 1:
            self.short.append(row)
        limits.check_shape(self.name, len(self.rows) + 1, self.width)
        self.cells += record[: self.width] + [""] * (self.width - len(record))
        self.rows.append(row)

    def _check_title(self, row: int, words: list[str]) -> None:
        """Sorting a table can move its header down, and the rows above it are then no title."""
        if row == self.header.row or len(words) < min(len(self.keys), 4):
            return
        numbers = sum(is_number(word) or "°" in word for word in words)
        if numbers >= (1 if self.layout.pairs else 2) and not words[0].endswith(":"):
            raise InputError(
                f"{self.name}, row {row}: this looks like data, but the header is below it, "
                f"in row {self.header.row}. Move the header up, or delete the row."
            )

    def _is_decoration(self, words: list[str]) -> bool:
        """The header again, a rule under it, or the hashtags of an HXL file."""
        if header_key(words[0]) == self.keys[0] and list(map(header_key, words)) == self.keys:
            return True
        is_marked = (all(map(pattern.fullmatch, words)) for pattern in (_HASHTAG, _RULE))
        return not self.rows and len(words) > 1 and any(is_marked)

    def drop_footer(self) -> None:
        """Lone cells at the end, set off from the table by an empty row, are a footer."""
        start = len(self.rows)
        footer = None
        while start > 1 and len(self._words(start - 1)) == 1:
            start -= 1
            if self.rows[start] > self.rows[start - 1] + 1:
                footer = start
        if footer is not None and len(self.keys) > 1:
            for i in range(footer, len(self.rows)):
                self.notes.append(f"row {self.rows[i]} ({shown(self._words(i)[0])})")
            del self.rows[footer:], self.cells[footer * self.width :]

    def _words(self, position: int) -> list[str]:
        return filled(self.cells[position * self.width : (position + 1) * self.width])

    def _report(self, reporter: Reporter) -> None:
        if self.long and not self.layout.skip_broken:
            first, *rest = map(str, self.long)
            also = f" See also row {listing(rest, 20)}." if rest else ""
            raise InputError(
                f"{self.name}, row {first}: {self.longest} cells under a header of {self.width}. "
                f"Put quotation marks round any value that holds {shown(self.delimiter)}.{also}"
            )
        if self.notes:
            reporter.notice(f"{self.name}: taken for a note and not read: {listing(self.notes)}.")
        if self.long:
            reporter.notice(
                f"{self.name}: left out for having more cells than the header: "
                f"row {listing(map(str, self.long))}."
            )
        if self.short:
            reporter.notice(
                f"{self.name}: fewer cells than the header in row {listing(map(str, self.short))}. "
                "The last columns were taken to be the empty ones."
            )

    def table(
        self, found: Sequence[Sequence[str]], rows: Sequence[int], reporter: Reporter
    ) -> Table:
        self._report(reporter)
        headers, columns = [], []
        for i, (header, column) in enumerate(zip(self.header.cells, found, strict=True)):
            if not header:
                used = next((n for n, cell in enumerate(column) if cell and clean(cell)), None)
                if used is None:
                    continue
                if self.delimiter and i > self.last:
                    reporter.notice(
                        f"{self.name}, row {rows[used]}: {shown(column[used])} stands under "
                        f"no header. Check that no stray {shown(self.delimiter)} has moved it."
                    )
            headers.append(header or f"column_{i + 1}")
            columns.append(column)
        return Table(Origin(self.name, rows, delimiter=self.delimiter), headers, columns)

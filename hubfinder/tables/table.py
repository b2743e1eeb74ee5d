"""A table as it stands in its source: headers, cells of text, and where each row is."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, NamedTuple

from hubfinder.errors import InputError
from hubfinder.tables.cells import clean, filled, shown
from hubfinder.tables.columns import clean_all, take
from hubfinder.tables.headers import Layout, Role, list_headers
from hubfinder.tables.limits import MAX_ROWS
from hubfinder.text import listing, suggest

_MOST_FAULTS = 9


@dataclass(frozen=True)
class Origin:
    """How a table stood in its source, for messages and for reading its other columns later.

    Attributes:
        name: What messages call the source.
        rows: The number or label that each row has there.
        unit: What the source calls a row.
        delimiter: What separates the cells of a text file, or "".
        decimal_mark: The decimal mark that the source is known to use, or "".
        renamed: The column that each of the source's headers became.
        cells: The source's other columns as they stood, where a stored number differs from text.
    """

    name: str = "The table"
    rows: Sequence[object] = field(default=(), repr=False)
    unit: str = "row"
    delimiter: str = ""
    decimal_mark: str = ""
    renamed: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)

    def where(self, row: int) -> str:
        """Return the place of the row at this position, such as "sites.csv, row 3"."""
        return f"{self.name}, {self.unit} {self.rows[row] if self.rows else row + 1}"

    def list_rows(self, rows: Iterable[int]) -> str:
        """Name the rows at these positions, as in "row 3, 7"."""
        return f"{self.unit} {listing(str(self.rows[row]) for row in rows)}"

    def refuse(self, faults: Iterable[tuple[Any, str]]) -> None:
        """Raise one error for the rows at these positions, each with its sentence, if any."""
        found = iter(faults)
        said = [f"{self.where(row)}: {cause}" for row, cause in islice(found, 1)]
        if not said:
            return
        rows = self.rows or range(1, MAX_ROWS)
        said += [
            f"{self.unit.capitalize()} {rows[row]}: {cause}"
            for row, cause in islice(found, _MOST_FAULTS)
        ]
        if rest := [str(rows[row]) for row, _ in found]:
            said.append(f"See also {self.unit} {listing(rest, 20)}.")
        raise InputError(" ".join(said))


class Flaws(NamedTuple):
    """The positions of some rows that have a fault. It stops a run only if the row is used."""

    origin: Origin
    rows: list[int]
    explain: Callable[[int], str]

    def refuse(self, is_used: Callable[[int], object] = lambda _: True) -> None:
        """Raise one error for those of the rows that are used, if there are any."""
        used = enumerate(filter(is_used, self.rows))
        self.origin.refuse((row, self.explain(row) if n <= _MOST_FAULTS else "") for n, row in used)


def refuse_all(flaws: Iterable[Flaws], is_used: Callable[[int], object] = lambda _: True) -> None:
    """Raise one error for flaws of several kinds, so that one run names them all."""
    messages = []
    for each in flaws:
        try:
            each.refuse(is_used)
        except InputError as error:
            messages.append(str(error))
    if messages:
        raise InputError(" ".join(messages))


@dataclass(frozen=True)
class Table:
    """A table of text.

    Attributes:
        origin: The source's name, and the number of each row in it.
        headers: One a column. They may repeat.
        columns: The cells, as they stand.
        points: The latitudes and the longitudes of a source that has geometry.
        typed: By position, the columns to which the source itself gives a type.
        frame: The same rows of the DataFrame that a user gave.
    """

    origin: Origin
    headers: Sequence[str]
    columns: Sequence[Sequence[str]]
    points: tuple[Sequence[str], Sequence[str]] | None = None
    typed: Mapping[int, Any] = field(default_factory=dict)
    frame: Any = None
    _texts: dict[int, Sequence[str]] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.origin.rows)

    def column(self, header: str) -> Sequence[str]:
        """Return the cells under the first header that is exactly `header`, as they stand."""
        return self.columns[self.headers.index(header)]

    def text(self, column: int | None) -> Sequence[str]:
        """Return a column's cells, cleaned. A column that is not there is blank."""
        if column is not None and column not in self._texts:
            self._texts[column] = clean_all(self.columns[column])
        return [""] * len(self) if column is None else self._texts[column]

    def row(self, row: int) -> list[str]:
        """Return the cells of the row at this position, cleaned."""
        return [clean(column[row : row + 1][0]) for column in self.columns]

    def mostly(self, column: int, pattern: str, share: float = 0.51) -> bool:
        """Say whether this share of a column's first values fit a pattern."""
        sample = [text[:200] for text in filled(self.columns[column][:200])]
        return sum(bool(re.fullmatch(pattern, text)) for text in sample) >= share * len(sample) > 0

    def distinct(self, columns: Sequence[int]) -> list[int]:
        """Return some columns without those that only repeat an earlier one."""
        heads = [list(clean_all(self.columns[at][:20])) for at in columns]
        twins = (columns[heads.index(head)] for head in heads)
        pairs = zip(columns, twins, strict=True)
        return [at for at, twin in pairs if at == twin or [*self.text(at)] != [*self.text(twin)]]

    def list_roles(self, found: Mapping[str, int]) -> str:
        """Say which column was taken for what."""
        return ", ".join(f"{role} {shown(self.headers[at])}" for role, at in found.items())

    def take(self, rows: Sequence[int]) -> "Table":
        """Return the rows at these positions."""
        return Table(
            replace(self.origin, rows=list(map(self.origin.rows.__getitem__, rows))),
            self.headers,
            [take(column, rows) for column in self.columns],
            self.points and (take(self.points[0], rows), take(self.points[1], rows)),
            {at: values.take(rows).reset_index(drop=True) for at, values in self.typed.items()},
            None if self.frame is None else self.frame.take(rows),
        )

    def find(self, layout: Layout) -> dict[str, int]:
        """Return the position of each role's column, or raise if one is missing or in doubt."""
        matches = layout.matches(self.headers)
        found = {}
        for role in layout.roles:
            if role.name in matches:
                found[role.name] = self._single_column(role, matches[role.name])
            elif role.required or role.header is not None:
                raise self.missing(role)
        return found

    def missing(self, role: Role) -> InputError:
        """Return the error for a role that no column fills."""
        if len(self) and all(header == f"column_{i}" for i, header in enumerate(self.headers, 1)):
            first = [f"{i} {shown(column[0])}" for i, column in enumerate(self.columns, 1)]
            by_number = f", or name the columns by number with {role.option} and the like"
            return InputError(
                f"{self.origin.name} has no header, and so no {role.name} column. Its first row is "
                f"{listing(first, 25)}. Add a header{by_number * bool(role.option)}."
            )
        if role.header is not None:
            lack, advice = f"no column {shown(role.header)}", suggest(role.header, self.headers)
        else:
            lack = f"no {role.name} column"
            advice = f" Name it with {role.option}." if role.option else ""
        return InputError(
            f"{self.origin.name} has {lack}. Its columns are {list_headers(self.headers)}.{advice}"
        )

    def rivals(self, role: Role, columns: Sequence[int]) -> InputError:
        """Return the error for a role that several columns fit, which disagree."""
        rivals = [self.headers[at] for at in columns]
        can_name = role.option and len(set(rivals)) == len(rivals)
        advice = f"Name one with {role.option}." if can_name else "Rename all but one."
        return InputError(
            f"{self.origin.name} has more than one {role.name} column: "
            f"{list_headers(rivals)}. {advice}"
        )

    def group_alike(self, first: int, second: int) -> bool:
        """Say whether two columns part the rows alike, as a code and its name do."""
        ours, theirs = self.text(first), self.text(second)
        return len(set(zip(ours, theirs, strict=True))) == len(set(ours)) == len(set(theirs)) > 1

    def _single_column(self, role: Role, columns: list[int]) -> int:
        first, *others = self.distinct(columns)
        if others and not (
            role.name == "region" and all(self.group_alike(first, at) for at in others)
        ):
            raise self.rivals(role, columns)
        return first


def repeated(idents: Sequence[str], what: str, origin: Origin) -> Flaws:
    """Return the rows whose id an earlier one has."""
    first: dict[str, int] = {}
    rows = enumerate(idents if len(set(idents)) < len(idents) else ())
    return Flaws(
        origin,
        [row for row, ident in rows if ident and first.setdefault(ident, row) != row],
        lambda row: (
            f"the {what} {shown(idents[row])} is repeated from {origin.unit} "
            f"{origin.rows[first[idents[row]]]}. Each site needs its own."
        ),
    )

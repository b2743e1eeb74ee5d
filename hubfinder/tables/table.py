"""A table as it stands in its source: headers, cells of text, and where each row is."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from hubfinder.errors import InputError
from hubfinder.tables.cells import shown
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


class Faults(AbstractContextManager["Faults"]):
    """Collects the errors of several checks, each in a `with`, so that one run names them all."""

    def __init__(self) -> None:
        self._messages: list[str] = []

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if isinstance(error, InputError):
            self._messages.append(str(error))
        return isinstance(error, InputError)

    def settle(self) -> None:
        """Raise one error with all the messages collected, if there are any."""
        if self._messages:
            raise InputError(" ".join(self._messages))


@dataclass(frozen=True)
class Table:
    """A table of text.

    Attributes:
        origin: The source's name, and the number of each row in it.
        headers: One a column. They may repeat.
        columns: The cells, as they stand.
        points: The latitudes and the longitudes of a source that has geometry.
        typed: By position, the columns to which the source itself gives a type.
    """

    origin: Origin
    headers: Sequence[str]
    columns: Sequence[Sequence[str]]
    points: tuple[Sequence[str], Sequence[str]] | None = None
    typed: Mapping[int, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.origin.rows)

    def column(self, header: str) -> Sequence[str]:
        """Return the cells under the first header that is exactly `header`, as they stand."""
        return self.columns[self.headers.index(header)]

    def text(self, column: int | None) -> Sequence[str]:
        """Return a column's cells, cleaned. A column that is not there is blank."""
        return [""] * len(self) if column is None else clean_all(self.columns[column])

    def take(self, rows: Sequence[int]) -> "Table":
        """Return the rows at these positions, as text only."""
        return Table(
            replace(self.origin, rows=list(map(self.origin.rows.__getitem__, rows))),
            self.headers,
            [take(column, rows) for column in self.columns],
            self.points and ([self.points[0][i] for i in rows], [self.points[1][i] for i in rows]),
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
            is_numbered = (role.option or "").endswith("-column")
            by_number = (
                ", or name the columns by number with --region-column, --name-column, "
                "--latitude-column and --longitude-column"
            )
            return InputError(
                f"{self.origin.name} has no header, and so no {role.name} column. Its first row is "
                f"{listing(first, 25)}. Add a header{by_number * is_numbered}."
            )
        if role.header is not None:
            lack, advice = f"no column {shown(role.header)}", suggest(role.header, self.headers)
        else:
            lack = f"no {role.name} column"
            advice = f" Name it with {role.option}." if role.option else ""
        return InputError(
            f"{self.origin.name} has {lack}. Its columns are {list_headers(self.headers)}.{advice}"
        )

    def _single_column(self, role: Role, positions: list[int]) -> int:
        first, *others = positions
        if any(list(self.text(other)) != list(self.text(first)) for other in others):
            rivals = [self.headers[i] for i in positions]
            can_name = role.option and len(set(rivals)) == len(rivals)
            advice = f"Name one with {role.option}." if can_name else "Rename all but one."
            raise InputError(
                f"{self.origin.name} has more than one {role.name} column: "
                f"{list_headers(rivals)}. {advice}"
            )
        return first


def require_unique(idents: Sequence[str], what: str, origin: Origin) -> None:
    """Refuse an id that two rows have."""
    if len(set(idents)) == len(idents):
        return
    first: dict[str, int] = {}
    faults = []
    for row, ident in enumerate(idents):
        if ident and first.setdefault(ident, row) != row:
            cause = f"is repeated from {origin.unit} {origin.rows[first[ident]]}"
            faults.append((row, f"the {what} {shown(ident)} {cause}. Each site needs its own."))
    origin.refuse(faults)

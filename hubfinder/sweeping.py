"""One option over several values."""

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hubfinder.errors import InputError
from hubfinder.options import SWEPT_OPTIONS
from hubfinder.options.request import flag_of
from hubfinder.options.values import MOST_VALUES
from hubfinder.output import sweep as output
from hubfinder.plan import Plan
from hubfinder.planning.models import parse_request
from hubfinder.planning.series import Series, run_series
from hubfinder.reporting import ProgressCallback, reporter_for


class Sweep:
    """The plans for several values of one option, from `sweep`."""

    def __init__(self, series: Series) -> None:
        self._series = series

    @property
    def option(self) -> str:
        """The keyword that varies."""
        return self._series.option

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a value, with the cost, the mean km, the saving, the status and the hubs."""
        return output.table(self._series)

    @cached_property
    def plans(self) -> list[Plan | None]:
        """The plan of each row, or None where there is none."""
        return [Plan(step.result) if step.result else None for step in self._series.steps]

    @property
    def notices(self) -> list[str]:
        """What the runs had to say besides their results."""
        return [notice.text for notice in self._series.notices]

    def to_dict(self) -> dict[str, Any]:
        """Return what `hubfinder sweep --json` prints."""
        return output.to_dict(self._series)

    def to_text(self, *, width: int | None = None) -> str:
        """Return what the command prints, in lines of `width`."""
        return output.to_text(self._series, width)

    def to_html(self) -> str:
        """Return the page with the curve, the map and the table. It needs no network."""
        return output.to_html(self._series)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as .csv, .xlsx or .json, the page as .html, or a picture."""
        output.save(self._series, Path(path).expanduser())

    def __repr__(self) -> str:
        return self.to_text()


def sweep(
    country: str | Iterable[str] | None = None,
    *,
    progress: ProgressCallback | None = None,
    **options: Any,
) -> Sweep:
    """Plan for each of several values of one option, as in `national_hubs=range(1, 9)`.

    The data is read once. A value that cannot be met gets a row that says why, and Ctrl-C keeps
    the rows found so far.

    Args:
        country: As for `find_hubs`.
        progress: As for `find_hubs`.
        **options: The keywords of `find_hubs`. One of `national_hubs`, `max_leg`, `min_runway`,
            the rates and the costs holds several values. A `time_limit` is for each value.
    """
    lists = {
        name: list(options[name])
        for name in SWEPT_OPTIONS
        if isinstance(options.get(name), Iterable) and not isinstance(options[name], str)
    }
    several = [name for name, values in lists.items() if len(values) != 1] or list(lists)
    if len(several) != 1:
        flags = ", ".join(map(flag_of, several or SWEPT_OPTIONS))
        raise InputError(
            f"A sweep takes several values for exactly one of {flags}, as in --national-hubs 1..8"
        )
    (option,) = several
    if not 0 < len(lists[option]) <= MOST_VALUES:
        raise InputError(f"A sweep takes 1 to {MOST_VALUES} values of {flag_of(option)}.")
    options |= {name: values[0] for name, values in lists.items()}
    requests = [parse_request(country=country, **options | {option: v}) for v in lists[option]]
    for request in requests:
        if isinstance(word := vars(request.objective).get(option), str):
            raise InputError(f"A sweep takes numbers for {flag_of(option)}, not {word!r}.")
    if len({request.objective.objective for request in requests}) > 1:
        # A trunk rate above 0 implies travel, which must then hold for 0 too.
        return sweep(
            country, progress=progress, **options | {option: lists[option], "objective": "travel"}
        )
    with reporter_for(progress) as reporter:
        return Sweep(run_series(option, requests, reporter))

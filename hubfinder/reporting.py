"""How the stages of a run tell the caller what is going on."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hubfinder.text import inert

ProgressCallback = Callable[[str, float | None], None]

logger = logging.getLogger("hubfinder")


@dataclass(frozen=True)
class Notice:
    """Something that the reader of a plan must know.

    Attributes:
        kind: What it is about: "fetching" (which varies between runs of one plan), "input",
            "candidates", "demand" or "plan".
        sites: The idents of the sites that it names.
    """

    kind: str
    text: str
    sites: tuple[str, ...] = ()


class _CallbackError(BaseException):
    """Carries an error of the caller's `progress` function past every handler of our own errors."""


@contextmanager
def reporter_for(progress: ProgressCallback | None) -> Iterator["Reporter"]:
    """Give the reporter of one public call. What `progress` raises leaves the block unchanged."""

    def guarded(activity: str, fraction: float | None) -> None:
        try:
            if progress is not None:
                progress(activity, fraction)
        except Exception as error:  # noqa: BLE001
            raise _CallbackError(error) from None

    try:
        yield Reporter(progress and guarded)
    except _CallbackError as carrier:
        raise carrier.args[0] from carrier.args[0].__cause__


@dataclass
class Reporter:
    """Collects a run's notices, and passes its progress on."""

    on_progress: ProgressCallback | None = None
    collected: list[Notice] = field(default_factory=list)
    _logged: set[str] = field(default_factory=set)
    readings: list[str] = field(default_factory=list)
    is_silent: bool = False

    @property
    def notices(self) -> list[str]:
        """The text of each notice."""
        return [notice.text for notice in self.collected]

    def fork(self) -> "Reporter":
        """Return the reporter of one of several plans. What they all say is logged only once."""
        return Reporter(self.on_progress, list(self.collected), self._logged, list(self.readings))

    def notice(self, text: str, kind: str = "input", sites: Iterable[str] = ()) -> None:
        """Keep a `Notice` for the plan, and log it at once in case a later stage fails."""
        self.collected.append(Notice(kind, text, tuple(sites)))
        if text not in self._logged and not self.is_silent:
            self._logged.add(text)
            logger.warning("%s", inert(text))

    def reading(self, message: str) -> None:
        """Keep which columns of a table were taken for what."""
        self.readings.append(message)
        if not self.is_silent:
            logger.info("%s", inert(message))

    def progress(self, activity: str, fraction: float | None = None) -> None:
        """Say what is being done and, where that is known, how much of it is done."""
        if self.on_progress is not None:
            self.on_progress(activity, fraction)

"""How the stages of a run tell the caller what is going on."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field

from hubfinder.text import inert

ProgressCallback = Callable[[str, float | None], None]

logger = logging.getLogger("hubfinder")


@dataclass
class Reporter:
    """Collects a run's notices, and passes its progress on."""

    on_progress: ProgressCallback | None = None
    notices: list[str] = field(default_factory=list)
    _logged: set[str] = field(default_factory=set)
    readings: list[str] = field(default_factory=list)

    def fork(self) -> "Reporter":
        """Return the reporter of one of several plans. What they all say is logged only once."""
        return Reporter(self.on_progress, list(self.notices), self._logged, list(self.readings))

    def notice(self, message: str) -> None:
        """Keep `message` for the plan, and log it at once in case a later stage fails."""
        self.notices.append(message)
        if message not in self._logged:
            self._logged.add(message)
            logger.warning("%s", inert(message))

    def reading(self, message: str) -> None:
        """Keep which columns of a table were taken for what."""
        self.readings.append(message)
        logger.info("%s", inert(message))

    def progress(self, activity: str, fraction: float | None = None) -> None:
        """Say what is being done and, where that is known, how much of it is done."""
        if self.on_progress is not None:
            self.on_progress(activity, fraction)

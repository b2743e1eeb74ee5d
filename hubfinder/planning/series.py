"""Plans for several values of one option, from one reading of the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hubfinder import sources
from hubfinder.errors import HubfinderError
from hubfinder.options import Request
from hubfinder.planning import run
from hubfinder.planning.regions import load_inventory
from hubfinder.planning.result import Result
from hubfinder.reporting import Notice, Reporter


@dataclass(frozen=True)
class Step:
    """A value with its plan, or with the `status` and the `cause` of its having none."""

    value: float | None
    result: Result | None
    status: str
    cause: str = ""


@dataclass(frozen=True)
class Series:
    """The steps of an `option`, all the notices that their runs gave, and any title."""

    option: str
    steps: tuple[Step, ...]
    notices: tuple[Notice, ...]
    title: str | None

    @property
    def results(self) -> list[Result]:
        """The plans that there are."""
        return [step.result for step in self.steps if step.result is not None]


def run_series(option: str, requests: Sequence[Request], reporter: Reporter) -> Series:
    """Answer requests that differ in `option` alone. Ctrl-C keeps the plans found so far."""
    first = requests[0]
    inventory = load_inventory(first.source, reporter, not first.objective.is_anywhere)
    read = sources.InputTables(first.objective, reporter)
    # A fault in a table is one of the whole series, and its notices belong to every plan.
    _ = read.weights, read.places, read.journeys, read.distances
    setting = None
    if hasattr(first.objective, option):
        loosest = replace(first, objective=replace(first.objective, national_hubs=None))
        setting = run.prepare(loosest, reporter, inventory, read)
    steps: list[Step] = []
    failures: list[HubfinderError] = []
    notices = dict.fromkeys(reporter.collected)
    for request in requests:
        value = (vars(request.candidates) | vars(request.objective))[option]
        if steps and steps[-1].status == "interrupted":
            steps.append(Step(value, None, "interrupted"))
            continue
        own = reporter.fork()
        try:
            if setting is None:
                current = run.prepare(request, own, inventory, read)
            else:
                current = setting = run.reprice(setting, request)
            result = run.answer(current, own)
            steps.append(Step(value, result, result.status))
        except KeyboardInterrupt:
            steps.append(Step(value, None, "interrupted"))
        except HubfinderError as error:
            failures.append(error)
            status = "impossible" if isinstance(error, ValueError) else "time_limit"
            steps.append(Step(value, None, status, str(error)))
        notices |= dict.fromkeys(own.collected)
    if len(failures) == len(steps) and len(set(map(str, failures))) == 1:
        raise failures[0]
    return Series(option, tuple(steps), tuple(notices), first.source.title)

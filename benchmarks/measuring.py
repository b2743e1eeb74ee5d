"""Timers, child processes, and the table that every measurement goes into."""

from __future__ import annotations

import multiprocessing
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from benchmarks.peers import Answer
from hubsolver import Solution

COMMAND = "import sys; from hubfinder.cli import main; sys.exit(main())"

_Result = TypeVar("_Result")


def timed(work: Callable[[], _Result], repeats: int) -> tuple[float, _Result]:
    """The median time of so many calls, and the last result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return statistics.median(times), result


def mean_time(work: Callable[[], _Result], repeats: int) -> tuple[float, _Result]:
    """Like `timed`, for busy cores: most short calls never wait for one, so a median hides it."""
    seconds, results = timed(lambda: [work() for _ in range(repeats)], 1)
    return seconds / repeats, results[-1]


def median_answer(run: Callable[[], Answer]) -> Answer:
    """A peer's median run, of up to 15 that begin within a third of a second."""
    runs = [run()]
    while len(runs) < 15 and sum(answer.seconds for answer in runs) < 0.33:
        runs.append(run())
    return sorted(runs, key=lambda answer: answer.seconds)[(len(runs) - 1) // 2]


def one_eigh(order: int) -> float:
    """The median time of `numpy.linalg.eigh` on a random symmetric matrix."""
    matrix = np.random.default_rng(0).standard_normal((order, order))
    matrix += matrix.T
    return timed(lambda: np.linalg.eigh(matrix), 7)[0]


def peak_memory() -> float | None:
    """The most memory that this process has held, in MB, where the system tells."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text() if status.exists() else "")
    return int(peak[1]) * 1024 / 1e6 if peak else None


def _send(pipe: Any, work: Callable[[], object]) -> None:
    try:
        pipe.send(work())
    except ImportError as error:
        pipe.send(f"{error.name} is not installed")


def in_child(work: Callable[[], _Result], limit: float) -> _Result | str:
    """Call `work` in a new process. Its result, or why there is none."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_send, args=(sender, work))
    child.start()
    sender.close()
    try:
        result: _Result | str = receiver.recv() if receiver.poll(limit) else "out of time"
    except EOFError:
        result = "crashed"
    finally:
        child.kill()
        child.join()
    return result


@contextmanager
def busy() -> Iterator[None]:
    """Keep every core busy with a process of its own, for five minutes at the most."""
    code = "import time; print(flush=True)\nwhile time.process_time() < 300: sum(range(10**6))"
    with ExitStack() as stack:
        for _ in range(os.cpu_count() or 1):
            child = subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE)
            stack.enter_context(child)
            stack.callback(child.kill)
            if child.stdout:
                child.stdout.readline()
        time.sleep(1)  # New processes start on this one's core, and take a while to spread.
        yield


def duration(seconds: float) -> str:
    """Three digits, in a fitting unit."""
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


@dataclass
class Report:
    """Prints Markdown tables as the figures come in, and remembers what went wrong."""

    disagreements: list[str] = field(default_factory=list)
    missed: list[str] = field(default_factory=list)

    def table(self, title: str, *columns: str) -> None:
        """Begin a table."""
        print(f"\n### {title}\n")
        self.row(*columns)
        self.row(*["---"] * len(columns))

    def row(self, *cells: object) -> None:
        """Add a row."""
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)

    def verdict(self, name: str, met: bool, target: str) -> str:
        """The cell that says whether a target is met."""
        if not met:
            self.missed.append(name)
        return f"{target}: {'met' if met else 'MISSED'}"

    def require(self, name: str, holds: bool) -> None:
        """Note a check on the answers."""
        if not holds:
            self.disagreements.append(name)

    def compare(self, name: str, solution: Solution, peer: Answer, accuracy: float) -> None:
        """Check that the solution is proved, and lies between a peer's bound and its cost."""
        within = peer.bound * (1 - accuracy) <= solution.cost <= peer.cost * (1 + 1e-9)
        reached = peer.cost if np.isfinite(peer.cost) else peer.bound
        close = not peer.finished or abs(reached - solution.cost) <= accuracy * solution.cost
        self.require(name, solution.status == "optimal" and within and close)

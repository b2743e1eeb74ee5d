"""A run that must stop while one of its steps never ends."""

import threading

from hubsolver.common import clock


def stopped_while_stalled(monkeypatch, owner, name, stop, run):
    """Stall `owner.name`, stop `run` in this way once it waits there, and return its result."""
    entered, release, left = threading.Event(), threading.Event(), threading.Event()

    def endless(*_):
        entered.set()
        release.wait(60)
        left.set()
        raise RuntimeError

    def callback(_):
        if entered.is_set() and stop == "interrupted":
            raise KeyboardInterrupt

    monkeypatch.setattr(owner, name, endless)
    monkeypatch.setattr(clock.time, "perf_counter", lambda: 100.0 * entered.is_set())
    try:
        result = run(time_limit=50 if stop == "time_limit" else None, callback=callback)
        assert (result.status, entered.is_set(), left.is_set()) == (stop, True, False)
    finally:
        release.set()
    return result

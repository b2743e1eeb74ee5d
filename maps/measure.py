"""Prints the map's figures in docs/performance.md: `python maps/measure.py [OURAIRPORTS_FOLDER]`.

A row holds the page's size, the times to write and to open it, and those of a step with the key
held and with a single press.
"""

import logging
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from gallery import QUIET, find_chromium
from playwright.sync_api import sync_playwright

import hubfinder

ROUNDS = 9
PEOPLE = {"demand": "population", "national_hubs": 3}
PLANS: dict[str, dict[str, Any]] = {
    "Canada": {"country": "CA"},
    "Canada, population, 3 hubs": {"country": "CA", **PEOPLE},
    "India, population, 3 hubs": {"country": "IN", **PEOPLE},
    "United States, population, 3 hubs": {"country": "US", **PEOPLE},
    "United States, all": {"country": "US", "candidates": "all"},
    "World, all": {"world": True, "candidates": "all"},
}
# The mean time from one step of the centre, or of the first national hub, to the next, with a
# frame drawn between. It goes to and fro, so that every step changes the plan. A key that is held
# is like a drag; one that is released brings the table and the address up to date as well.
STEP = """async (isReleased = false) => {
  const handle = document.querySelector(".hf-handle");
  const start = performance.now();
  for (let step = 0; step < 24; step++) {
    const key = step % 4 < 2 ? "ArrowLeft" : "ArrowRight";
    handle.dispatchEvent(new KeyboardEvent("keydown", { key }));
    if (isReleased) handle.dispatchEvent(new KeyboardEvent("keyup", { key, bubbles: true }));
    await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
  }
  return (performance.now() - start) / 24;
}"""


def main() -> None:
    """Print a row a plan. The pages take turns, and each time is the median of the rounds."""
    logging.getLogger("hubfinder").setLevel(logging.ERROR)
    data = sys.argv[1] if len(sys.argv) > 1 else None
    import folium  # noqa: F401  # Its import is no part of drawing.

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        pages, drawing = {}, {}
        for name, keywords in PLANS.items():
            plan = hubfinder.find_hubs(data=data, offline=True, **keywords)
            pages[name], start = Path(folder, f"{len(pages)}.html"), time.perf_counter()
            plan.to_map().save(pages[name])
            drawing[name] = f"{1000 * (time.perf_counter() - start):.0f} ms"
        # Otherwise no step could take less than a sixtieth of a second.
        arguments = [*QUIET, "--disable-frame-rate-limit"]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=arguments)
        times: dict[str, list[tuple[float, ...]]] = {name: [] for name in pages}
        for name in list(pages) * ROUNDS:
            tab = browser.new_page(viewport={"width": 1280, "height": 800})
            start = time.perf_counter()
            tab.goto(pages[name].as_uri())
            opening = time.perf_counter() - start
            tab.wait_for_timeout(300)
            times[name].append((opening, tab.evaluate(STEP, False), tab.evaluate(STEP, True)))
            tab.close()
        for name, rounds in times.items():
            opening, held, pressed = map(statistics.median, zip(*rounds, strict=True))
            print(
                f"| {name} | {pages[name].stat().st_size / 1e6:.2f} MB | {drawing[name]} "
                f"| {opening:.1f} s | {held:.0f} ms | {pressed:.0f} ms |"
            )


if __name__ == "__main__":
    main()

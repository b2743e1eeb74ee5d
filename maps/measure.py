"""Prints the map's figures in docs/map.md: `python maps/measure.py [OURAIRPORTS_FOLDER]`."""

import logging
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from gallery import launch
from playwright.sync_api import sync_playwright

import hubfinder

PLANS: dict[str, dict[str, Any]] = {
    "Canada": {"country": "CA"},
    "United States, all": {"country": "US", "candidates": "all"},
    "World, all": {"world": True, "candidates": "all"},
}
# The median time from one step of the centre to the next, with a frame drawn between.
STEP = """async () => {
  const ring = document.querySelector(".hf-handle");
  const times = [];
  for (let step = 0; step < 15; step++) {
    const start = performance.now();
    ring.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" }));
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[7];
}"""


def main() -> None:
    """Print a row a plan."""
    logging.getLogger("hubfinder").setLevel(logging.ERROR)
    data = sys.argv[1] if len(sys.argv) > 1 else None
    import folium  # noqa: F401  # Its import is no part of drawing.

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        plans = {
            name: hubfinder.find_hubs(data=data, offline=True, **keywords)
            for name, keywords in PLANS.items()
        }
        drawing = {}
        for name, plan in plans.items():
            start = time.perf_counter()
            plan.to_map().save(Path(folder, f"{name}.html"))
            drawing[name] = time.perf_counter() - start
        page = launch(playwright).new_page(viewport={"width": 1280, "height": 800})
        for name, plan in plans.items():
            path, start = Path(folder, f"{name}.html"), time.perf_counter()
            page.goto(path.as_uri())
            opening = time.perf_counter() - start
            step = page.evaluate(STEP)
            print(
                f"| {name} | {plan.solver.candidates:,} | {path.stat().st_size / 1e6:.2f} MB "
                f"| {1000 * drawing[name]:.0f} ms | {opening:.1f} s | {step:.0f} ms |"
            )


if __name__ == "__main__":
    main()

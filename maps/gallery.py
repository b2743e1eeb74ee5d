"""Remakes the pictures in this folder from the bundled snapshot: `python maps/gallery.py`.

It needs Playwright, Pillow, Matplotlib, and a Chromium on PATH or named in HUBFINDER_CHROMIUM.
"""

import io
import logging
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, Playwright, sync_playwright

import hubfinder

NO_CHROMIUM = "no Chromium on PATH or in HUBFINDER_CHROMIUM"
# Without these Chromium calls home as it starts.
QUIET = (
    "--disable-background-networking", "--disable-component-update", "--disable-gpu",
    "--disable-quic", "--disable-sync", "--no-first-run",
)  # fmt: skip
THREE = {"demand": "population", "national_hubs": 3}


@dataclass(frozen=True)
class Picture:
    """A plan's keywords, the screen's size or None for a slide, a what-if, and what to ask."""

    plan: dict[str, Any]
    size: tuple[int, int] | None = (1280, 800)
    address: str = ""
    ask: Callable[..., Any] = hubfinder.find_hubs


PICTURES = {
    "canada-people": Picture({"country": "CA", "demand": "population"}),
    "india": Picture({"country": "IN", **THREE}),
    "what-if": Picture(
        {"country": "CA", **THREE}, address="#national=CYYZ&national=CYWG&national=CYUL&hub=CYYC"
    ),
    "united-states": Picture(
        {"country": "US", **THREE, "trunk_rate": 0.1, "candidates": "busy"}, size=None
    ),
    "indonesia": Picture({"country": "ID", **THREE}, size=None),
    "sweep": Picture(
        {"country": "BR", "demand": "population", "candidates": "busy", "trunk_rate": 0.1}
        | {"national_hubs": range(1, 7), "national_candidates": "top:12"}
        | {"title": "How many hubs does Brazil need?"},
        size=None,
        ask=hubfinder.sweep,
    ),
    "check": Picture(
        {"country": "CA", "demand": "population", "hubs": "YVR,YYC,YWG,YOW,YUL,YHZ"}
        | {"title": "Our network today"},
        size=None,
        ask=hubfinder.check_hubs,
    ),
    "australia": Picture({"country": "AU", "demand": "population", "within": 200, "cover": 0.9}),
    "chile": Picture({"country": "CL", "demand": "population"}),
    "canada": Picture({"country": "CA"}),
    "europe": Picture({"continent": "EU", "group_by": "country", **THREE}),
    "world": Picture(
        {"world": True, "group_by": "country", **THREE, "national_hubs": 5}, size=None
    ),
    "fiji": Picture({"country": "FJ"}),
    "phone": Picture({"country": "BR", **THREE}, size=(390, 1000)),
}


def find_chromium() -> str | None:
    """Return the path of the browser, if there is one."""
    named = os.environ.get("HUBFINDER_CHROMIUM")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright: Playwright) -> Browser:
    """Start the browser."""
    return playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


def _paletted(picture: Image.Image) -> Image.Image:
    """Reduce a picture to 256 colours. Pillow's own methods shift flat colours or lose dots."""
    pixels = np.asarray(picture, dtype=np.int32) @ [1 << 16, 1 << 8, 1]
    codes, indices, counts = np.unique(pixels.ravel(), return_inverse=True, return_counts=True)
    colours = np.column_stack([codes >> 16, (codes >> 8) & 255, codes & 255])
    palette, errors = [], np.full(len(colours), np.inf)
    nearest = np.zeros(len(colours), dtype=np.uint8)
    for entry in range(256):
        palette.append(colours[(counts * np.minimum(errors, 1e6)).argmax()])
        distances = np.square(colours - palette[-1]).sum(axis=1)
        nearest[distances < errors] = entry
        errors = np.minimum(errors, distances)
    reduced = Image.fromarray(nearest[indices].reshape(pixels.shape))
    reduced.putpalette(np.ravel(palette).tolist())
    return reduced


def take(browser: Browser, picture: Picture, target: Path) -> None:
    """Solve a plan, open its map and save a picture of it."""
    plan = picture.ask(offline=True, **picture.plan)
    if picture.size is None:
        plan.save(target)
        with Image.open(target) as slide:
            small = slide.convert("RGB").resize((1920, 1080), Image.Resampling.BOX)
        _paletted(small).save(target, optimize=True)
        return
    width, height = picture.size
    page = browser.new_page(viewport={"width": width, "height": height}, device_scale_factor=1.5)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "map.html")
        plan.to_map().save(path)
        page.goto(path.as_uri() + picture.address)
    page.wait_for_selector(".hf-label")  # It is there only if the page's script has run.
    _paletted(Image.open(io.BytesIO(page.screenshot())).convert("RGB")).save(target, optimize=True)
    page.close()


def main() -> None:
    """Remake every picture."""
    if not find_chromium():
        sys.exit(f"Cannot make the gallery: {NO_CHROMIUM}.")
    logging.getLogger("hubfinder").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as cache, sync_playwright() as playwright:
        os.environ["HUBFINDER_CACHE_DIR"] = cache  # It is empty, so the snapshot is used.
        browser = launch(playwright)
        for name, picture in PICTURES.items():
            take(browser, picture, Path(__file__).with_name(f"{name}.png"))
            print(f"maps/{name}.png")


if __name__ == "__main__":
    main()

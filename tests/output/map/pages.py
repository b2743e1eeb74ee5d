"""Plans to draw, and a reader's view of an open page."""

import io
import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

import hubfinder

PROBES = Path(__file__).with_name("probes.js").read_text(encoding="utf-8")
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
UPRIGHT = PHONE | {"viewport": {"width": 390, "height": 844}}
SIDEWAYS = PHONE | {"viewport": {"width": 844, "height": 390}}
SEA, LAND, ABROAD = (217, 231, 240), (255, 253, 247), (226, 227, 226)


@cache
def airports(country=None, **options):
    return hubfinder.find_hubs(country, offline=True, **options)


def own(*rows, **options):
    """Return the plan for sites given as (region, name, latitude, longitude)."""
    sites = pd.DataFrame(rows, columns=["region", "name", "latitude", "longitude"])
    return hubfinder.find_hubs(sites=sites.assign(id="#" + sites["name"]), **options)


def html_of(plan, **options):
    return plan.to_map(**options).get_root().render()


def data_of(html):
    return json.loads(re.search(r'id="hf-data">(.*?)</script>', html, re.DOTALL)[1])


class Tab:
    """A browser's tab that records every error, and records and aborts every outside request."""

    def __init__(self, browser, **options):
        self.errors, self.requests, self.allowed = [], [], ()
        self.page = browser.new_page(**({"viewport": {"width": 1100, "height": 720}} | options))
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("console", lambda message: self.errors.append(message.text))
        self.page.route(lambda url: not url.startswith(self.allowed), self._refuse)

    def open(self, path, server=None, address=""):
        self.allowed = tuple(filter(None, [path.as_uri(), server]))
        self.page.mouse.move(0, 0)
        self.page.goto(path.as_uri() + address)

    def complaints(self):
        """Return the errors and the requests so far, and forget them."""
        found, self.errors, self.requests = self.errors + self.requests, [], []
        return found

    def _refuse(self, route):
        self.requests.append(route.request.url)
        route.abort()

    def _ask(self, function, *arguments):
        """Call one of PROBES. A locator would take several round trips."""
        call = f"given => {{ {PROBES} return probes.{function}(...given); }}"
        return self.page.evaluate(call, [np.asarray(value).tolist() for value in arguments])

    def texts(self, selector):
        return self._ask("each", selector, "textContent")

    def number(self, name):
        return float(self._ask("each", f"#hf-{name}", "value")[0])

    def hubs(self):
        """Return the idents in the table."""
        return [text.split(" · ")[0] for text in self.texts("#hf-hubs tbody small")]

    def national(self):
        return self.texts("#hf-national small")[0].split(" · ")[0]

    def distances(self):
        return list(map(float, self._ask("each", "#hf-hubs td:last-child data", "value")))

    def facts(self):
        """Return what the open popup says."""
        return dict(zip(self.texts(".hf-popup dt"), self.texts(".hf-popup dd"), strict=True))

    def nationals(self):
        return [text.split(" · ")[0] for text in self.texts(".hf-national small")]

    def ask(self, code, button):
        """Find a site, and press a button of its popup."""
        self.search(code)
        self.page.locator(".hf-popup").get_by_role("button", name=button).click(timeout=9000)

    def wishes(self):
        return self.texts("#hf-wishes bdi")

    def focus(self):
        """Return the name of what has the keyboard's focus."""
        return self._ask("focus")

    def back(self):
        """Go back, and wait until the page has been told."""
        self._ask("back")

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def hidden_parts(self, selector):
        """Return those of some elements that are, in part, out of view or under another."""
        return self._ask("hiddenParts", selector)

    def command(self):
        self.page.click("#hf-copy")
        return self.texts("#hf-command")[0]

    def download(self):
        with self.page.expect_download() as started:
            self.page.click("#hf-download")
        return pd.read_csv(started.value.path(), keep_default_na=False)

    def boxes(self, selector):
        """Return rows of left, top, right and bottom."""
        return np.reshape(self._ask("boxes", selector), (-1, 4))

    def width_km(self):
        """Return how wide the map is, by its scale bar."""
        km = float(self.texts(".leaflet-control-scale-line")[0].split()[0].replace(",", ""))
        return (
            km
            * self.box_of("#map_plan")["width"]
            / self.box_of(".leaflet-control-scale-line")["width"]
        )

    def exactly_at(self, latitudes, longitudes):
        """Return the pixels of some places, unrounded and from the world's corner."""
        return np.array(self._ask("projected", np.column_stack([latitudes, longitudes])))

    def centre(self):
        return tuple(map(float, self._ask("each", "#hf-spot", "value")[0].split(",")))

    def enter(self, selector, text):
        self._ask("select", selector)
        self.page.keyboard.insert_text(text)
        self.page.keyboard.press("Enter")

    def move_centre(self, latitude, longitude):
        self.enter("#hf-spot", f"{latitude}, {longitude}")

    def search(self, text):
        self.enter("#hf-search", text)

    def look_at(self, latitude, longitude, zoom):
        self._ask("lookAt", latitude, longitude, zoom)

    def box_of(self, selector):
        return self._ask("box", selector)

    def middle_of(self, selector):
        box = self.box_of(selector)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def on_screen(self, latitude, longitude):
        return tuple(self._ask("onScreen", latitude, longitude))

    def shows(self, latitudes, longitudes):
        """Return whether one place, or every one of several, is in view."""
        return self._ask("showsAll", np.column_stack([latitudes, longitudes]))

    def screen(self):
        return np.asarray(Image.open(io.BytesIO(self.page.screenshot())).convert("RGB"))

    def paint(self, sheet, latitudes, longitudes, reach=0):
        """Return the RGBA pixels of one of the map's canvases around one place or several."""
        places = np.column_stack([latitudes, longitudes])
        return np.reshape(self._ask("paint", sheet, places, reach), (-1, 4))

    def is_painted(self, sheet, latitude, longitude, reach=2):
        return bool(self.paint(sheet, latitude, longitude, reach)[:, 3].any())

    def ground(self, latitude, longitude):
        *colour, opacity = self.paint("land", latitude, longitude)[0].tolist()
        return tuple(colour) if opacity else SEA


def assert_labels_cover_nothing(page, plan):
    """No label covers a hub or another label."""
    low, high = np.hsplit(page.boxes(".hf-label"), 2)
    assert ((low[:, None] < high) & (high[:, None] > low)).all(axis=2).sum() == len(low)
    places = pd.concat([plan.hubs, plan.national_hubs])[["latitude", "longitude"]].to_numpy()
    hubs = np.array(page._ask("allOnScreen", places))[:, None]
    assert not ((hubs > low - 1) & (hubs < high + 1)).all(axis=2).any()

"""The street layer, against a tile server on loopback."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image

from tests.output.map.pages import LAND, airports

pytestmark = [pytest.mark.browser, pytest.mark.slow]
TILE_COLOUR = (1, 2, 3)


class TileHandler(BaseHTTPRequestHandler):
    """Serves plain tiles; below /strict, as OpenStreetMap does, only to a page with a Referer."""

    def do_GET(self):
        if self.path.startswith("/strict") and "Referer" not in self.headers:
            self.send_error(403)
            return
        tile = io.BytesIO()
        Image.new("RGB", (256, 256), TILE_COLOUR).save(tile, "PNG")
        # Below /blocked the refusal is itself a picture; below /patchy, that of every other column.
        column = int(self.path.split("/")[-2]) if self.path.startswith("/patchy") else 0
        self.send_response(403 if self.path.startswith("/blocked") or column % 2 else 200)
        self.send_header("Content-Type", "image/png")
        self.end_headers()
        self.wfile.write(tile.getvalue())

    def log_message(self, *args):
        pass


@pytest.fixture(scope="module")
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), TileHandler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}/"
        running.shutdown()


def test_named_tiles_are_on_and_their_url_stays_text(visit, server):
    drawn = airports("FJ").to_map(tiles=server + "{z}/{x}/{y}.png?</script><b>")
    page = visit(drawn, server=server)
    page.page.wait_for_function(
        "[...document.querySelectorAll('.leaflet-tile')].every(tile => tile.style.opacity === '1')"
    )
    assert (page.screen() == TILE_COLOUR).all(axis=2).mean() > 0.4
    assert page.page.is_hidden("#hf-tile-fault")
    page.page.get_by_label("Streets").uncheck()
    assert page.page.locator(".leaflet-tile").count() == 0
    assert page.page.evaluate("map_plan.options.crs.code") == "laea"


def test_of_tiles_that_are_refused_in_part_the_good_ones_show(visit, server):
    page = visit(airports("FJ").to_map(tiles=server + "patchy/{z}/{x}/{y}.png"), server=server)
    page.page.wait_for_function("!document.querySelector('.hf-scout')")
    page.page.wait_for_timeout(500)
    assert 0.15 < (page.screen() == TILE_COLOUR).all(axis=2).mean() < 0.45
    assert page.page.is_hidden("#hf-tile-fault")
    assert all("403" in error for error in page.errors)
    page.errors.clear()


@pytest.mark.parametrize("refusal", ["strict", "blocked"])
def test_tiles_refused_to_a_page_from_disk_leave_the_outlines_and_a_word(visit, server, refusal):
    page = visit(airports("FJ").to_map(tiles=server + refusal + "/{z}/{x}/{y}.png"), server=server)
    page.page.wait_for_selector("#hf-tile-fault")
    page.page.wait_for_timeout(300)  # A tile fades in.
    assert not (page.screen() == TILE_COLOUR).all(axis=2).any()
    assert (page.screen() == LAND).all(axis=2).any()
    page.page.get_by_label("Streets").uncheck()
    assert page.page.is_hidden("#hf-tile-fault")
    assert all("Failed to load resource" in error for error in page.errors)
    page.errors.clear()


def test_the_default_streets_are_asked_for_only_once_switched_on(visit):
    page = visit(airports("FJ"), offline=True)
    assert page.requests == []
    page.page.get_by_label("Streets").check()
    page.page.wait_for_selector("#hf-tile-fault")  # The visit aborts every request.
    assert page.page.evaluate("map_plan.options.crs.code") == "EPSG:3857"
    assert {url.split("/")[2] for url in page.requests} == {"tile.openstreetmap.org"}
    assert "OpenStreetMap" in page.texts(".leaflet-control-attribution")[0]
    page.page.close()
    page.complaints()

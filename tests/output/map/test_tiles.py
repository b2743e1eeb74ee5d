"""The street layer, against a tile server on loopback."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image

from tests.output.map.pages import LAND, airports

pytestmark = pytest.mark.browser
TILE_COLOUR = (1, 2, 3)


class TileHandler(BaseHTTPRequestHandler):
    """Serves plain tiles; below /strict, as OpenStreetMap does, only to a page with a Referer."""

    def do_GET(self):
        if self.path.startswith("/strict") and "Referer" not in self.headers:
            self.send_error(403)
            return
        tile = io.BytesIO()
        Image.new("RGB", (256, 256), TILE_COLOUR).save(tile, "PNG")
        self.send_response(200)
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


def test_tiles_refused_to_a_page_from_disk_leave_the_outlines_and_a_word(visit, server):
    page = visit(airports("FJ").to_map(tiles=server + "strict/{z}/{x}/{y}.png"), server=server)
    page.page.wait_for_selector("#hf-tile-fault")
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
    assert {url.split("/")[2] for url in page.requests} == {"tile.openstreetmap.org"}
    assert "OpenStreetMap" in page.texts(".leaflet-control-attribution")[0]
    page.page.close()
    page.complaints()

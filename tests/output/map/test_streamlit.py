"""A plan in a real Streamlit app, served on loopback."""

import socket
import subprocess
import sys
import time

import pytest

from tests.output.map.pages import Tab

pytestmark = pytest.mark.browser
APP = """
import folium, hubfinder, streamlit as st
from streamlit_folium import st_folium

country = st.radio("Country", ["FJ", "NZ"])
drawn = hubfinder.find_hubs(country, demand="population", offline=True).to_map()
folium.Marker((-17, 179), tooltip="Depot").add_to(drawn)
clicked = st_folium(drawn, height=600, returned_objects=["last_clicked"])["last_clicked"]
st.text(f"Clicked at {clicked and round(clicked['lat'])}")
"""


@pytest.fixture
def app(tmp_path):
    (tmp_path / "app.py").write_text(APP)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = {
        "server.address": "127.0.0.1",
        "server.port": port,
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    command = [sys.executable, "-m", "streamlit", "run", tmp_path / "app.py", *flags]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/"
        finally:
            server.kill()


@pytest.mark.slow
def test_st_folium_shows_the_whole_page_and_reports_a_click(browser, app):
    tab = Tab(browser, viewport={"width": 1300, "height": 1000})
    tab.allowed = (app,)
    page = tab.page
    page.set_default_timeout(90_000)
    page.goto(app)
    frame = page.frame_locator("iframe")
    frame.locator(".hf-label-national").wait_for()
    assert frame.locator("h1 bdi").inner_text() == "Fiji"
    assert frame.locator("img.leaflet-marker-icon").count() == 1
    frame.locator(".hf-handle").press("ArrowUp")
    frame.get_by_text("What-if, not proven.").wait_for()
    frame.locator("#map_div").click(position={"x": 100, "y": 200})
    page.get_by_text("Clicked at -1").wait_for()
    page.get_by_text("NZ").click()
    page.frame_locator("iframe").last.locator("h1", has_text="New Zealand").wait_for()
    # Chromium warns of the permissions that Streamlit gives each frame.
    assert [
        text
        for text in tab.complaints()
        if "Unrecognized feature" not in text and "sandbox" not in text
    ] == []
    page.close()

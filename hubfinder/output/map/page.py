"""The folium map that renders as one self-contained page."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

import folium
from branca.element import Element, Figure
from folium.elements import JSCSSMixin
from jinja2 import Template

from hubfinder.output.map import assets, panel
from hubfinder.output.map.frame import frame_of
from hubfinder.output.map.payload import plan_data
from hubfinder.output.map.tiles import choose_tiles
from hubfinder.planning.result import Result

# Layers that exist in Web Mercator only.
_RASTERS = (
    folium.TileLayer,
    folium.WmsTileLayer,
    folium.raster_layers.ImageOverlay,
    folium.raster_layers.VideoOverlay,
)


def draw(result: Result, *, tiles: str | None = None) -> folium.Map:
    """Return the map of a plan.

    Args:
        result: The plan.
        tiles: A tile provider's name or a URL template. It turns the street layer on.

    Raises:
        InputError: `tiles` is neither.
    """
    return PlanMap(result, tiles)


class _Verbatim(Element):
    """Finished text. folium would compile it as a template: slowly, and obeying any `{{ }}`."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class _Page(Figure):
    """A figure that declares its language, and keeps its script inside the body."""

    _template = Template(
        '<!DOCTYPE html>\n<html lang="en">\n<head>{{ this.header.render(**kwargs) }}\n</head>\n'
        "<body>{{ this.html.render(**kwargs) }}\n"
        "<script>{{ this.script.render(**kwargs) }}\n</script>\n</body>\n</html>\n"
    )


class PlanMap(folium.Map):
    """A folium map whose libraries, background and plan are all in the page."""

    # Only streamlit-folium asks for the script with no options. It places the other parts itself.
    _template = Template(
        "{% macro script(this, options) %}"
        "{{ this._embedded_script() if options is undefined }}{% endmacro %}"
    )

    def __init__(self, result: Result, tiles: str | None) -> None:
        self._tiles = choose_tiles(tiles)
        self._frame = frame_of([result])
        self._result = result
        self._data = plan_data(result, self._frame)
        super().__init__(location=result.barycenter, tiles=None, zoom_snap=0.05)
        self._id = "plan"  # folium draws a random one, and the bytes would differ.
        # Lists of its own: folium's hold links to CDNs, and add_js_link would append to them.
        self.default_js, self.default_css = [], []
        _Page(height="680px").add_child(self)

    def _get_self_bounds(self) -> list[list[float | None]]:
        return [[self._frame.south, self._frame.west], [self._frame.north, self._frame.east]]

    def render(self, **kwargs: Any) -> Any:
        """Put the page's parts into the figure, ahead of the layers that the user has added."""
        figure, name = self.get_root(), self.get_name()
        assert isinstance(figure, Figure), "A map can be rendered only inside a Figure."
        data = self._data | {"tiles": asdict(self._tiles), "hasRaster": _has_raster(self)}
        # Only folium's own elements use jQuery.
        scripts = assets.scripts(with_jquery=bool(self._children or self.default_js))
        for section, text in (
            (figure.header, "\n".join([panel.head(self._result), assets.styles(), scripts])),
            (figure.html, panel.body(self._result, data, name)),
            (figure.script, self._script(kwargs)),
        ):
            section.add_child(_Verbatim(text), name="plan")
        JSCSSMixin.render(self, **kwargs)

    def _script(self, kwargs: dict[str, Any]) -> str:
        create = folium.Map._template.module.script(self, kwargs)
        return f"{create}\nhubfinder.start({self.get_name()});"

    def _embedded_script(self) -> str:
        """Return the script for a host page. It differs between plans, so that the host reloads."""
        digest = hashlib.sha256(json.dumps([self._data, self._result.title]).encode()).hexdigest()
        return f"// {digest}\n{assets.own('embed.js')}\n{self._script({})}"


def _has_raster(element: Element) -> bool:
    return isinstance(element, _RASTERS) or any(map(_has_raster, element._children.values()))

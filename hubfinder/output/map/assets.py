"""The scripts and styles that a page inlines: its own, and the libraries' from their packages."""

import base64
import json
import re
from functools import cache
from importlib.resources import files
from pathlib import Path

from xstatic.pkg import jquery, leaflet

# They share one scope, and each uses only those before it.
_SCRIPTS = (
    "text", "geodesy", "metric", "plan", "spread", "links", "travel", "anywhere", "projection",
    "view", "events", "framing", "sheet", "land", "symbols", "demand", "marks", "labels", "inset",
    "facts", "popups", "table", "search", "handles", "address", "whatif", "keep", "tiles", "layers",
    "start",
)  # fmt: skip


def own(name: str) -> str:
    """Return one of the files in static/."""
    return (files("hubfinder.output.map") / "static" / name).read_text(encoding="utf-8")


@cache
def styles() -> str:
    """Return Leaflet's style sheet, with its pictures inlined, and the page's own."""
    theirs = re.sub(
        r"url\(images/([\w.-]+)\)",
        lambda match: f"url({_picture(match[1])})",
        _library(leaflet.BASE_DIR, "leaflet.css"),
    )
    return f"<style>{theirs}</style>\n<style>\n{own('page.css')}</style>"


@cache
def scripts(with_jquery: bool) -> str:
    """Return the libraries, and the page's own code as the one global `hubfinder`."""
    pin = {
        "iconUrl": _picture("marker-icon.png"),
        "iconRetinaUrl": _picture("marker-icon-2x.png"),
        "shadowUrl": _picture("marker-shadow.png"),
    }
    code = "\n".join(own(f"{name}.js") for name in _SCRIPTS)
    exports = "{ start, startSteps }"
    parts = [
        _licensed(_library(leaflet.BASE_DIR, "leaflet.js"), "leaflet"),
        *([_licensed(_library(jquery.BASE_DIR, "jquery.min.js"), "jquery")] if with_jquery else []),
        f'L.Icon.Default.imagePath = "";\nL.Icon.Default.mergeOptions({json.dumps(pin)});',
        f'const hubfinder = (() => {{\n"use strict";\n{code}\nreturn {exports};\n}})();',
    ]
    return "\n".join(f"<script data-hubfinder>{part}</script>" for part in parts)


def _library(folder: str, name: str) -> str:
    # Developer tools would ask for the source map that the last line names.
    return Path(folder, name).read_text(encoding="utf-8").partition("//# sourceMappingURL=")[0]


def _licensed(code: str, name: str) -> str:
    """Put a library's licence into its first comment, below the copyright notice."""
    return code.replace("*/", f"\n{own(f'{name}-licence.txt')}*/", 1)


def _picture(name: str) -> str:
    content = Path(leaflet.BASE_DIR, "images", name).read_bytes()
    return f"data:image/png;base64,{base64.b64encode(content).decode('ascii')}"

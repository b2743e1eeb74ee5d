"""The files that the commands write."""

import re
import webbrowser
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hubfinder.errors import InputError
from hubfinder.options import CONTINENTS
from hubfinder.options.request import TABLES
from hubfinder.output import export, picture
from hubfinder.output.atomic import check_writable, replacing
from hubfinder.output.export import summary
from hubfinder.plan import Plan
from hubfinder.reporting import Reporter
from hubfinder.sources.ourairports.files import data_files

if TYPE_CHECKING:
    from hubfinder.checking import Check
    from hubfinder.comparing import Comparison
    from hubfinder.sweeping import Sweep

MAP_FOLDER = Path("maps")


def default_map_path(plan: Plan, ending: str = "") -> Path:
    """Return maps/CA.html, maps/US-CA-MX.html, maps/world.html or the like."""
    request = plan.request
    if request["sites"]:
        return MAP_FOLDER / f"{Path(request['sites']).stem}{ending}.html"
    # Continents go by name, as their codes are also those of countries.
    parts = (request.get("region") or request["country"]) + [
        CONTINENTS[code].replace(" ", "") for code in request["continent"]
    ]
    if len(parts) > 8:
        parts = [*parts[:6], f"and-{len(parts) - 6}-more"]
    return MAP_FOLDER / f"{re.sub(r'[^A-Za-z0-9-]', '_', '-'.join(parts)) or 'world'}{ending}.html"


@dataclass
class Targets:
    """The output options of a run, and the files written so far, each with its kind."""

    map_path: str | None
    draw: bool
    tiles: str | None
    open_map: bool
    exports: list[str]
    spokes: bool = False
    written: list[tuple[str, Path]] = field(default_factory=list)

    @classmethod
    def of_summary(
        cls,
        page: str | None,
        draw: bool,
        open_page: bool,
        exports: list[str] | None,
        options: Mapping[str, Any],
    ) -> "Targets":
        """Return those of a sweep, a comparison or a check, once they have passed `check`."""
        targets = cls(page, draw, None, open_page, exports or [])
        targets.check(options, summary.SUFFIXES)
        return targets

    @property
    def _export_paths(self) -> list[Path]:
        return [Path(name).expanduser() for name in self.exports]

    def check(self, options: Mapping[str, Any], suffixes: Collection[str] = export.WRITERS) -> None:
        """Refuse outputs that cannot be written or would destroy an input, before the work."""
        targets = self._export_paths
        for path in targets:
            export.check_target(path, suffixes)
        if self.spokes and not any(path.suffix.lower() == ".geojson" for path in targets):
            raise InputError("--spokes goes with --export FILE.geojson.")
        if self.tiles is not None:
            from hubfinder.output.map.tiles import choose_tiles

            choose_tiles(self.tiles)
        if not self.draw:
            if self.map_path is not None or self.tiles is not None or self.open_map:
                raise InputError("--no-map does not go with --output, --tiles or --open.")
        elif self.map_path is None:
            check_writable(MAP_FOLDER / "map.html")
        else:
            path = Path(self.map_path).expanduser()
            check_writable(path)
            if picture.is_picture(path):
                self._check_picture(path)
            elif path.suffix.lower() in export.WRITERS:
                advice = f" To write {path}, use --export." * (path.suffix.lower() in suffixes)
                raise InputError(f"--output names the HTML map or a picture.{advice}")
            targets.append(path)
        inputs = (options.get(name) for name in ("sites", "weights", *TABLES, "a", "b", "plan"))
        sources = [Path(name).expanduser() for name in inputs if isinstance(name, str)]
        if data := options.get("data"):
            given = Path(data).expanduser()
            sources += [given, *data_files(given)]
        for path in targets:
            if path.exists() and any(s.exists() and path.samefile(s) for s in sources):
                raise InputError(f"Cannot write {path}: it is an input of this run.")

    def _check_picture(self, path: Path) -> None:
        picture.check(path)
        if self.tiles is not None:
            raise InputError("--tiles goes with an HTML map: a picture has no street layer.")

    def write(self, plan: Plan, reporter: Reporter) -> None:
        """Write the exports, then the map."""

        def page() -> str:
            return str(plan.to_map(tiles=self.tiles).get_root().render())

        save = partial(plan.save, spokes=self.spokes)
        self._write("map", save, page, default_map_path(plan), reporter)

    def write_summary(
        self, found: "Sweep | Comparison | Check", usual: Path | None, reporter: Reporter
    ) -> None:
        """Write the exports, then the page. With no `usual` path, there is no page."""
        self._write("page", found.save, found.to_html, usual, reporter)

    def _write(
        self,
        kind: str,
        save: Callable[[Path], None],
        page: Callable[[], str],
        usual: Path | None,
        reporter: Reporter,
    ) -> None:
        for path in self._export_paths:
            reporter.progress(f"Writing {path}")
            save(path)
            self.written.append(("export", path))
        if not self.draw or usual is None:
            return
        reporter.progress(f"Drawing the {kind}")
        path = Path(self.map_path).expanduser() if self.map_path else usual
        if picture.is_picture(path):
            save(path)
        else:
            with replacing(path) as scratch:
                scratch.write_bytes(page().encode())
        self.written.append((kind, path))
        if self.open_map and not webbrowser.open(path.resolve().as_uri()):
            reporter.notice(f"Found no browser to open {path} with.")

"""The files that `hubfinder run` and `hubfinder sweep` write."""

import webbrowser
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hubfinder.errors import InputError
from hubfinder.options import CONTINENTS
from hubfinder.output import export
from hubfinder.output.atomic import check_writable, replacing
from hubfinder.plan import Plan
from hubfinder.reporting import Reporter
from hubfinder.sources.ourairports.files import data_files

if TYPE_CHECKING:
    from hubfinder.sweeping import Sweep

MAP_FOLDER = Path("maps")


def default_map_path(plan: Plan) -> Path:
    """Return maps/CA.html, maps/US-CA-MX.html, maps/world.html or the like."""
    request = plan.request
    if request["sites"]:
        return MAP_FOLDER / f"{Path(request['sites']).stem}.html"
    # Continents go by name, as their codes are also those of countries.
    parts = request["country"] + [
        CONTINENTS[code].replace(" ", "") for code in request["continent"]
    ]
    if len(parts) > 8:
        parts = [*parts[:6], f"and-{len(parts) - 6}-more"]
    return MAP_FOLDER / f"{'-'.join(parts) or 'world'}.html"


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
            if path.suffix.lower() in export.WRITERS:
                raise InputError(f"--output names the HTML map. To write {path}, use --export.")
            targets.append(path)
        inputs = (options[name] for name in ("sites", "weights", "demand"))
        sources = [Path(name).expanduser() for name in inputs if name]
        if data := options["data"]:
            given = Path(data).expanduser()
            sources += [given, *data_files(given)]
        for path in targets:
            if path.exists() and any(s.exists() and path.samefile(s) for s in sources):
                raise InputError(f"Cannot write {path}: it is an input of this run.")

    def write(self, plan: Plan, reporter: Reporter) -> None:
        """Write the exports, then the map."""
        for path in self._export_paths:
            reporter.progress(f"Writing {path}")
            plan.save(path, spokes=self.spokes)
            self.written.append(("export", path))
        if not self.draw:
            return
        reporter.progress("Drawing the map")
        page = plan.to_map(tiles=self.tiles).get_root().render()
        self._write_page("map", page, default_map_path(plan), reporter)

    def write_sweep(self, sweep: "Sweep", reporter: Reporter) -> None:
        """Write the table, then the page."""
        for path in self._export_paths:
            sweep.save(path)
            self.written.append(("export", path))
        if self.draw and (plan := next(filter(None, sweep.plans), None)):
            usual = default_map_path(plan)
            usual = usual.with_stem(f"{usual.stem}-sweep")
            self._write_page("page", sweep.to_html(), usual, reporter)

    def _write_page(self, kind: str, page: str, usual: Path, reporter: Reporter) -> None:
        path = Path(self.map_path).expanduser() if self.map_path else usual
        with replacing(path) as scratch:
            scratch.write_bytes(page.encode())
        self.written.append((kind, path))
        if self.open_map and not webbrowser.open(path.resolve().as_uri()):
            reporter.notice(f"Found no browser to open {path} with.")

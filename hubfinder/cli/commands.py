"""The commands: each parses, calls the Python interface and prints."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import hubfinder
from hubfinder.cli.flags import Countries, GroupedHelp, Json, Quiet, flag, given, with_options
from hubfinder.cli.streams import deliver, reporting
from hubfinder.errors import InputError
from hubfinder.options import OPTIONS, SWEPT_OPTIONS
from hubfinder.options.request import TABLES, flag_of
from hubfinder.options.values import several
from hubfinder.reporting import Reporter

_PLAIN: dict[str, Any] = {
    "add_completion": False,
    "no_args_is_help": True,
    "pretty_exceptions_enable": False,
    "rich_markup_mode": None,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 110},
}
app = typer.Typer(**_PLAIN)
data_app = typer.Typer(help="Show or update the airport data.", **_PLAIN)
app.add_typer(data_app, name="data")


_Page = Annotated[
    str | None, flag("--output", "The page (.html), or a picture: .png, .svg or .pdf.", "FILE")
]
_OpenPage = Annotated[bool, flag("--open", "Open the page, by default in maps/, in a browser.")]
_Tables = Annotated[
    list[str] | None, flag("--export", "Write a .csv, .xlsx, .json or a picture.", "FILE")
]


def _print_version(asked: bool) -> None:
    if asked:
        deliver(f"hubfinder {hubfinder.__version__}\n")
        raise typer.Exit


@app.callback()
def root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """One hub airport a region, as close together as possible, with a proof of optimality."""


@app.command(
    cls=GroupedHelp,
    epilog="""
    hubfinder run CA
    hubfinder run CA --demand population --candidates busy
    hubfinder run BR --demand population --national-hubs 3 --min-runway 2000
    hubfinder run US --demand population --national-hubs 3 --trunk-rate 0.1
    hubfinder run US --flows journeys.csv --national-hub-cost 4e7 --national-hubs auto
    hubfinder run US --demand population --open-hubs 30 --fix LAX,SFO
    hubfinder run AU --demand population --within 200 --cover 90%
    hubfinder run US,CA --fix YVR --alternatives 3 --export hubs.xlsx
    hubfinder run --continent Europe --group-by country
    hubfinder run --sites depots.csv --demand customers.csv
    """,
)
@with_options(OPTIONS)
def run(
    countries: Countries = None,
    explain: Annotated[
        list[str] | None, flag("--explain", "Show a region's next-best sites.", "REGION")
    ] = None,
    output: Annotated[
        str | None,
        flag("--output", "The map: .html (by default in maps/), .png, .svg or .pdf.", "FILE"),
    ] = None,
    no_map: Annotated[bool, flag("--no-map", "Draw no map.")] = False,
    tiles: Annotated[
        str | None, flag("--tiles", "Street tiles to show under the map.", "NAME_OR_URL")
    ] = None,
    open_map: Annotated[bool, flag("--open", "Open the map in a browser.")] = False,
    export: Annotated[
        list[str] | None,
        flag("--export", "Write a .csv, .xlsx, .geojson, .gpkg, .kml, .json or a picture.", "FILE"),
    ] = None,
    spokes: Annotated[bool, flag("--spokes", "Put the lines into a .geojson export too.")] = False,
    as_json: Json = False,
    quiet: Quiet = False,
    **options: Any,
) -> None:
    """Find the hubs, prove them optimal and draw the map.

    Options that take a list may be repeated or comma-separated.
    """
    keywords = given(options, countries)
    from hubfinder.cli import show
    from hubfinder.cli.targets import Targets
    from hubfinder.planning.explanation import check_explicable, find_regions
    from hubfinder.planning.models import parse_request
    from hubfinder.planning.run import answer, prepare

    targets = Targets(output, not no_map, tiles, open_map, export or [], spokes)
    targets.check(keywords)
    with reporting(quiet) as progress:
        reporter = Reporter(progress)
        request = parse_request(**keywords)
        if explain:
            check_explicable(request.objective)
        setting = prepare(request, reporter)
        sites, unserved = setting.model.instance.sites, setting.selection.unserved
        to_explain = find_regions(explain, sites, unserved) if explain else []
        result = answer(setting, reporter)
    plan = hubfinder.Plan(result)
    explanations = {}
    try:
        with reporting(quiet) as progress:
            targets.write(plan, Reporter(progress))
            for region in to_explain if plan.status != "interrupted" else []:
                Reporter(progress).progress(f"Finding the next-best sites in {region}")
                explanations[region] = plan.explain(region)
    finally:
        # The solve may have been long, so a file that fails must not take the plan with it.
        if as_json:
            show.plan_as_json(plan, explanations)
        else:
            show.plan_as_text(
                result, explanations, targets.written, "" if quiet else show.offer(keywords, plan)
            )
    if plan.status == "interrupted":
        raise typer.Exit(130)


@app.command(
    cls=GroupedHelp,
    epilog="""
    hubfinder check canada.json
    hubfinder check --country CA --demand population --fix-national YYZ,YUL,YVR
    hubfinder check --country CA --demand population --hubs YVR,YYC,YWG,YYZ,YUL,YHZ
    """,
)
@with_options(
    name for name in OPTIONS if name not in ("fix", "alternatives", "presolve", "gap", "time_limit")
)
def check(
    plan: Annotated[
        str | None,
        typer.Argument(metavar="[PLAN.json]", help="A saved plan, or the country of a network."),
    ] = None,
    hubs: Annotated[
        list[str] | None,
        flag("--hubs", "The hubs of an existing network.", "CODE,...", "What to check"),
    ] = None,
    output: _Page = None,
    open_map: _OpenPage = False,
    export: _Tables = None,
    as_json: Json = False,
    quiet: Quiet = False,
    **options: Any,
) -> None:
    """Prove a saved plan again, or measure existing hubs.

    The exit status is 1 if a saved plan claims something that is untrue.
    """
    keywords = given(options)
    is_audit = bool(hubs) or "fix_national" in keywords
    if is_audit and plan and not plan.lower().endswith(".json") and not Path(plan).is_file():
        keywords, plan = given(options, [plan]), None
    if (plan is None) != is_audit:
        raise InputError(
            "Give either a saved plan, or --hubs or --fix-national with --country or --sites."
        )
    if plan is not None:
        keywords = {name: new for name, new in keywords.items() if new != OPTIONS[name].default}
        for name in sorted(
            keywords.keys() - {"data", "sites", *TABLES, "offline", "refresh", "title"}
        ):
            raise InputError(f"A saved plan holds its own {flag_of(name)}.")
    from hubfinder.cli import show
    from hubfinder.cli.targets import MAP_FOLDER, Targets

    targets = Targets.of_summary(
        output, output is not None or open_map, open_map, export, keywords | {"plan": plan}
    )
    with reporting(quiet) as progress:
        if plan is None:
            verdict = hubfinder.check_hubs(hubs=hubs or [], **keywords, progress=progress)
        else:
            verdict = hubfinder.check_plan(plan, **keywords, progress=progress)
    try:
        with reporting(quiet) as progress:
            targets.write_summary(verdict, MAP_FOLDER / "check.html", Reporter(progress))
    finally:
        if as_json:
            show.as_json(verdict.to_dict())
        else:
            show.summary_as_text(verdict, targets.written)
    if verdict.faults:
        raise typer.Exit(1)


@app.command(
    cls=GroupedHelp,
    epilog="""
    hubfinder sweep BR --demand population --national-hubs 1..8
    hubfinder sweep US --demand population --national-hubs 3 --max-leg 2000..5000:1000
    hubfinder sweep CA --demand population --min-runway 1500,2500,3500 --export runways.xlsx
    """,
)
@with_options((name for name in OPTIONS if name != "alternatives"), SWEPT_OPTIONS)
def sweep(
    countries: Countries = None,
    output: _Page = None,
    no_map: Annotated[bool, flag("--no-map", "Write no page.")] = False,
    open_map: _OpenPage = False,
    export: _Tables = None,
    as_json: Json = False,
    quiet: Quiet = False,
    **options: Any,
) -> None:
    """Plan for several values of one option, and draw the curve."""
    keywords = given(options, countries)
    for name in keywords.keys() & set(SWEPT_OPTIONS):
        keywords[name] = several(
            flag_of(name), keywords[name], OPTIONS[name].metadata["option"].kind
        )
    from hubfinder.cli import show
    from hubfinder.cli.targets import Targets, default_map_path

    targets = Targets.of_summary(output, not no_map, open_map, export, keywords)
    with reporting(quiet) as progress:
        found = hubfinder.sweep(**keywords, progress=progress)
    try:
        with reporting(quiet) as progress:
            first = next(filter(None, found.plans), None)
            usual = default_map_path(first, "-sweep") if first else None
            targets.write_summary(found, usual, Reporter(progress))
    finally:
        if as_json:
            show.as_json(found.to_dict())
        else:
            show.summary_as_text(found, targets.written)
    if (found.table["status"] == "interrupted").any():
        raise typer.Exit(130)
    if not any(found.plans):
        raise InputError("No value of the sweep has a plan.")


@app.command()
def compare(
    a: Annotated[str, typer.Argument(metavar="A.json", help="A saved plan.")],
    b: Annotated[str, typer.Argument(metavar="B.json", help="Another.")],
    output: _Page = None,
    open_map: _OpenPage = False,
    export: _Tables = None,
    title: Annotated[str | None, flag("--title", "The title of the page.", "TEXT")] = None,
    as_json: Json = False,
) -> None:
    """Say what sets two saved plans apart."""
    from hubfinder.cli import show
    from hubfinder.cli.targets import MAP_FOLDER, Targets

    draws = output is not None or open_map
    targets = Targets.of_summary(output, draws, open_map, export, {"a": a, "b": b})
    comparison = hubfinder.compare(a, b, title=title)
    with reporting(quiet=False):
        targets.write_summary(comparison, MAP_FOLDER / "comparison.html", Reporter())
    if as_json:
        show.as_json(comparison.to_dict())
    else:
        show.comparison_as_text(comparison, targets.written)


@app.command(cls=GroupedHelp)
@with_options(["country", "data", "offline", "refresh", "min_runway", "paved", "only"])
def regions(
    countries: Countries = None, as_json: Json = False, quiet: Quiet = False, **options: Any
) -> None:
    """List a country's regions, with their candidates in each preset."""
    keywords = given(options, countries)
    if "country" not in keywords:
        raise InputError("Name a country, as in --country CA.")
    from hubfinder.cli import show

    with reporting(quiet) as progress:
        counts = hubfinder.list_regions(**keywords, progress=progress)
    if as_json:
        show.as_json({"format_version": 1, "regions": counts.to_dict("records")})
    else:
        show.regions_as_text(counts)


@data_app.command()
def status(as_json: Json = False) -> None:
    """Show the source, date, rows, checksum and place of the data at hand."""
    from hubfinder import sources
    from hubfinder.cli import show

    with reporting(quiet=False):
        found = sources.data_status()
    show.data_status(asdict(found), as_json)


@data_app.command()
def update(as_json: Json = False, quiet: Quiet = False) -> None:
    """Download the data now. The exit status is 1 if that fails."""
    from hubfinder import sources
    from hubfinder.cli import show

    with reporting(quiet) as progress:
        found = sources.update_data(reporter=Reporter(progress))
    show.data_status(asdict(found), as_json)

"""The commands: each parses, calls the Python interface and prints."""

from dataclasses import asdict, fields
from typing import Annotated, Any

import typer

import hubfinder
from hubfinder.cli import flags as o
from hubfinder.cli.streams import deliver, reporting
from hubfinder.errors import InputError
from hubfinder.options import DEFAULT_GAP, Request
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


def _keywords(arguments: dict[str, Any]) -> dict[str, Any]:
    """Return those of a command's arguments that are keywords of `find_hubs` and not defaults."""
    given = arguments | {"presolve": not arguments.get("no_presolve")}
    return {
        field.name: given[field.name]
        for field in fields(Request)
        if given.get(field.name, field.default) not in (field.default, [])
    }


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


@app.command()
def run(
    country: o.Country = None,
    continent: o.Continent = None,
    world: o.World = False,
    sites: o.Sites = None,
    candidates: o.Candidates = "scheduled",
    fill_regions: o.FillRegions = False,
    group_by: o.GroupBy = "region",
    crs: o.Crs = None,
    weights: o.Weights = None,
    cost_column: o.CostColumn = None,
    fix: o.Fix = None,
    exclude: o.Exclude = None,
    skip_region: o.SkipRegion = None,
    hub_at: o.HubAt = "barycenter",
    alternatives: o.Alternatives = 0,
    explain: o.Explain = None,
    method: o.Method = "sadmm",
    no_presolve: o.NoPresolve = False,
    gap: o.Gap = DEFAULT_GAP,
    time_limit: o.TimeLimit = None,
    data: o.Data = None,
    offline: o.Offline = False,
    refresh: o.Refresh = False,
    region_column: o.RegionColumn = None,
    name_column: o.NameColumn = None,
    latitude_column: o.LatitudeColumn = None,
    longitude_column: o.LongitudeColumn = None,
    id_column: o.IdColumn = None,
    output: o.Output = None,
    no_map: o.NoMap = False,
    tiles: o.Tiles = None,
    open_map: o.Open = False,
    export: o.Export = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Find the hubs, prove them optimal and draw the map.

    Options that take a list may be repeated or comma-separated.
    """
    keywords = _keywords(locals())
    from hubfinder.cli import show
    from hubfinder.cli.targets import Outputs
    from hubfinder.planning.explanation import find_regions

    outputs = Outputs(output, not no_map, tiles, open_map, export or [])
    outputs.check([sites, weights], data)
    with reporting(quiet) as progress:
        plan = hubfinder.find_hubs(**keywords, progress=progress)
    to_explain = find_regions(plan._result, explain or [])
    explanations = {}
    try:
        with reporting(quiet) as progress:
            outputs.write(plan, Reporter(progress))
            for region in to_explain if plan.status != "interrupted" else []:
                Reporter(progress).progress(f"Finding the next-best sites in {region}")
                explanations[region] = plan.explain(region)
    finally:
        # The solve may have been long, so a file that fails must not take the plan with it.
        if as_json:
            show.plan_as_json(plan, explanations)
        else:
            show.plan_as_text(plan, explanations, outputs.written)
    if plan.status == "interrupted":
        raise typer.Exit(130)


@app.command()
def check(
    plan: Annotated[o.Text, typer.Argument(metavar="[PLAN.json]", help="A saved plan.")] = None,
    hubs: o.Hubs = None,
    country: o.Country = None,
    continent: o.Continent = None,
    world: o.World = False,
    sites: o.Sites = None,
    candidates: o.Candidates = "scheduled",
    fill_regions: o.FillRegions = False,
    group_by: o.GroupBy = "region",
    crs: o.Crs = None,
    weights: o.Weights = None,
    cost_column: o.CostColumn = None,
    exclude: o.Exclude = None,
    skip_region: o.SkipRegion = None,
    hub_at: o.HubAt = "barycenter",
    method: o.Method = "sadmm",
    data: o.Data = None,
    offline: o.Offline = False,
    refresh: o.Refresh = False,
    region_column: o.RegionColumn = None,
    name_column: o.NameColumn = None,
    latitude_column: o.LatitudeColumn = None,
    longitude_column: o.LongitudeColumn = None,
    id_column: o.IdColumn = None,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """Prove a saved plan again, or measure existing hubs.

    The exit status is 1 if a saved plan claims something that is untrue.
    """
    keywords = _keywords(locals())
    if (plan is None) == (not hubs):
        raise InputError("Give either a saved plan, or --hubs with --country or --sites.")
    if plan is not None and (
        extra := sorted(keywords.keys() - {"data", "sites", "offline", "refresh"})
    ):
        raise InputError(f"A saved plan holds its own --{extra[0].replace('_', '-')}.")
    from hubfinder.cli import show

    with reporting(quiet) as progress:
        if plan is None:
            verdict = hubfinder.check_hubs(hubs=hubs or [], **keywords, progress=progress)
        else:
            verdict = hubfinder.check_plan(plan, **keywords, progress=progress)
    if as_json:
        show.as_json(verdict.to_dict())
    else:
        show.check_as_text(verdict)
    if verdict.faults:
        raise typer.Exit(1)


@app.command()
def regions(
    country: o.Country = None,
    data: o.Data = None,
    offline: o.Offline = False,
    refresh: o.Refresh = False,
    as_json: o.Json = False,
    quiet: o.Quiet = False,
) -> None:
    """List a country's regions, with their candidates in each preset."""
    keywords = _keywords(locals())
    if not country:
        raise InputError("Name a country with --country.")
    from hubfinder.cli import show

    with reporting(quiet) as progress:
        counts = hubfinder.list_regions(**keywords, progress=progress)
    if as_json:
        show.as_json({"format_version": 1, "regions": counts.to_dict("records")})
    else:
        show.regions_as_text(counts)


@data_app.command()
def status(as_json: o.Json = False) -> None:
    """Show the source, date, rows, checksum and place of the data at hand."""
    from hubfinder import sources
    from hubfinder.cli import show

    with reporting(quiet=False):
        found = sources.data_status()
    show.data_status(asdict(found), as_json)


@data_app.command()
def update(as_json: o.Json = False, quiet: o.Quiet = False) -> None:
    """Download the data now. The exit status is 1 if that fails."""
    from hubfinder import sources
    from hubfinder.cli import show

    with reporting(quiet) as progress:
        found = sources.update_data(reporter=Reporter(progress))
    show.data_status(asdict(found), as_json)

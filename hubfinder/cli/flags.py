"""The options of the commands, each declared once."""

from typing import Annotated, Any

import typer


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def _switch(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text)


Text = str | None
Texts = list[str] | None

Country = Annotated[Texts, _option("--country", "CA", "ISO code or English name; one or several.")]
Continent = Annotated[Texts, _option("--continent", "EU", "A continent, by code or name.")]
World = Annotated[bool, _switch("--world", "Every country.")]
Sites = Annotated[
    Text, _option("--sites", "FILE", "Your own sites: CSV, TSV, xlsx, GeoJSON or GeoPackage.")
]
Candidates = Annotated[
    str, _option("--candidates", "NAME", "scheduled, large, major, airports or all.")
]
FillRegions = Annotated[
    bool, _switch("--fill-regions", "Give an empty region the candidates of a wider preset.")
]
GroupBy = Annotated[str, _option("--group-by", "NAME", "region, country, continent or a column.")]
Crs = Annotated[
    Text, _option("--crs", "CRS", "A projected CRS, or aeqd. By default geocentric coordinates.")
]
Weights = Annotated[Text, _option("--weights", "FILE", "A table of region and weight.")]
CostColumn = Annotated[Text, _option("--cost-column", "NAME", "The column of site costs, in km2.")]
Fix = Annotated[Texts, _option("--fix", "CODE", "A site that must be its region's hub.")]
Exclude = Annotated[Texts, _option("--exclude", "CODE", "A site that is no candidate.")]
SkipRegion = Annotated[Texts, _option("--skip-region", "CODE", "A region that gets no hub.")]
HubAt = Annotated[
    str, _option("--hub-at", "WHERE", "barycenter, or airport for a centre that is a candidate.")
]
Alternatives = Annotated[int, _option("--alternatives", "N", "Also rank the N next-best plans.")]
Explain = Annotated[Texts, _option("--explain", "REGION", "Show a region's next-best sites.")]
Hubs = Annotated[Texts, _option("--hubs", "CODE,...", "The hubs of an existing network.")]

Method = Annotated[str, _option("--method", "NAME", "sadmm, search or auto.")]
NoPresolve = Annotated[bool, _switch("--no-presolve", "Run sADMM on every candidate.")]
Gap = Annotated[float, _option("--gap", "G", "The relative gap that counts as optimal.")]
TimeLimit = Annotated[
    float | None, _option("--time-limit", "SECONDS", "Then deliver the best plan so far.")
]

Data = Annotated[Text, _option("--data", "PATH", "An OurAirports airports file, or its folder.")]
Offline = Annotated[bool, _switch("--offline", "Use the cache or the bundled snapshot.")]
Refresh = Annotated[bool, _switch("--refresh", "Download even if the cache is fresh.")]
RegionColumn = Annotated[Text, _option("--region-column", "NAME", "Its header in --sites.")]
NameColumn = Annotated[Text, _option("--name-column", "NAME", "Likewise.")]
LatitudeColumn = Annotated[Text, _option("--latitude-column", "NAME", "Likewise.")]
LongitudeColumn = Annotated[Text, _option("--longitude-column", "NAME", "Likewise.")]
IdColumn = Annotated[Text, _option("--id-column", "NAME", "Likewise.")]

Output = Annotated[Text, _option("--output", "MAP.html", "The map's path, by default in maps/.")]
NoMap = Annotated[bool, _switch("--no-map", "Draw no map.")]
Tiles = Annotated[Text, _option("--tiles", "NAME_OR_URL", "Street tiles to show under the map.")]
Open = Annotated[bool, _switch("--open", "Open the map in a browser.")]
Export = Annotated[
    Texts, _option("--export", "FILE", "Write a .csv, .xlsx, .geojson, .gpkg or .json file.")
]
Json = Annotated[bool, _switch("--json", "Print JSON instead of text.")]
Quiet = Annotated[bool, _switch("--quiet", "Show no progress and no notices.")]

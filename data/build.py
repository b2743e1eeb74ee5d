"""Builds the data that ships with hubfinder. README.md in this folder names the sources."""

import argparse
import datetime
from pathlib import Path

from hubfinder.errors import HubfinderError

PACKAGE = Path(__file__).parent / "hubfinder_data"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    snapshot = commands.add_parser("snapshot", help="the airports, from OurAirports")
    snapshot.add_argument("source", type=Path, metavar="FOLDER", help="holds the CSV files")
    snapshot.add_argument(
        "--date",
        type=datetime.date.fromisoformat,
        help="the day of the data (default: the day on which the airports file last changed)",
    )
    snapshot.add_argument("--output", type=Path, default=PACKAGE / "snapshot.zip")
    outlines = commands.add_parser("outlines", help="the map's background, from Natural Earth")
    outlines.add_argument("source", type=Path, metavar="FILE", help="world_map.gpkg")
    outlines.add_argument("--output", type=Path, default=PACKAGE / "outlines.json")
    towns = commands.add_parser("towns", help="the towns of the world, from GeoNames")
    towns.add_argument("source", type=Path, metavar="FOLDER", help="holds the three files")
    towns.add_argument("--output", type=Path, default=PACKAGE / "towns.npz")
    traffic = commands.add_parser("traffic", help="how busy airports are, from OpenTravelData")
    traffic.add_argument("source", type=Path, metavar="FILE", help="optd_por_public.csv")
    traffic.add_argument("--output", type=Path, default=PACKAGE / "traffic.csv.gz")
    return parser


def main() -> None:
    """Run the command line."""
    parser = _parser()
    options = parser.parse_args()
    try:
        if options.command == "snapshot":
            from snapshot import build_snapshot

            build_snapshot(options.source, options.output, options.date)
        elif options.command == "towns":
            from towns import build_towns

            build_towns(options.source, options.output)
        elif options.command == "traffic":
            from traffic import build_traffic

            build_traffic(options.source, options.output)
        else:
            from outlines import build_outlines

            build_outlines(options.source, options.output)
    except (HubfinderError, OSError) as error:
        parser.exit(2, f"{error}\n")
    print(f"Wrote {options.output}: {options.output.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()

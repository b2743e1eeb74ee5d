"""Past a limit comes a refusal that says what to do, and it comes before the memory is used."""

import gzip
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from hubfinder.errors import InputError
from hubfinder.sources import load_sites
from hubfinder.tables import limits
from tests.tables.test_formats import HEADER, saved, workbook

TOP = ",".join(HEADER) + "\n"
# Reads each file with 700 MB of address space beyond what the imports took.
CAPPED = """
import resource, sys
import openpyxl
from hubfinder.errors import InputError
from hubfinder.sources import load_sites
from hubfinder.reporting import Reporter
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 700_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        load_sites(path, reporter=Reporter())
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on address space")
@pytest.mark.slow
def test_oversized_files_are_refused_under_a_cap_on_memory_and_time(write, tmp_path):
    with (tmp_path / "sparse.csv").open("wb") as stream:
        stream.truncate(5_000_000_000)
    with zipfile.ZipFile(
        tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as book:
        book.writestr("[Content_Types].xml", "")
        with book.open("xl/sharedStrings.xml", "w") as member:
            for _ in range(31):
                member.write(bytes(10_000_000))
    with zipfile.ZipFile(tmp_path / "row.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("[Content_Types].xml", "")
        book.writestr("xl/worksheets/sheet1.xml", f"<row>{'<c/>' * 10_000_000}</row>")
    files = {
        tmp_path / "row.xlsx": "1,000 columns",
        tmp_path / "sparse.csv": "holds more than the limit of 300 MB",
        tmp_path / "bomb.xlsx": "unpacks to more than the limit of 300 MB",
        write(gzip.compress(bytes(10_000_000)) * 500, "bomb.gz"): "unpacks to more than",
        write(TOP + "a\n" * 10_000_000, "rows.csv"): "2,000,000 rows",
        write(TOP + "," * 50_000_000, "line.csv"): "row 2: the line is longer than",
        write(TOP[:-1] + ",a" * 2000, "wide.csv"): "1,000 columns",
        write(TOP[:-1] + ",a" * 900 + "\n" + "a\n" * 1_000_000, "cells.csv"): "30,000,000 cells",
        write(TOP + f"A,1,{'x' * 100_001},1,2", "field.csv"): "row 2: a cell is longer than",
        write(TOP + f'A,1,"{"x" * 900_000}",1,2', "quoted.csv"): "row 2: a cell is longer than",
        write('{"features": [' + "{}," * 15_000_000, "many.json"): "2,000,000 rows",
    }
    command = [sys.executable, "-c", CAPPED, *map(str, files)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr
    for line, words in zip(done.stdout.splitlines(), files.values(), strict=True):
        assert words in line


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json", "frame"])
@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_ROWS", 20), ("MAX_CELLS", 100), ("MAX_FIELD", 30)]
)
def test_each_format_is_admitted_at_a_limit_and_refused_past_it(
    kind, limit, value, write, reporter, monkeypatch
):
    def load(count, length):
        rows = [["A", i, "x" * length, 1, 2] for i in range(count)]
        frame = pd.DataFrame(rows, columns=HEADER)
        source = {
            "csv": lambda: write(frame.to_csv(index=False)),
            "xlsx": lambda: write(saved(workbook([HEADER, *rows]))),
            "json": lambda: write(frame.to_json(orient="records")),
            "frame": lambda: frame,
        }[kind]()
        return load_sites(source, reporter=reporter)

    monkeypatch.setattr(limits, limit, value)
    assert len(load(20, 30).sites) == 20
    with pytest.raises(InputError, match=f"the limit of {value}"):
        load(21, 31)

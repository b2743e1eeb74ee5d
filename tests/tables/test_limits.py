"""Past a limit comes a refusal that says what to do, and it comes before the memory is used."""

import gzip
import os
import subprocess
import sys
import zipfile

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from hubfinder.errors import InputError
from hubfinder.sources import load_sites
from hubfinder.tables import limits
from tests.tables.test_formats import HEADER, saved, workbook

TOP = ",".join(HEADER) + "\n"
# Reads each file with 700 MB of address space beyond what the imports took.
CAPPED = """
import resource, sys
import geopandas, openpyxl, pyarrow.compute, pyarrow.parquet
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


needs_cap = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on address space")


def assert_refused_under_the_cap(files):
    command = [sys.executable, "-c", CAPPED, *map(str, files)]
    # Arrow's own allocator reserves address space that it never uses.
    env = os.environ | {"ARROW_DEFAULT_MEMORY_POOL": "system"}
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=120, check=False, env=env
    )
    assert done.returncode == 0, done.stderr
    for line, words in zip(done.stdout.splitlines(), files.values(), strict=True):
        assert words in line


def ods(path, rows):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", f'<table:table table:name="a">{rows}</table:table>')
    return path


def ods_row(text, rows=1, cells=1):
    return (
        f"<table:table-row table:number-rows-repeated='{rows}'><table:table-cell "
        f'table:number-columns-repeated="{cells}" office:value-type="string">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row>"
    )


@needs_cap
@pytest.mark.slow
def test_small_files_that_unpack_to_gigabytes_are_refused_under_the_cap(tmp_path):
    long, spaces = "x" * 10_000, '<text:s text:c="2000000000"/>'
    empty = '<table:table-row table:number-rows-repeated="1"/>'
    files = {
        ods(tmp_path / "rows.ods", ods_row(long, rows=1_000_000)): "unpacks to more than",
        ods(tmp_path / "cells.ods", ods_row(long, 1000, 1000)): "unpacks to more than",
        ods(tmp_path / "after.ods", empty + ods_row(long, 1_000_000)): "unpacks to more than",
        ods(tmp_path / "spaces.ods", ods_row(spaces)): "unpacks to more than",
    }
    texts = pa.DictionaryArray.from_arrays(pa.repeat(0, 1_000_000), [long])
    lists = pa.ListArray.from_arrays([0, 1_000_000], texts)
    for name, column in (("texts", texts), ("lists", lists)):
        pq.write_table(pa.table({"name": column}), tmp_path / name, store_schema=False)
        files[tmp_path / name] = "unpacks to more than"
    alike = pa.table({"name": pa.chunked_array([pa.repeat(long, 1000)] * 100)})
    delta = {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}
    pq.write_table(alike, tmp_path / "delta", **delta)
    files[tmp_path / "delta"] = "unpacks to more than"
    for at, corners in enumerate([[(65_535, 255)], [(65_535, 0), (0, 255)]]):
        sheet = (book := xlwt.Workbook()).add_sheet("Sites")
        for row, column in [(0, 0), *corners]:
            sheet.write(row, column, "x")
        book.save(tmp_path / f"{at}.xls")
        files[tmp_path / f"{at}.xls"] = "stray cell far from its table, as far as row 65,536"
    assert all(path.stat().st_size < 1_000_000 for path in files)
    assert_refused_under_the_cap(files)


@needs_cap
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
    assert_refused_under_the_cap(files)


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


def test_parquet_with_a_damaged_footer_does_not_end_the_process(tmp_path):
    frame = pd.DataFrame({"name": ["A", "B"], "region": ["X", "Y"], "lat": 1.5, "lon": 2.5})
    path = tmp_path / "sites.parquet"
    # The schema now calls a column required, and the column's own metadata contradicts that.
    path.write_bytes(frame.to_parquet().replace(b"%\2\x18\3lat", b"%\0\x18\3lat"))
    command = [sys.executable, "-m", "hubfinder", "run", "--sites", str(path), "--offline"]
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=tmp_path)
    assert done.returncode == 2, done.stderr
    assert "damaged" in done.stderr

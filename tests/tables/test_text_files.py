"""A text file reads the same however it was saved, or is refused with its row and the cause."""

import csv
import gzip
import io
import unicodedata

import pandas as pd
import pytest

from hubfinder.errors import InputError
from hubfinder.reporting import Reporter
from hubfinder.sources import load_sites

HEADER = "region,id,name,latitude,longitude\n"
ROW = "A,1,One,45.5,-73.5\n"


def rewrite(text, delimiter=",", cell=str, **options):
    out = io.StringIO()
    rows = ([cell(value) for value in row] for row in csv.reader(io.StringIO(text)))
    csv.writer(out, delimiter=delimiter, lineterminator="\n", **options).writerows(rows)
    return out.getvalue()


def comma(value):
    return value.replace(".", ",")


SAME = {
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "two byte-order marks": lambda t: "\ufeff\ufeff" + rewrite(t, quoting=csv.QUOTE_ALL),
    "UTF-16 with tabs": lambda t: rewrite(t, "\t").encode("utf-16"),
    "UTF-16 big-endian": lambda t: ("\ufeff" + t).encode("utf-16-be"),
    "UTF-16 unmarked": lambda t: t.encode("utf-16-le"),
    "UTF-16 big-endian unmarked": lambda t: t.encode("utf-16-be"),
    "UTF-32": lambda t: t.encode("utf-32"),
    "gzip": lambda t: gzip.compress(t.encode(), mtime=0),
    "CR LF": lambda t: t.replace("\n", "\r\n"),
    "CR": lambda t: t.replace("\n", "\r"),
    "CR CR LF": lambda t: t.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "DOS end of file": lambda t: t + "\x1a",
    "semicolons and decimal commas": lambda t: rewrite(t, ";", comma),
    "quoted decimal commas": lambda t: rewrite(t, ",", comma),
    "bars": lambda t: rewrite(t, "|"),
    "rows saved as one column": lambda t: "".join(
        '"{}"\n'.format(line.replace('"', '""')) for line in t.splitlines()
    ),
    "sep line": lambda t: "sep=;\n" + rewrite(t, ";"),
    "rare sep line": lambda t: '"sep=^"\n' + rewrite(t, "^"),
    "outdated sep line": lambda t: "sep=;\n" + t,
    "title": lambda t: "Depots, by region; 2024\nExported today,,,,\n\n" + t,
    "empty rows": lambda t: "\n" * 200 + t.replace("\n", "\n,,,,\n \n"),
    "empty columns": lambda t: "".join(f",{line},,\n" for line in t.splitlines()),
    "trailing commas under the header": lambda t: t.replace("\n", ",\n").replace(",\n", "\n", 1),
    "stray spaces": lambda t: rewrite(t, cell=lambda v: f" {v}\xa0\u200b"),
    "spaces round quotes": lambda t: rewrite(t, quoting=csv.QUOTE_ALL).replace('","', '" , "'),
    "decomposed accents": lambda t: unicodedata.normalize("NFD", t),
    "typeset minus": lambda t: t.replace(",-", ",−"),
    "other headers": lambda t: t.replace(HEADER, "Province,Site ID,SITE_NAME,Lat (°N),lng\n"),
    "header twice": lambda t: t.replace("Ontario,O1", HEADER + "Ontario,O1"),
    "codes kept from Excel": lambda t: t.replace("007", '="007"'),
    "NUL after a value": lambda t: t.replace("yard", "yard\0\0"),
    "Markdown": lambda t: "```\n{}```".format(
        "".join(f"| {line} |\n" for line in rewrite(t, "|").splitlines()).replace(
            "\n", "\n|---|---|---|---|---|\n", 1
        )
    ),
}


@pytest.fixture
def clean(cases):
    return (cases / "sites.csv").read_text(encoding="utf-8")


@pytest.fixture
def load(write, reporter):
    return lambda content: load_sites(write(content), reporter=reporter).sites


def test_the_clean_file_reads_as_pandas_reads_it(clean, load):
    peer = pd.read_csv(io.StringIO(clean), dtype={"id": str}, keep_default_na=False)
    ours = load(clean)[["region", "ident", "name", "latitude", "longitude"]]
    assert ours.to_numpy().tolist() == peer.to_numpy().tolist()


@pytest.mark.parametrize("name", SAME)
def test_the_same_sites_however_saved(name, clean, load, reporter):
    pd.testing.assert_frame_equal(load(SAME[name](clean)), load(clean), check_exact=True)
    assert reporter.notices == []


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Québec", "Dépôt Val-d’Or", "Sept-Îles"]),
        ("cp1252", ["São Paulo", "Málaga", "Köln", "Tromsø", "Ísafjörður", "Liège", "A Coruña"]),
        ("cp1252", ["Zürich"]),
        ("cp1252", ["Dépôt n°2", "Å", "«Île»"]),
        ("cp1250", ["Łódź", "Kraków", "Gdańsk"]),
        ("cp1250", ["Plzeň", "České Budějovice", "Přerov"]),
        ("cp1254", ["İzmir", "Muğla", "Şanlıurfa", "Eskişehir"]),
        ("cp1257", ["Šiauliai", "Panevėžys", "Biržai", "Rīga"]),
        ("mac_roman", ["Québec", "Dépôt Montréal", "Sept-Îles"]),
        ("cp850", ["Québec", "Dépôt Montréal", "Köln"]),
        ("cp1251", ["Москва", "Санкт-Петербург", "Новосибирск"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Ηράκλειο"]),
        ("cp1255", ["תל אביב", "ירושלים", "חיפה", "באר שבע"]),
        ("cp1256", ["القاهرة", "الرياض", "الدار البيضاء"]),
        ("cp932", ["東京", "大阪センター", "さいたま"]),
        ("gbk", ["北京", "上海仓库", "广州"]),
        ("cp949", ["서울", "부산 물류센터", "인천"]),
        ("cp950", ["台北", "高雄倉庫", "台中"]),
    ],
)
def test_code_pages_are_recognised_and_named(page, names, load, reporter):
    text = HEADER + "".join(f"A,{i},{name},45°30'N,-73\n" for i, name in enumerate(names))
    text = text if page == "cp1252" else text.replace("°30'N", ".5")
    sites = load(text.encode(page))
    assert (sites["name"].tolist(), set(sites["latitude"])) == (names, {45.5})
    (notice,) = reporter.notices
    assert "save the file as UTF-8" in notice


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ('"Two\nlines"', "Two\nlines"),
        ('"12 Main St, Unit 4\nToronto, ON"', "12 Main St, Unit 4\nToronto, ON"),
        (
            '"12 Main St, Unit 4, Dock B\nToronto, ON, CA"',
            "12 Main St, Unit 4, Dock B\nToronto, ON, CA",
        ),
        ('"Big" yard', '"Big" yard'),
        ('6" pipe yard', '6" pipe yard'),
        (r'"The \"Big\", yard"', 'The "Big", yard'),
        ("#1 yard", "#1 yard"),
        ("null", "null"),
    ],
)
def test_names_stay_as_written(written, name, load):
    assert load(HEADER + ROW + f"A,2,{written},46,-74\nB,3,Last,1,2")["name"].tolist() == [
        "One",
        name,
        "Last",
    ]


def test_awkward_names_stay_as_written(cases):
    path = cases / "awkward-names.csv"
    with path.open(encoding="utf-8", newline="") as stream:
        expected = [row["name"] for row in csv.DictReader(stream)]
    assert load_sites(path, reporter=Reporter()).sites["name"].tolist() == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "sites.csv is empty"),
        (" \n,,\n", "sites.csv is empty"),
        ('"Depots\n' + HEADER + ROW, "row 1: a quotation mark"),
        (HEADER, "a header but no sites"),
        (ROW + ROW, "no region column"),
        (HEADER + ROW + "A,2,Two,45,5,-73,5\n", "row 3: 7 cells under a header of 5"),
        (HEADER + 'A,2,"Two,45,-73\n' + ROW, "row 2: a quotation mark"),
        (HEADER + 'A,2,"Two,45,-73\n' + ROW + 'A,3,Three",45,-73\n', "row 2: a quotation mark"),
        (HEADER + 'A,2,"Two\nlines",45,-73\n\nA,3,Three,,\n', "row 5: the latitude is missing"),
        (HEADER + ROW + "A\n", "row 3: the latitude is missing"),
        (ROW + HEADER + "B,2,Two,1,2\n", "row 1: this looks like data"),
        ((HEADER + "A,1,é,1,2\n").encode() + b"A,2,\xe9,1,2\n", "row 3: this is not UTF-8"),
        ((HEADER + ROW).encode("utf-16")[:-1], "row 2: this is not UTF-16"),
        (HEADER + ROW * 200 + "A,2,T\0\0\0wo,1,2\n", "row 202: zero bytes"),
        (gzip.compress((HEADER + ROW).encode())[:-5], "damaged or cut short"),
        (bytes(range(256)) * 4, "is not a text table"),
        (b"\xd0\xcf\x11\xe0" + bytes(50), "or has a password"),
        ("<html><body>Sign in</body></html>", "a web page"),
    ],
)
def test_what_is_broken_is_refused_with_its_row(content, words, load):
    with pytest.raises(InputError, match=words):
        load(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            HEADER + ROW + "\nSource: survey\nAll rights reserved\n",
            "row 4 ('Source: survey'), row 5",
        ),
        (HEADER + "# checked in May, twice\n" + ROW, "row 2 ('# checked in May')"),
        (HEADER[:-1] + ",cost\n" + ROW, "fewer cells than the header in row 2"),
        (HEADER[:-1] + ",\n" + ROW[:-1] + ",5\n", "row 2: '5' stands under no header"),
    ],
)
def test_what_is_set_aside_or_assumed_gets_a_notice(content, words, load, reporter):
    assert load(content)["ident"].tolist() == ["1"]
    (notice,) = reporter.notices
    assert words in notice


def test_paths_that_are_no_file(write, tmp_path, reporter):
    write(HEADER + ROW)
    for source, words in (
        (tmp_path / "site.csv", "There is no file .* Did you mean sites.csv?"),
        (tmp_path, "is a folder"),
        ("https://example.invalid/sites.csv", "only local files"),
        ("a\0b", "cannot be read"),
        ([1, 2], "must be a path or a DataFrame"),
    ):
        with pytest.raises(InputError, match=words):
            load_sites(source, reporter=reporter)

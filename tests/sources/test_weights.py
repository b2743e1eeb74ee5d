"""Weights, and with them the rules for numbers."""

import numpy as np
import pandas as pd
import pytest

from hubfinder.errors import InputError
from tests.sources.weighing import Weight, load_weights


@pytest.fixture
def load(write, reporter):
    def load(content):
        weights = load_weights(write(content, "weights.csv"), reporter=reporter)
        return {weight.region: weight.weight for weight in weights}

    return load


def column(cells, delimiter):
    return f"region{delimiter}weight\n" + "".join(
        f'R{i}{delimiter}"{c}"\n' for i, c in enumerate(cells)
    )


def test_each_weight_knows_its_place(write, reporter):
    path = write("Demand\n\nregion,weight\nNA,2\n007,0.5\n", "weights.csv")
    assert load_weights(path, reporter=reporter) == [Weight("NA", 2), Weight("007", 0.5)]
    with pytest.raises(InputError, match=r"weights\.csv, row 5: the weight 'x'"):
        load_weights(
            write("Demand\n\nregion,weight\nNA,2\n007,x\n", "weights.csv"), reporter=reporter
        )


@pytest.mark.parametrize(
    "source",
    [
        {"A": 1.234, "B": np.int64(2)},
        pd.Series({"A": 1.234, "B": 2}),
        pd.DataFrame({"Province": ["A", "B"], "people": [1.234, 2]}),
        pd.DataFrame({"people": [1.234, 2]}, index=["A", "B"]),
        pd.DataFrame({"weight": [1.234, 2], "area": [5, 6]}, pd.Index(["A", "B"], name="state")),
        pd.DataFrame([["A", 1.234], ["B", 2]]),
    ],
)
def test_python_objects(source, reporter):
    assert [weight[:2] for weight in load_weights(source, reporter=reporter)] == [
        ("A", 1.234),
        ("B", 2),
    ]
    assert reporter.notices == []


@pytest.mark.parametrize(
    "content",
    [
        "A,1.5\nB,2\n",
        "Weights\nA;1,5\nB;2\n",
        "weight\tstate\n1.5\tA\n2\tB\n",
        "region,2024\nA,1.5\nB,2\n",
        "code,name,population,weight\nA,Alpha,7,1.5\nB,Beta,8,2\n",
        '{"A": 1.5, "B": 2}',
    ],
)
def test_layouts(content, load, reporter):
    assert (load(content), reporter.notices) == ({"A": 1.5, "B": 2}, [])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Gebiet;Einwohner\nA;1,5\nB;2\n", "'Gebiet', 'Einwohner' was taken for the header"),
        ("region,note,sales\nA,x,1.5\nB,y,2\n", "'sales' was taken for the weight"),
        (
            "region,weight\nA,1.5\nB,2\nTotal,3.5\n",
            "not used, as no region here has that name: 'Total'",
        ),
    ],
)
def test_a_guess_gets_a_notice(content, words, load, reporter):
    assert load(content) == {"A": 1.5, "B": 2}
    (notice,) = reporter.notices
    assert words in notice


@pytest.mark.parametrize(
    ("cells", "delimiter", "values"),
    [
        (["15,600,000", "1,450", "12"], ",", [15_600_000, 1450, 12]),
        (["15.600.000", "1.450"], ",", [15_600_000, 1450]),
        (["1.234,5", "1.450"], ";", [1234.5, 1450]),
        (["1,234.5", "1,450"], ";", [1234.5, 1450]),
        (["0,125", "1,450"], "\t", [0.125, 1.45]),
        (["1.450", "2"], ",", [1.45, 2]),
        (
            ["1 234,5", "1\u202f000\u202f000", "2’500", "12,34,567"],
            ";",
            [1234.5, 1e6, 2500, 1234567],
        ),
        (["1E2", "1,5E+03", "+.5", "１２", "'7"], ";", [100, 1500, 0.5, 12, 7]),
        (["$1,200.50", "$ 3", "4"], ",", [1200.5, 3, 4]),
        (["38.7%", "5 %"], ",", [0.387, 0.05]),
    ],
)
def test_numbers_that_the_file_decides(cells, delimiter, values, load, reporter):
    assert (list(load(column(cells, delimiter)).values()), reporter.notices) == (values, [])


def test_another_column_can_decide(load):
    assert load("region;weight;share\nA;1.450;0,5\n") == {"A": 1450}


@pytest.mark.parametrize(
    ("cells", "delimiter", "first"),
    [
        (["1,450"], ",", 1450),
        (["1,450"], ";", 1.45),
        (["1.450"], "\t", 1.45),
        (["1.450", "950"], ",", 1.45),
    ],
)
def test_numbers_that_only_the_delimiter_decides_get_a_notice(
    cells, delimiter, first, load, reporter
):
    assert load(column(cells, delimiter))["R0"] == first
    (notice,) = reporter.notices
    assert f"row 2: the weight {cells[0]!r} was read as {first}" in notice


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            column(["1.450"], ";"),
            "row 2: the weight '1.450' may be 1450 or 1.45.* Write 1450 or 1.4500",
        ),
        (column(["1,450"], "\t"), "may be 1450 or 1.45"),
        (column(["1.5", "2,5", "1,450"], ","), "row 4: .* may be"),
        (column(["15%", "15"], ","), "row 3: .* same unit"),
        (column(["$1", "€1"], ","), "row 3: .* same unit"),
        (column(["0"], ","), "row 2: .* must be positive"),
        (column(["−2"], ","), "row 2: .* is -2"),
        (column(["1", ""], ","), "row 3: the weight is missing"),
        *[
            (column([cell], ","), "row 2: .* not a finite number")
            for cell in (
                "nan",
                "inf",
                "1e999",
                "1_000",
                "10²",
                "½",
                "1,2,3",
                "12 34",
                "5k",
                "1-2",
                ".",
            )
        ],
        ("region,weight\nA,1,450\n", "row 2: 3 cells"),
        ("region,weight\nQuébec,1\nQUÉBEC,2\n", "row 3: 'QUÉBEC' already has a weight, in row 2"),
        ("region,weight\n,1\n", "row 2: the region is missing"),
        ("region,weight\n", "has no weights"),
        ("region,2023,2024\nA,1,2\n", "'2023', '2024'. Name one with --weight-column"),
        ("region,population,demand\nA,1,2\n", "more than one weight column"),
        ("A,1\nTerritory,2\nB,3\n", "row 1: this looks like data"),
    ],
)
def test_refusals(content, words, load):
    with pytest.raises(InputError, match=words):
        load(content)


@pytest.mark.parametrize("value", [float("nan"), float("inf"), None, True, -1, 1j, 10**400, [1]])
def test_bad_values_of_a_mapping(value, reporter):
    with pytest.raises(InputError, match="weights, entry 'A'"):
        load_weights({"A": value}, reporter=reporter)


def test_an_empty_mapping_weighs_nothing_and_a_list_is_refused(reporter):
    assert load_weights({}, reporter=reporter) == []
    with pytest.raises(InputError, match="not list"):
        load_weights([1, 2], reporter=reporter)

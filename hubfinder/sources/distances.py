"""A user's own distances from places to sites, long or wide."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hubfinder.reporting import Reporter
from hubfinder.sources.pairs import Kind, Knows, Pairs, long_figures, wide_figures
from hubfinder.tables.cells import is_placeholder, shown
from hubfinder.tables.numbers import read_numbers
from hubfinder.text import fold

KIND = Kind(
    "distances",
    {
        "place": "place customer origin originid originname inputid from",
        "site": "site depot destination destinationid destinationname targetid",
        "value": "value distance duration time minutes min seconds km kilometers miles cost",
    },
    "column",
    "--distance-columns",
    "A place goes by its id or its name, which --demand-columns can name, and a site by its id, "
    "code or name.",
)
# What routing tools write where they found no way.
_NO_WAY = {"na", "inf", "infinity", "<null>"}


def distances_in(
    pairs: Pairs, knows: Mapping[str, Knows], is_candidate: Knows, reporter: Reporter
) -> pd.DataFrame:
    """Return the labels of each `place` and `site` that have a `value`, and its `row`.

    `knows` says, for "place" and for "site", whether a label is one.
    """
    table, parts = pairs.table, []
    columns = wide_figures(pairs, knows, reporter)
    for at, labels in columns or [long_figures(pairs, pairs.named, knows, reporter)]:
        what, texts = f"value in {shown(table.headers[at])}", table.text(at)
        values, flaws = read_numbers(table.columns[at], what, table.origin, reporter)
        faulty = [
            row
            for row in flaws.rows
            if not is_placeholder(texts[row]) and fold(texts[row]) not in _NO_WAY
        ]
        used = labels.iloc[faulty].itertuples()
        flaws.refuse(
            {
                row.Index for row in used if knows["place"](row.place) and is_candidate(row.site)
            }.__contains__
        )
        parts.append(labels.assign(row=labels.index, value=values)[~np.isnan(values)])
    return pd.concat(parts, ignore_index=True)

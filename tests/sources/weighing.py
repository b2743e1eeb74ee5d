"""Weights as a plan reads them, where every name but "Total" is a region."""

from types import SimpleNamespace
from typing import NamedTuple

import pandas as pd

from hubfinder.planning.weighting import region_weights
from hubfinder.reporting import Reporter
from hubfinder.sources.weights import read_weights, weights_in
from hubfinder.tables.numbers import is_number
from hubfinder.text import fold


class Weight(NamedTuple):
    region: str
    weight: float


def load_weights(source, *, reporter):
    table = read_weights(source, None, reporter)
    found = weights_in(table, None, lambda text: not is_number(text), Reporter())
    names = found.table.text(found.region)
    regions = list({fold(name): name for name in names if fold(name) != "total"}.values())
    sites = pd.DataFrame({"region": regions, "region_name": regions}, dtype=str)
    read = SimpleNamespace(weights=table, weight_column=None)
    return [Weight(*pair) for pair in region_weights(read, sites, reporter).items()]

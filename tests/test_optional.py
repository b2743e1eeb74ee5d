import sys

import pandas as pd
import pytest

from hubfinder import InputError, find_hubs
from hubfinder.optional import require_library


def test_parquet_without_pyarrow_gets_the_command_that_installs_it(tmp_path, monkeypatch):
    path = tmp_path / "sites.parquet"
    pd.DataFrame({"region": ["A"], "id": ["a"], "lat": [1.0], "lon": [2.0]}).to_parquet(path)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"needs pyarrow\. Install .* -m pip install pyarrow$"):
        find_hubs(sites=path)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("raise ImportError('needs\\nNumPy 9')", "needs NumPy 9"),
        ("import not_there", "No module named 'not_there'"),
    ],
)
def test_a_library_that_does_not_load_is_not_called_missing(tmp_path, monkeypatch, source, cause):
    (tmp_path / "broken.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=f"^Needed. It is installed, but does not load: {cause}$"):
        require_library("broken", "Needed.")

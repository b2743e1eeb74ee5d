"""Print pip constraints that hold each dependency at the lowest version that is admitted."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["pictures"], *extras["parquet"]]:
    versions, semicolon, marker = requirement.partition(";")
    print(versions.partition(",")[0].replace(">=", "==") + semicolon + marker)

"""Print pip constraints that hold each dependency at the oldest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in project["dependencies"]:
    floor = re.match(r"([\w.-]+)(?:\[\w+\])?[>=]=([\d.]+)", requirement)
    if floor is None:
        raise SystemExit(f"The dependency {requirement} has no floor.")
    print(f"{floor[1]}=={floor[2]}")

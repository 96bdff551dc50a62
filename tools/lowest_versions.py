"""Print pip constraints that hold each dependency to the lowest version that pyproject.toml allows."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"]:
    if ">=" not in requirement:
        sys.exit(f"pyproject.toml: {requirement} has no lower bound")
    print(requirement.replace(">=", "==", 1))

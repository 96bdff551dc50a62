"""The options of a build or a preview."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class BuildOptions:
    out: Path = Path("outputs")
    fresh: bool = False
    corrections: bool = True
    strict: bool = False
    require_confirmed: bool = False

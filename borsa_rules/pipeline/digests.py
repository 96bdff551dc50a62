"""Computes cache keys, with which a build decides whether it can reuse the results of an earlier build."""

import hashlib
from functools import cache
from pathlib import Path

from borsa_rules.pipeline.input_paths import PACKAGE


def cache_digest(*parts: object) -> str:
    """Return a short hash of the arguments. A path is hashed by its file's content, and anything else by its repr."""
    contents = [_file_digest(part) if isinstance(part, Path) else part for part in parts]
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:16]


@cache
def package_digest(*folders: str) -> str:
    """Return a digest of the code and data in some folders of this package, or in all of it."""
    paths = [path for folder in folders or [""] for path in sorted((PACKAGE / folder).rglob("*"))]
    return cache_digest(*(path for path in paths if "__pycache__" not in path.parts and path.is_file()))


def _file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return str(error)

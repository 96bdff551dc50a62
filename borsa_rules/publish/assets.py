"""Collects the files of this package that are published as they are."""

from pathlib import Path

_HERE = Path(__file__).parent
EVALUATOR = _HERE / "evaluator"


def verbatim_files() -> dict[str, bytes]:
    checker = _HERE.parent / "checker"
    return {
        "pack.schema.json": (_HERE / "pack.schema.json").read_bytes(),
        **copied_files(checker, "borsa_checker", ".py"),
        **copied_files(EVALUATOR, "evaluator", ".cjs", ".json"),
    }


def copied_files(source: Path, target: str, *suffixes: str) -> dict[str, bytes]:
    """Return the files under `source` that have one of the suffixes, each named as it would be under `target`."""
    paths = sorted(path for path in source.rglob("*") if path.suffix in suffixes)
    return {f"{target}/{path.relative_to(source).as_posix()}": path.read_bytes() for path in paths}

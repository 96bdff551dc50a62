"""Files of this package that are published as they are."""

from pathlib import Path

_HERE = Path(__file__).parent
EVALUATOR = _HERE / "evaluator"


def verbatim_files() -> dict[str, bytes]:
    checker = _HERE.parent / "checker"
    return {
        "pack.schema.json": (_HERE / "pack.schema.json").read_bytes(),
        **copies(checker, "borsa_checker", ".py"),
        **copies(EVALUATOR, "evaluator", ".cjs", ".json"),
    }


def copies(source: Path, target: str, *suffixes: str) -> dict[str, bytes]:
    paths = sorted(path for path in source.rglob("*") if path.suffix in suffixes)
    return {f"{target}/{path.relative_to(source).as_posix()}": path.read_bytes() for path in paths}

"""Borsa Italiana's trading parameters as a dated, sourced rule pack, with a runtime checker."""

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from borsa_rules.checker import (
    BorsaRulesError,
    Check,
    CheckResult,
    Instrument,
    LookupAnswer,
    Pack,
    PackError,
    PackJson,
    QueryError,
    load,
)

__all__ = [
    "BorsaRulesError",
    "Check",
    "CheckResult",
    "Instrument",
    "LookupAnswer",
    "Pack",
    "PackError",
    "PackJson",
    "QueryError",
    "load",
    "load_instruments",
]


def load_instruments(
    path: str | PathLike[str] | Sequence[str | PathLike[str]], pack: Pack | None = None, *, decimal: str | None = None
) -> dict[str, dict[str, object]]:
    """Return reference data by ISIN, from a file or from several, of which the later wins.

    A file that cannot be read raises `QueryError`. A row or a cell that cannot be read is left out, with a warning.
    Give the `pack` if it has facts of your own. `decimal`, "point" or "comma", settles what a file leaves open.
    """
    # Imported here, so that `import borsa_rules` needs only the standard library.
    from borsa_rules.checker.pack import rulebook_of
    from borsa_rules.model.errors import InputError
    from borsa_rules.orders.columns import Columns
    from borsa_rules.orders.notation import DecimalMark
    from borsa_rules.orders.reader import ReadOptions
    from borsa_rules.orders.reference.merging import read_instruments

    if decimal not in (None, *DecimalMark):
        raise QueryError('decimal: give "point" or "comma"')
    paths = [Path(path)] if isinstance(path, str | PathLike) else [Path(item) for item in path]
    options = ReadOptions(usual_decimal=DecimalMark(decimal) if decimal else None)
    try:
        instruments, reports = read_instruments(paths, Columns(rulebook_of(pack or load())), options)
    except InputError as error:
        raise QueryError(str(error)) from None
    for report in reports:
        for problem in report.problems():
            warnings.warn(problem, stacklevel=2)
    return instruments

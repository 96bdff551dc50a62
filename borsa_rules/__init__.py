"""Borsa Italiana's trading parameters as a dated, sourced rule pack, with a runtime checker."""

from os import PathLike
from pathlib import Path

from borsa_rules.checker import BorsaRulesError, Instrument, Pack, PackError, QueryError, load

__all__ = ["BorsaRulesError", "Instrument", "Pack", "PackError", "QueryError", "load", "load_instruments"]


def load_instruments(
    path: str | PathLike[str], pack: Pack | None = None, *, decimal: str | None = None
) -> dict[str, dict[str, object]]:
    """Reference data by ISIN, from any file that `borsa-rules check` reads. A bad file raises `QueryError`.

    Give the `pack` if it has facts of your own. `decimal`, "point" or "comma", settles what the file leaves open.
    """
    # The checker stands on the standard library alone, and the readers do not.
    from borsa_rules.checker.pack import rulebook_of
    from borsa_rules.model.errors import InputError
    from borsa_rules.orders.columns import Columns
    from borsa_rules.orders.instruments import read_instruments
    from borsa_rules.orders.notation import DecimalMark

    if decimal not in (None, *DecimalMark):
        raise QueryError('decimal: give "point" or "comma"')
    try:
        columns = Columns(rulebook_of(pack or load()))
        return read_instruments(Path(path), columns, DecimalMark(decimal) if decimal else None)
    except InputError as error:
        raise QueryError(str(error)) from None

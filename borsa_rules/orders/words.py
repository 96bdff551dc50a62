"""The headers and words that English and Italian desks use, loaded from desk_words.toml."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import Any

_WORDS = tomllib.loads(Path(__file__).with_name("desk_words.toml").read_text("utf-8"))
_ISIN = re.compile("[A-Za-z]{2}[A-Za-z0-9]{9}[0-9]")


@lru_cache(maxsize=1024)
def fold_header(header: str) -> str:
    """Return a header in lower case, without accents, and with underscores for its spaces."""
    letters = unicodedata.normalize("NFKD", header)
    plain = "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
    return re.sub(r"[\s_-]+", "_", plain.strip().lower()).rstrip(".:'")


@lru_cache(maxsize=4096)
def bare(text: str) -> str:
    """Return text without the punctuation that desks vary, so that "Q.tà" and "qta" are the same."""
    return re.sub("[_.'’]", "", fold_header(text))


def is_isin(cell: object) -> bool:
    return isinstance(cell, str) and bool(_ISIN.fullmatch(cell.strip()))


def has_right_check_digit(isin: str) -> bool:
    from stdnum import isin as standard

    return bool(standard.is_valid(isin))


def _ranked(table: dict[str, list[str]], first: int) -> dict[str, tuple[str, int]]:
    ranked: dict[str, tuple[str, int]] = {}
    for field, headers in table.items():
        ranked |= {bare(header): (field, rank) for rank, header in enumerate(headers, first)}
    return ranked


# Maps each header to its field and its rank. If two headers give one field, the lower rank wins.
HEADERS = _ranked(_WORDS["headers"], 0)
REFERENCE_HEADERS = HEADERS | _ranked(_WORDS["reference_headers"], len(HEADERS))
# The fields that only the readers use.
READER_ONLY_FIELDS = {"cfi", *_WORDS["reference_headers"]} - {"maturity"}
# The further cells that a word for a kind of instrument implies.
IMPLIED: dict[str, dict[str, Any]] = {bare(word): entry for entry in _WORDS["implies"] for word in entry["words"]}
# For each field, the checker's name for each of a desk's words.
VALUES: dict[str, dict[str, str]] = {
    field: {bare(word): name for name, words in names.items() for word in words}
    for field, names in _WORDS["values"].items()
}

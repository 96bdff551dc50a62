"""The words of English and Italian desks, from desk_words.toml."""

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
    letters = unicodedata.normalize("NFKD", header)
    plain = "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
    return re.sub(r"[\s_-]+", "_", plain.strip().lower()).rstrip(".:'")


def bare(text: str) -> str:
    """Without all that desks vary, so that "Q.tà" and "qta" are the same."""
    return re.sub("[_.'’]", "", fold_header(text))


def is_isin(cell: object) -> bool:
    return isinstance(cell, str) and bool(_ISIN.fullmatch(cell.strip()))


def has_right_check_digit(isin: str) -> bool:
    from stdnum import isin as standard

    return bool(standard.is_valid(isin))


def _ranked(table: dict[str, list[str]], first: int) -> dict[str, tuple[str, int]]:
    return {bare(header): (field, rank) for field, own in table.items() for rank, header in enumerate(own, first)}


# A header to its field and its rank; and, for each field, a desk's word to our name.
HEADERS = _ranked(_WORDS["headers"], 0)
REFERENCE_HEADERS = HEADERS | _ranked(_WORDS["reference_headers"], len(HEADERS))
# The fields that only the readers use.
READERS_FIELDS = {"cfi", *_WORDS["reference_headers"]} - {"maturity"}
IMPLIED: dict[str, dict[str, Any]] = {bare(word): entry for entry in _WORDS["implies"] for word in entry["words"]}
VALUES: dict[str, dict[str, str]] = {
    field: {bare(word): name for name, words in names.items() for word in words}
    for field, names in _WORDS["values"].items()
}

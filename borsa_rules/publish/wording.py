"""Puts sources, statuses and counts into words, and writes Markdown tables."""

from collections.abc import Iterable, Sequence
from datetime import date

from borsa_rules.history.pack_rules import Json
from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_market
from borsa_rules.model.markdown import escape

MODEL_LABELLED = "model-labelled"
UNOFFICIAL = "Unofficial: read by borsa-rules from Borsa Italiana's documents, which prevail."
_PROOFS = {"old_value": "old value matched", "both_languages": "both languages agree", "ruling": "a ruling"}


def describe_source(source: Json) -> str:
    parts = [source["document"] + (f" ({source['language']})" if source.get("language") else "")]
    if source.get("line"):
        parts.append(f"line {source['line']}")
    elif source.get("page"):
        parts.append(f"page {source['page']}")
    if source.get("ruling"):
        parts.append(f"ruling ({source['ruling']['labelled_by']})")
    return ", ".join(parts)


def describe_status(proof: Iterable[str] = (), *, confirmed: bool) -> str:
    """Return "confirmed" or "unconfirmed", followed by the evidence for the value."""
    proofs = [_PROOFS.get(name, name.replace("_", " ")) for name in proof]
    return ", ".join(["confirmed" if confirmed else "unconfirmed", *proofs])


def beside_last_known(words: str, last_known: str) -> str:
    """Return the words for a value, followed by those for the last known one if there are any."""
    return f"{words} (last known {last_known})" if last_known else words


def describe_markets(markets: Iterable[str], on: date | None = None) -> str:
    named = set(markets)
    return ", ".join(describe_market(market, on) for market in catalog().markets if market in named)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 rule" or "1,200 rules"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """Return a table's lines and an empty one, or nothing if it has no rows. Only the header is not escaped."""
    body = ["| " + " | ".join(map(escape, row)) + " |" for row in rows]
    return ["| " + " | ".join(header) + " |", "|" + " --- |" * len(header), *body, ""] if body else []

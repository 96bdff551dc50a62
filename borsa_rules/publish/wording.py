"""Sources, statuses and counts in words, and Markdown tables in which text stays text."""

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
    name = source["document"] + (f" ({source['language']})" if source.get("language") else "")
    place = [f"{key} {source[key]}" for key in ("line", "page") if source.get(key)][:1]
    ruling = [f"ruling ({source['ruling']['labelled_by']})"] if source.get("ruling") else []
    return ", ".join([name, *place, *ruling])


def describe_status(proof: Iterable[str] = (), *, confirmed: bool) -> str:
    """Return "confirmed" or "unconfirmed", followed by whatever bears the value out."""
    proofs = [_PROOFS.get(name, name.replace("_", " ")) for name in proof]
    return ", ".join(["confirmed" if confirmed else "unconfirmed", *proofs])


def beside_last_known(words: str, last_known: str) -> str:
    """Return the words for a value, followed by those for the last known one if there are any."""
    return f"{words} (last known {last_known})" if last_known else words


def describe_markets(markets: Iterable[str], on: date | None = None) -> str:
    named = set(markets)
    return ", ".join(describe_market(market, on) for market in catalog().markets if market in named)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """Its lines, and an empty one after them. With no rows there is no table."""
    body = ["| " + " | ".join(map(escape, row)) + " |" for row in rows]
    return ["| " + " | ".join(header) + " |", "|" + " --- |" * len(header), *body, ""] if body else []

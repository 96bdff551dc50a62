"""Puts documents, sources, statuses and counts into words, and writes Markdown tables."""

import re
from collections.abc import Iterable, Sequence
from datetime import date

from borsa_rules.history.pack_rules import Json, PackRule
from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_market, describe_parameter, describe_scope
from borsa_rules.model.markdown import escape

MODEL_LABELLED = "model-labelled"
UNOFFICIAL = "Unofficial: read by borsa-rules from Borsa Italiana's documents, which prevail."
_PROOFS = {"old_value": "old value matched", "both_languages": "both languages agree", "ruling": "a ruling"}


def title_of(document: str) -> str:
    """Return the title for a document's id, such as "Notice 6764 of 2021"."""
    if numbered := re.fullmatch(r"notice-(\d+)-(\d{4})", document):
        return f"Notice {numbered[1]} of {numbered[2]}"
    if numbered := re.fullmatch(r"regulation-eu-(\d+)-(\d+)", document):
        return f"Regulation (EU) {numbered[1]}/{numbered[2]}"
    return document.replace("-", " ").capitalize().replace("Eurotlx guide", "EuroTLX Guide")


def describe_dates(document: Json) -> str:
    sentences = [f"Published on {document['published']}."] if document["published"] else []
    if document["dates"]:
        sentences.append(f"In force from {document['dates'][0]}.")
    elif not document["effective"] and not document.get("amends"):
        sentences.append("It has no date on which it takes effect.")
    return " ".join(sentences)


def describe_period(rule: PackRule) -> str:
    start, end = rule.entry["valid_from"], rule.entry["valid_to"]
    return f"{start} to {end}" if end else f"from {start}"


def describe_cases(rule: PackRule) -> str:
    """Return a rule's parameter and scope in words."""
    return f"{describe_parameter(rule.parameter, rule.adjusts)}; {describe_scope(rule.scope)}"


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
    """Return a value's text with its last known value, if any, as in "unresolved (last known ±10%)"."""
    return f"{words} (last known {last_known})" if last_known else words


def describe_markets(markets: Iterable[str], on: date | None = None) -> str:
    named = set(markets)
    return ", ".join(describe_market(market, on) for market in catalog().markets if market in named)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 rule" or "1,200 rules"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """Return a Markdown table's lines and a blank line, or [] if it has no rows. The caller must escape the header."""
    body = ["| " + " | ".join(map(escape, row)) + " |" for row in rows]
    return ["| " + " | ".join(header) + " |", "|" + " --- |" * len(header), *body, ""] if body else []

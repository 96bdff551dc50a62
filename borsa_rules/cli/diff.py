"""The `diff` command."""

import json
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

import typer

from borsa_rules.checker.errors import unknown
from borsa_rules.checker.result_warnings import is_in_family
from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.checker.scalars import fold
from borsa_rules.cli.extract import MarkdownOrJson
from borsa_rules.cli.history import warn_past_newest
from borsa_rules.cli.pack_option import PackOption, use_pack
from borsa_rules.cli.terminal import without_control_codes
from borsa_rules.model.errors import InputError

if TYPE_CHECKING:
    from borsa_rules.history.pack_history import PackHistory, RuleChange

_MAX_DOCUMENTS_FOR_SUGGESTION = 500


def _parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date; write it as YYYY-MM-DD") from None


def diff(
    context: typer.Context,
    start: Annotated[
        date | None, typer.Option("--from", parser=_parse_date, metavar="DATE", help="The earlier day.")
    ] = None,
    end: Annotated[date | None, typer.Option("--to", parser=_parse_date, metavar="DATE", help="The later day.")] = None,
    format: MarkdownOrJson = MarkdownOrJson.markdown,
    pack: PackOption = None,
    market: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this market. Repeatable.")] = None,
    parameter: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this parameter or family. Repeatable.")
    ] = None,
    document: Annotated[
        str | None,
        typer.Option(metavar="ID", help="Each change that this document makes. The dates are then optional."),
    ] = None,
) -> None:
    """Show what changed between two days, or by one document."""
    from borsa_rules.history.pack_history import PackHistory
    from borsa_rules.publish.changelog import change_list

    if document is None and not (start and end):
        raise typer.BadParameter("give --from and --to, or --document")
    first, last = start or date.min, end or date.max
    if last < first:
        raise typer.BadParameter("--to is before --from")
    book, pack_json = use_pack(context, pack)
    if document is not None:
        document = _document_id(pack_json, document)
    rules = _selected_rules(book, pack_json["rules"], market or [], parameter or [])
    history = PackHistory(pack_json | {"rules": rules})
    changes = _changes(history, document, first, last)
    limits = _count_instrument_limits(history, document, first, last)
    warning = warn_past_newest(pack_json, end) if end else None
    if format is MarkdownOrJson.json:
        counts = {"instrument_limits": limits} if limits else {}
        print(json.dumps({"changes": [change.to_json() for change in changes], **counts}))
        return
    paragraphs = [change_list(changes, _title(document, start, end)).rstrip(), warning]
    if limits:
        paragraphs.append(f"New limits for single instruments, which change no general rule: {limits:,}.")
    print(without_control_codes("\n\n".join(filter(None, paragraphs))))


def _title(document: str | None, start: date | None, end: date | None) -> str:
    parts = {"by": document, "from": start, "to": end}
    return "Changes" + "".join(f" {word} {item}" for word, item in parts.items() if item)


def _changes(history: "PackHistory", document: str | None, first: date, last: date) -> list["RuleChange"]:
    if document is None:
        return history.between(first, last)
    return [change for change in history.made_by(document, history.changes()) if first < change.effective <= last]


def _count_instrument_limits(history: "PackHistory", document: str | None, first: date, last: date) -> int:
    rules = [rule for rule in history.instrument_limits if document in (None, rule["sources"][0]["document"])]
    return sum(first.isoformat() < rule["valid_from"] <= last.isoformat() for rule in rules)


def _document_id(pack: dict[str, Any], name: str) -> str:
    known, name = {document["id"] for document in pack["documents"]}, name.strip().lower()
    if name in known:
        return name
    if len(known) > _MAX_DOCUMENTS_FOR_SUGGESTION:
        raise InputError(f"unknown document {name!r}; a Notice is named like notice-6764-2021")
    raise unknown("document", name, known)


def _selected_rules(book: Rulebook, rules: list[Any], markets: list[str], parameters: list[str]) -> list[Any]:
    """Filter the rules by market, and by parameter or family. An empty list of names filters nothing out."""
    if wanted := set(filter(None, map(book.vocabulary.market, markets))):
        rules = [rule for rule in rules if rule["market"] in wanted]
    names, known = list(map(fold, parameters)), {*book.parameters, *book.families}
    for name in names:
        if name not in known:
            raise unknown("parameter", name, known)
    if wanted := {parameter for parameter in book.parameters for name in names if is_in_family(parameter, name)}:
        rules = [rule for rule in rules if rule["parameter"] in wanted]
    return rules

import json
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

import typer

from borsa_rules.checker.errors import unknown
from borsa_rules.checker.scalars import fold
from borsa_rules.cli.catalog_in_use import use_catalog_of_pack
from borsa_rules.cli.extract import ExtractFormat
from borsa_rules.cli.horizon import warn_past_newest
from borsa_rules.cli.pack_option import PackOption, read_pack, settle_facts
from borsa_rules.cli.terminal import plain
from borsa_rules.model.errors import InputError

if TYPE_CHECKING:
    from borsa_rules.history.pack_history import PackHistory, RuleChange

_MOST_SUGGESTED = 500


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date; write it as YYYY-MM-DD") from None


def diff(
    context: typer.Context,
    start: Annotated[date | None, typer.Option("--from", parser=_day, metavar="DATE", help="The earlier day.")] = None,
    end: Annotated[date | None, typer.Option("--to", parser=_day, metavar="DATE", help="The later day.")] = None,
    format: ExtractFormat = ExtractFormat.markdown,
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
    """Show what differs between the rules in force on two days, or what one document changes."""
    from borsa_rules.history.pack_history import PackHistory
    from borsa_rules.publish.changelog import change_list

    if document is None and not (start and end):
        raise typer.BadParameter("give --from and --to, or --document")
    first, last = start or date.min, end or date.max
    if last < first:
        raise typer.BadParameter("--to is before --from")
    source = read_pack(pack)
    use_catalog_of_pack(context, source)
    document = None if document is None else _document(source, document)
    history = PackHistory(source | {"rules": _rules(source, market or [], parameter or [])})
    changes = _of_document(history, document, first, last) if document else history.between(first, last)
    limits = sum(
        first.isoformat() < rule["valid_from"] <= last.isoformat()
        for rule in history.instrument_limits
        if document in (None, rule["sources"][0]["document"])
    )
    notes = [warn_past_newest(source, end)] if end else []
    if format is ExtractFormat.json:
        counts = {"instrument_limits": limits} if limits else {}
        print(json.dumps({"changes": [change.to_json() for change in changes], **counts}))
        return
    if limits:
        notes.append(f"New limits for single instruments, which change no general rule: {limits:,}.")
    title = "".join(f" {word} {item}" for word, item in (("by", document), ("from", start), ("to", end)) if item)
    paragraphs = [change_list(changes, f"Changes{title}").rstrip(), *filter(None, notes)]
    print(plain("\n\n".join(paragraphs)))


def _of_document(history: "PackHistory", document: str, first: date, last: date) -> list["RuleChange"]:
    return [change for change in history.made_by(document, history.changes()) if first < change.effective <= last]


def _document(pack: dict[str, Any], name: str) -> str:
    known, name = {document["id"] for document in pack["documents"]}, name.strip().lower()
    if name in known:
        return name
    if len(known) > _MOST_SUGGESTED:
        raise InputError(f"unknown document {name!r}; a Notice is named like notice-6764-2021")
    raise unknown("document", name, known)


def _rules(pack: dict[str, Any], markets: list[str], parameters: list[str]) -> list[dict[str, Any]]:
    """Those on the markets and parameters named; all of them where none is."""
    on = {meant for name in markets for meant in settle_facts(pack, {"market": name})[0].get("market", ())}
    of: set[str] = set()
    for name in map(fold, parameters):
        meant = {known for known in pack["parameters"] if name in (known, known.partition(".")[0])}
        if not meant:
            raise unknown(
                "parameter", name, {*pack["parameters"], *(key.partition(".")[0] for key in pack["parameters"])}
            )
        of |= meant
    return [rule for rule in pack["rules"] if (not on or rule["market"] in on) and (not of or rule["parameter"] in of)]

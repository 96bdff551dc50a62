"""`borsa-rules lookup`: one value with its sources, or a batch of them."""

import json
import sys
from collections.abc import Iterator, Mapping
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from borsa_rules.checker import Pack, QueryError
from borsa_rules.checker.errors import unknown
from borsa_rules.checker.json_types import LookupAnswer, SourceJson
from borsa_rules.checker.scalars import fold
from borsa_rules.cli import wording
from borsa_rules.cli.pack_option import MaxAgeOption, PackOption, open_pack, parse_facts
from borsa_rules.cli.terminal import warn

_STATUSES = {
    "not_admitted": "such an instrument is not admitted",
    "per_instrument": "set in the instrument's own Notice or reference data",
    "missing_facts": "it depends on facts not given",
    "unresolved": "a document may have changed or dropped it, and nobody has settled that",
    "unknown": "no document held covers it on that date",
}
_CERTAINTIES = {
    "stated": "stated",
    "carried": "carried: editions are missing between the source and the date",
    "latest": "latest: the date is after the newest document held",
}
_QUESTION = ("parameter", "on", "facts")


class AnswerFormat(StrEnum):
    JSON = "json"
    TEXT = "text"


def lookup(
    parameter: Annotated[str | None, typer.Argument(metavar="PARAMETER", help="Such as tick.size.")] = None,
    facts: Annotated[list[str] | None, typer.Argument(metavar="[FACT=VALUE]...", help="Such as market=mta.")] = None,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="An ISO date, or today (the default).")] = None,
    batch: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help='JSON Lines of {"parameter", "on", "facts"}; - is standard input.'),
    ] = None,
    output: Annotated[
        AnswerFormat | None, typer.Option("--format", help="Default: text in a terminal, else json.")
    ] = None,
    pack: PackOption = None,
    max_age_days: MaxAgeOption = None,
) -> None:
    """Give a parameter's value on a date, with its sources."""
    if (parameter is None) == (batch is None):
        raise typer.BadParameter("give either a PARAMETER or --batch FILE")
    if batch is not None:
        if output is AnswerFormat.TEXT:
            raise typer.BadParameter("--batch writes JSON Lines only")
        _answer_batch(open_pack(pack, max_age_days), batch, on)
        return
    answer = _answer(open_pack(pack, max_age_days), {"parameter": parameter, "facts": parse_facts(facts)}, on)
    if output is AnswerFormat.TEXT or (output is None and sys.stdout.isatty()):
        print("\n".join(map(wording.printable, _lines(fold(str(parameter)), answer))))
    else:
        print(json.dumps(answer))
    for warning in answer.get("warnings", ()):
        warn(f"warning: {warning}")


def _answer(pack: Pack, question: Mapping[str, Any], on: str | None) -> LookupAnswer:
    if unknown_keys := [key for key in question if key not in (*_QUESTION, "id")]:
        raise unknown("key", unknown_keys[0], _QUESTION)
    facts = question.get("facts") or {}
    if not isinstance(facts, dict) or "parameter" not in question:
        raise QueryError('a question is {"parameter": NAME, "on": DATE, "facts": {FACT: VALUE}}')
    if clash := facts.keys() & {"self", "parameter", "on", "date"}:
        raise QueryError(f"'{min(clash)}' is not a fact; the date goes in --on, or in a question's \"on\"")
    return pack.lookup(question["parameter"], on=question.get("on") or on, **facts)


def _answer_batch(pack: Pack, path: Path, on: str | None) -> None:
    """Answer each line. A bad question gets an `invalid` answer, so that answers stay in step with questions."""
    from borsa_rules.orders.json_lines import read_objects
    from borsa_rules.orders.streams import open_input

    bad = stale = 0
    with open_input(path) as stream:
        for line, question in read_objects(stream.lines()):
            answer: Mapping[str, object]
            try:
                if isinstance(question, str):
                    raise QueryError(question)
                answer = _answer(pack, question, on)
            except QueryError as error:
                answer = {"status": "invalid", "error": f"{stream.name}, line {line}: {error}"}
                warn(wording.printable(f"error: {answer['error']}"))
                bad += 1
            stale += "warnings" in answer
            print(json.dumps(answer))
    if stale:
        warn(f"warning: stale: {stale} of the dates are long after the pack's newest document")
    if bad:
        raise typer.Exit(3)


def _lines(parameter: str, answer: LookupAnswer) -> Iterator[str]:
    if answer["value"]:
        yield wording.value_text(answer["value"])
    else:
        last_known = f" ({wording.last_known_text(answer)})" if answer.get("last_known") else ""
        yield f"{answer['status']}{last_known}: {_STATUSES.get(answer['status']) or wording.no_limit_text(parameter)}"
    if "missing" in answer:
        yield f"  missing    {', '.join(answer['missing'])}"
    if answer["certainty"]:
        yield f"  in force   from {answer['valid_from']}" + (f" to {answer['valid_to']}" if answer["valid_to"] else "")
        yield f"  certainty  {_CERTAINTIES[answer['certainty']]}"
    if confirmation := wording.confirmation_text(answer):
        yield f"  status     {confirmation}"
    if answer["disputed"]:
        yield "  disputed   the two languages disagree; this is the Italian value"
    for source in answer["sources"]:
        yield from _source_lines(source)


def _source_lines(source: SourceJson) -> Iterator[str]:
    yield f"  source     {wording.source_text(source)}" + (f": {source['printed']}" if source.get("printed") else "")
    if citation := source.get("citation"):
        yield f"  citation   {citation}"
    if isinstance(ruling := source.get("ruling"), Mapping):
        yield f"  ruling     {ruling.get('reason')} ({ruling.get('labelled_by')})"

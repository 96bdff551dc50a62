"""`borsa-rules rules`: every limit for one instrument."""

import json
import sys
import textwrap
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from borsa_rules.checker import QueryError
from borsa_rules.checker.case import Case, read_case
from borsa_rules.checker.cautions import misplacement
from borsa_rules.checker.errors import unknown
from borsa_rules.checker.pack import rulebook_of
from borsa_rules.checker.terms import Terms
from borsa_rules.cli.lookup import AnswerFormat
from borsa_rules.cli.pack_option import InstrumentsOption, MaxAgeOption, PackOption, open_pack, parse_facts
from borsa_rules.cli.wording import confirmation_text, last_known_text, printable, sources_text, value_text
from borsa_rules.orders.columns import Columns

Answers = dict[str, dict[str, Any]]

_WIDTH = 110


def rules(
    facts: Annotated[list[str], typer.Argument(metavar="FACT=VALUE...", help="Such as market=mta instrument=share.")],
    on: Annotated[str | None, typer.Option(metavar="DATE", help="An ISO date, or today (the default).")] = None,
    instruments: InstrumentsOption = None,
    output: Annotated[AnswerFormat, typer.Option("--format", help="How to write them.")] = AnswerFormat.TEXT,
    pack: PackOption = None,
    max_age_days: MaxAgeOption = None,
) -> None:
    """Give every parameter that applies to one instrument on a date."""
    from borsa_rules.orders.instruments import read_instruments

    book = rulebook_of(open_pack(pack, max_age_days))
    columns, given = Columns(book), parse_facts(facts)
    for name in sorted(given.keys() - (columns.known - {"date"})):
        if name in ("date", "on"):
            raise QueryError(f"'{name}' is not a fact; the date goes in --on")
        raise unknown("fact", name, book.vocabulary.facts)
    listed = read_instruments(instruments, columns) if instruments else None
    case = read_case(book, {**given, "date": on}, Terms(listed))
    if case.unlisted:
        raise QueryError(f"{case.unlisted} is not in {instruments}")
    if case.profile.market is None:
        raise QueryError("give the market, as in market=mta; or an isin, with --instruments")
    held = [name for name in book.parameters if not case.ruling(name).is_absent]
    answers = {name: book.answer(name, case.on, case.profile, case.numbers, case.own) for name in held}
    if output is AnswerFormat.JSON:
        print(json.dumps({"on": case.on.isoformat(), "pack": book.id, "rules": answers}))
    else:
        print("\n".join(map(printable, _lines(case, answers))))
    for warning in filter(None, [misplacement(book, case.profile), book.staleness(case.on)]):
        print(f"warning: {warning}", file=sys.stderr)


def _lines(case: Case, answers: Answers) -> Iterator[str]:
    market = case.book.vocabulary.facts["market"]["values"][case.profile.market]
    yield f"{market} on {case.on}, from pack {case.book.id}"
    if not answers:
        yield "No document held covers it on that date."
    known = {name: _value(answer) for name, answer in answers.items() if "missing" not in answer}
    name_width = max(map(len, known), default=0)
    value_width = max(map(len, known.values()), default=0)
    for name, value in known.items():
        yield f"{name:<{name_width}}  {value:<{value_width}}  {sources_text(answers[name]['sources'])}"
    waiting: dict[str, list[str]] = {}
    for name, answer in answers.items():
        if "missing" in answer:
            waiting.setdefault(", ".join(answer["missing"]), []).append(name)
    for missing, names in waiting.items():
        yield from textwrap.wrap(f"needs {missing}: {', '.join(names)}", _WIDTH, subsequent_indent="  ")


def _value(answer: dict[str, Any]) -> str:
    value = answer["value"]
    text = answer["status"] if value is None else "in prose" if value["unit"] == "text" else value_text(value)
    marks = list(filter(None, [last_known_text(answer), confirmation_text(answer)]))
    marks += [mark for mark in ("carried", "disputed") if answer["certainty"] == mark or answer.get(mark)]
    if answer["valid_to"]:
        marks.append(f"to {answer['valid_to']}")
    return f"{text} ({', '.join(marks)})" if marks else text

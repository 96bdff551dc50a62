"""`borsa-rules rules`: every limit for one instrument."""

import json
from collections.abc import Sequence
from itertools import chain, groupby
from typing import Annotated, Any

import typer

from borsa_rules.checker import QueryError
from borsa_rules.checker.agreement import deciding_facts
from borsa_rules.checker.case import Case, read_cases
from borsa_rules.checker.errors import unknown
from borsa_rules.checker.json_types import LookupAnswer
from borsa_rules.checker.pack import rulebook_of
from borsa_rules.checker.result_warnings import ended_warning, is_in_family, misplaced_warning, specification_warning
from borsa_rules.cli import desk_options as desk
from borsa_rules.cli.lookup import AnswerFormat
from borsa_rules.cli.pack_option import MaxAgeOption, PackOption, open_pack, parse_facts
from borsa_rules.cli.rule_sheet import Answers, missing_facts, not_held, sheet_lines
from borsa_rules.cli.terminal import warn
from borsa_rules.cli.wording import printable
from borsa_rules.orders.columns import Columns


def rules(
    facts: Annotated[list[str], typer.Argument(metavar="FACT=VALUE...", help="Such as market=mta instrument=share.")],
    on: Annotated[str | None, typer.Option(metavar="DATE", help="An ISO date, or today (the default).")] = None,
    instruments: desk.InstrumentsOption = None,
    require: desk.RequireOption = None,
    output: Annotated[AnswerFormat, typer.Option("--format", help="How to write them.")] = AnswerFormat.TEXT,
    decimal: desk.DecimalOption = None,
    dates: desk.DatesOption = None,
    encoding: desk.EncodingOption = None,
    sheet: desk.SheetOption = None,
    column: desk.ColumnOption = None,
    ignore: desk.IgnoreOption = None,
    pack: PackOption = None,
    max_age_days: MaxAgeOption = None,
) -> None:
    """Give every parameter that applies to one instrument on a date."""
    from borsa_rules.orders.reader import ReadOptions

    desk.verify_encoding(encoding)
    book = rulebook_of(open_pack(pack, max_age_days))
    columns, given = desk.desk_columns(book, column, ignore), parse_facts(facts)
    _refuse_unknown_facts(columns, given)
    settings = desk.desk_settings(columns, instruments, require, ReadOptions(decimal, dates, encoding, sheet))
    cases = read_cases(book, {**desk.translated(columns, given), "date": on}, settings)
    if cases[0].unlisted:
        raise QueryError(f"{cases[0].unlisted} is not in {', '.join(map(str, instruments or ()))}")
    if cases[0].profile.market is None:
        raise QueryError("give the market, as in market=mta; or an isin, with --instruments")
    print(json.dumps(_as_json(cases)) if output is AnswerFormat.JSON else _as_text(cases))
    for warning in dict.fromkeys(filter(None, chain.from_iterable(map(_warnings, cases)))):
        warn(f"warning: {warning}")
    held = _answers(cases)
    if absent := [family for family in settings.required if not any(is_in_family(name, family) for name in held)]:
        warn(f"warning: required: the pack holds no rule of {', '.join(absent)}")
        raise typer.Exit(3)


def _refuse_unknown_facts(columns: Columns, given: dict[str, str]) -> None:
    allowed = (columns.known - {"date"}) | {"cfi"}
    for name in sorted(given.keys() - allowed):
        if name in ("date", "on"):
            raise QueryError(f"'{name}' is not a fact; the date goes in --on")
        raise unknown("fact", name, columns.book.vocabulary.facts)


def _warnings(case: Case) -> list[str | None]:
    return [ended_warning(case), specification_warning(case), misplaced_warning(case), case.book.stale_warning(case.on)]


def _answers(cases: Sequence[Case]) -> Answers:
    """Return, for each parameter that has a rule, its answer in each case."""
    book = cases[0].book
    answers: Answers = {}
    for name in book.parameters:
        if not all(case.resolve(name).is_absent for case in cases):
            answers[name] = [book.answer(name, case.on, case.profile, case.numbers, case.own_limits) for case in cases]
    return answers


def _as_text(cases: Sequence[Case]) -> str:
    sheets = []
    for _, group in groupby(cases, key=lambda case: case.assumed.get("market")):
        on_venue = list(group)
        sheets.append("\n".join(map(printable, sheet_lines(on_venue, _answers(on_venue)))))
    return "\n\n".join(sheets)


def _as_json(cases: Sequence[Case]) -> dict[str, Any]:
    first, answers = cases[0], _answers(cases)
    multipliers = {str(case.figures.get("multiplier", "")) for case in cases}
    return {
        "on": first.on.isoformat(),
        "pack": first.book.id,
        "rules": {name: _common_answer(cases, answers[name]) for name in answers},
        "not_held": not_held(first, answers),
        "multiplier": (multipliers.pop() or None) if len(multipliers) == 1 else None,
    }


def _common_answer(cases: Sequence[Case], answers: list[LookupAnswer]) -> LookupAnswer:
    """Return the answer that all cases give, or else one that names the facts on which it depends."""
    compared = [(answer["status"], answer["value"], answer.get("missing")) for answer in answers]
    if not (facts := deciding_facts([case.assumed for case in cases], compared)):
        return answers[0]
    return {
        "status": "missing_facts",
        "value": None,
        "valid_from": None,
        "valid_to": None,
        "certainty": None,
        "disputed": False,
        "confirmed": False,
        "sources": [],
        "missing": sorted({*facts, *missing_facts(answers)}),
    }

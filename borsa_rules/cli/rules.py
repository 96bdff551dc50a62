"""`borsa-rules rules`: every limit for one instrument."""

import json
from collections.abc import Sequence
from itertools import groupby
from typing import Annotated, Any

import typer

from borsa_rules.checker import QueryError
from borsa_rules.checker.agreement import deciding_facts
from borsa_rules.checker.case import Case, read_cases
from borsa_rules.checker.errors import unknown
from borsa_rules.checker.pack import rulebook_of
from borsa_rules.checker.result_warnings import misplacement, specification_note
from borsa_rules.cli import desk_options as desk
from borsa_rules.cli.lookup import AnswerFormat
from borsa_rules.cli.pack_option import MaxAgeOption, PackOption, open_pack, parse_facts
from borsa_rules.cli.rule_sheet import Answers, not_held, sheet_lines
from borsa_rules.cli.terminal import warn
from borsa_rules.cli.wording import printable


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
    for name in sorted(given.keys() - (columns.known - {"date"}) - {"cfi"}):
        if name in ("date", "on"):
            raise QueryError(f"'{name}' is not a fact; the date goes in --on")
        raise unknown("fact", name, book.vocabulary.facts)
    terms = desk.desk_terms(columns, instruments, require, ReadOptions(decimal, dates, encoding, sheet))
    cases = read_cases(book, {**desk.translated(columns, given), "date": on}, terms)
    if cases[0].unlisted:
        raise QueryError(f"{cases[0].unlisted} is not in {', '.join(map(str, instruments or ()))}")
    if cases[0].profile.market is None:
        raise QueryError("give the market, as in market=mta; or an isin, with --instruments")
    if output is AnswerFormat.JSON:
        print(json.dumps(_as_json(cases)))
    else:
        venues = [list(own) for _, own in groupby(cases, key=lambda case: case.assumed.get("market"))]
        print("\n\n".join("\n".join(map(printable, sheet_lines(own, _answers(own)))) for own in venues))
    for warning in dict.fromkeys(filter(None, (warning for case in cases for warning in _warnings(case)))):
        warn(f"warning: {warning}")
    held = _answers(cases)
    if lacking := [one for one in terms.required if not any(f"{name}.".startswith(f"{one}.") for name in held)]:
        warn(f"warning: required: the pack holds no rule of {', '.join(lacking)}")
        raise typer.Exit(3)


def _warnings(case: Case) -> list[str | None]:
    ended = f"ended: the instrument's last day was {case.ended}" if case.ended else None
    return [ended, specification_note(case), misplacement(case.book, case.profile), case.book.staleness(case.on)]


def _answers(cases: Sequence[Case]) -> Answers:
    """Return, for each parameter that has a rule, its answer in each case."""
    book = cases[0].book
    held = [name for name in book.parameters if not all(case.ruling(name).is_absent for case in cases)]
    return {name: [book.answer(name, one.on, one.profile, one.numbers, one.own) for one in cases] for name in held}


def _as_json(cases: Sequence[Case]) -> dict[str, Any]:
    first, answers = cases[0], _answers(cases)
    agreed = {name: _agreed(cases, own) for name, own in answers.items()}
    multipliers = {str(case.figures.get("multiplier", "")) for case in cases}
    return {
        "on": first.on.isoformat(),
        "pack": first.book.id,
        "rules": agreed,
        "not_held": not_held(first, answers),
        "multiplier": (multipliers.pop() or None) if len(multipliers) == 1 else None,
    }


def _agreed(cases: Sequence[Case], answers: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the answer that all cases give, or else one that names the facts on which it depends."""
    said = [(answer["status"], answer["value"], answer.get("missing")) for answer in answers]
    if not (facts := deciding_facts([case.assumed for case in cases], said)):
        return answers[0]
    missing = sorted({*facts, *(name for answer in answers for name in answer.get("missing", ()))})
    blank = dict.fromkeys(("value", "valid_from", "valid_to", "certainty")) | {"disputed": False, "confirmed": False}
    return {"status": "missing_facts", **blank, "sources": [], "missing": missing}

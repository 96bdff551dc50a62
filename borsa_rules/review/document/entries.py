"""The entries of a changeset under review, each tied to the cell or paragraph that it comes from."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pydantic import ValidationError

from borsa_rules.history.pack_rules import Json
from borsa_rules.model.changeset_file import Change
from borsa_rules.model.document import Text
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.entries import entry_for, place_of
from borsa_rules.review.document.sections import Sections
from borsa_rules.validate.held import HeldDocument


@dataclass(frozen=True, eq=False)
class PlacedEntry:
    """An entry and the text that it cites. `rank` is its position in its author's list; the later entry wins."""

    content: Json
    text: Text | None
    rank: float
    # The parser read it in spite of words that it did not understand.
    is_guess: bool = False

    @cached_property
    def _statements_or_problem(self) -> tuple[Statement, ...] | str:
        try:
            return tuple(Change.model_validate(self.content).statements(Source("")))
        except ValidationError as error:
            first = error.errors()[0]
            is_date = first["loc"][:1] == ("from",)
            return "Give its first day, as in 2030-01-07." if is_date else first["msg"].removeprefix("Value error, ")

    @property
    def statements(self) -> tuple[Statement, ...]:
        return () if isinstance(self._statements_or_problem, str) else self._statements_or_problem

    @property
    def problem(self) -> str | None:
        """The reason why the entry cannot be saved as it is, if there is one."""
        return self._statements_or_problem if isinstance(self._statements_or_problem, str) else None

    @property
    def parameter(self) -> str:
        return str(self.content.get("parameter", ""))


def statements_of(entries: Iterable[PlacedEntry]) -> list[Statement]:
    return [statement for entry in entries for statement in entry.statements]


def placed_entries(
    statements: Sequence[Statement], document: HeldDocument, sections: Sections, guesses: Collection[Statement]
) -> list[PlacedEntry]:
    """Return an author's statements as entries. Those that differ only in their market become one."""
    entries: dict[str, PlacedEntry] = {}
    times_used = Counter[tuple[Text, ...]]()
    for rank, statement in enumerate(statements):
        content = entry_for(statement, document)
        key = json.dumps(content | {"facts": statement.scope.to_json()}, sort_keys=True)
        if first := entries.get(key):
            _add_market(first.content["facts"], statement.market)
            continue
        source = statement.sources[0]
        texts = tuple(sections.texts_at(source)) if source.document == document.identity.id else ()
        # A transcript's row may print the same figure in several cells, so give each entry the next such cell.
        turn = times_used[texts] if source.printed else 0
        text = texts[turn % len(texts)] if texts else None
        times_used[texts] += 1
        entries[key] = PlacedEntry(content, text, rank, is_guess=statement in guesses)
    return list(entries.values())


def _add_market(facts: Json, market: str) -> None:
    markets = [facts["market"]] if isinstance(facts["market"], str) else facts["market"]
    facts["market"] = list(dict.fromkeys([*markets, market]))


def placed_at(entry: PlacedEntry, text: Text, sections: Sections) -> PlacedEntry:
    """Return a copy of the entry that is tied to the text, and cites its place."""
    section = sections.section_of(text)
    place = place_of(Source("", section.language, section.label, text.place))
    return replace(entry, content=entry.content | place, text=text)

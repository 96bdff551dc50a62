"""A token of a document that no change uses, and that is not shown to alter nothing."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from borsa_rules.model.finding import Code
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement

_LISTS = ("words", "phrases", "markets", "parameters", "isins", "new", "old")
_DATES = ("since", "until")


@dataclass(frozen=True, slots=True)
class Doubt:
    """A figure, a struck or inserted run, a date or a picture. One is enough to withhold the part that it stands in."""

    code: Code
    source: Source
    # The words that stopped the parser.
    words: tuple[str, ...] = ()
    # The phrases that a person could teach, as printed: short labels, and stretches of unknown words.
    phrases: tuple[str, ...] = ()
    # The markets that it could be about. With none, it is about the whole document.
    markets: tuple[str, ...] = ()
    # The parameters that it could give.
    parameters: tuple[str, ...] = ()
    # The instruments that it is about, if it is about named instruments alone.
    isins: tuple[str, ...] = ()
    # Each value that the live figure and the struck one could be, as `Outcome.key` writes it.
    new: tuple[str, ...] = ()
    old: tuple[str, ...] = ()
    # The earliest day on which it could apply, and the last day where it states one.
    since: date | None = None
    until: date | None = None
    # The table or paragraph that it stands in.
    block: int = 0
    # What it would say if the words that stopped the parser meant nothing. Only a person can take this reading.
    reading: tuple[Statement, ...] = ()

    def to_json(self) -> dict[str, Any]:
        optional = {
            **{key: list(getattr(self, key)) for key in _LISTS},
            **{key: day.isoformat() for key in _DATES if (day := getattr(self, key))},
            "block": self.block,
            "reading": [statement.to_json() for statement in self.reading],
        }
        return {"code": str(self.code), "source": self.source.to_json()} | {
            key: item for key, item in optional.items() if item
        }

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Doubt":
        fields: dict[str, Any] = {key: tuple(source.get(key, ())) for key in _LISTS}
        fields |= {key: date.fromisoformat(source[key]) for key in _DATES if key in source}
        reading = tuple(map(Statement.from_json, source.get("reading", ())))
        cited = Source.from_json(source["source"])
        return cls(Code(source["code"]), cited, block=source.get("block", 0), reading=reading, **fields)

    @classmethod
    def about(cls, statement: Statement, code: Code) -> "Doubt":
        """Return a doubt on a statement that was read, and that something else calls into question."""
        return cls(
            code,
            statement.sources[0],
            markets=(statement.market,),
            parameters=(statement.parameter,),
            isins=statement.isins,
            new=(statement.outcome.key,),
            since=statement.effective,
            until=statement.until,
            block=statement.block,
        )

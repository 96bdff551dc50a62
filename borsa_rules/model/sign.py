"""A sign of change that no statement accounts for: what it could touch is withheld."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement

_DATES = ("effective", "until")
_SCOPES = ("cases", "frame")


@dataclass(frozen=True, slots=True)
class Sign:
    code: Code
    # The figure, verb or picture; then whatever else a withheld answer should cite.
    sources: tuple[Source, ...]
    markets: tuple[str, ...]
    parameters: tuple[str, ...]
    # The cases that the words understood leave; and those that the passages understood whole leave.
    cases: tuple[Scope, ...] = (EVERYTHING,)
    frame: tuple[Scope, ...] = (EVERYTHING,)
    # Whether words gave its markets and its parameter, or these are merely all that it could be.
    placed: bool = True
    named: bool = False
    # Each value that the live figure and the struck one could be, as `Outcome.key` writes it.
    new: tuple[str, ...] = ()
    old: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    # Where those words stand: in a heading, a column header, a row label.
    unclear: tuple[str, ...] = ()
    # Its value, where only its cases are in doubt.
    outcome: Outcome | None = None
    # The label that holds those words, if it is short.
    label: str = ""
    # Its unknown words are such that a matching old value is proof enough.
    provable: bool = False
    # Its unknown words name a segment, and so touch no question that gives none.
    of_segment: bool = False
    marked: bool = False
    # Its label or band is edited too, so its old value was that of other cases.
    relabelled: bool = False
    # It excepts some cases from a change, so it can touch nothing but that change.
    excepts: bool = False
    own_words: bool = False
    adjusts: str = ""
    effective: date | None = None
    until: date | None = None
    temporary: bool = False
    block: int = 0
    row: int = 0
    spot: int = 0
    # A finding of the record reports it already.
    reported: bool = False

    @property
    def is_struck_alone(self) -> bool:
        return bool(self.old) and not self.new

    @classmethod
    def of(cls, statement: Statement, code: Code, *cited: Source) -> "Sign":
        """For a statement that may or may not hold."""
        key = (statement.outcome.key,) if statement.outcome.status != "unresolved" else ()
        return cls(
            code,
            (statement.sources[0], *cited),
            (statement.market,),
            (statement.parameter,),
            (statement.scope,),
            (statement.scope,),
            named=True,
            new=() if statement.struck else key,
            old=key if statement.struck else (),
            marked=True,
            adjusts=statement.adjusts,
            effective=statement.effective,
            until=statement.until,
            temporary=statement.temporary,
            block=statement.block,
            spot=statement.spot,
        )

    def to_json(self) -> dict[str, Any]:
        own = {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if getattr(self, field.name) != field.default
        }
        own |= {key: own[key].isoformat() for key in _DATES if key in own}
        own |= {"outcome": self.outcome.to_json()} if self.outcome else {}
        return own | {key: [item.to_json() for item in own[key]] for key in ("sources", *_SCOPES) if key in own}

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Sign":
        own: dict[str, Any] = {key: tuple(item) if isinstance(item, list) else item for key, item in source.items()}
        own |= {key: date.fromisoformat(own[key]) for key in _DATES if key in own}
        own |= {key: tuple(map(Scope.from_json, own[key])) for key in _SCOPES if key in own}
        own |= {"outcome": Outcome.from_json(own["outcome"])} if "outcome" in own else {}
        own |= {"code": Code(own["code"]), "sources": tuple(map(Source.from_json, own["sources"]))}
        return cls(**own)

"""What a Notice does to an earlier one."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto
from typing import Any

from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.model.source import Source

_DATES = ("published", "start", "end")


class Action(StrEnum):
    POSTPONES = auto()
    BRINGS_FORWARD = auto()
    CORRECTS = auto()
    WITHDRAWS = auto()
    REPLACES = auto()
    CONFIRMS = auto()
    EXTENDS = auto()
    REVOKES = auto()
    # It names the earlier Notice, and what it says of it is not understood.
    MENTIONS = auto()


@dataclass(frozen=True)
class Reference:
    """The earlier Notice is known by its `number` and the day it was `published`, as far as the later one gives them.

    `start` and `end` are its new first and last days. `cases` and `families` single out a part of it.
    """

    action: Action
    source: Source
    number: int | None = None
    published: date | None = None
    start: date | None = None
    end: date | None = None
    cases: tuple[Scope, ...] = (EVERYTHING,)
    families: tuple[str, ...] = ()
    # Its words are about trading parameters, so the earlier Notice matters even if it is not held.
    on_parameters: bool = False
    # An earlier release applied it, and the file is not at hand to be read again.
    stands: bool = False

    def to_json(self) -> dict[str, Any]:
        own = {key: item for key, item in vars(self).items() if item}
        own |= {key: own[key].isoformat() for key in _DATES if key in own}
        return own | {"source": self.source.to_json(), "cases": [scope.to_json() for scope in self.cases]}

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Reference":
        own: dict[str, Any] = source | {key: date.fromisoformat(source[key]) for key in _DATES if key in source}
        own |= {"action": Action(own["action"]), "source": Source.from_json(own["source"])}
        own |= {"cases": tuple(map(Scope.from_json, own["cases"])), "families": tuple(own.get("families", ()))}
        return cls(**own)

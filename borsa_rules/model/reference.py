"""What a Notice does to an earlier one."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto
from typing import Any

from borsa_rules.model.jsonfile import StoredByField
from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.model.source import Source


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
class Reference(StoredByField):
    """A Notice's citation of an earlier one, with what it does to it.

    The earlier Notice is known by its `number` and the day it was `published`, as far as the later one gives them.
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
        return {key: item for key, item in super().to_json().items() if item or key == "cases"}

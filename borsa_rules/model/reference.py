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
    # The earlier Notice is named, but the parser cannot tell what is done to it.
    MENTIONS = auto()


@dataclass(frozen=True)
class Reference(StoredByField):
    """A Notice's citation of an earlier one, with what it does to it.

    `number` and `published` identify the earlier Notice, if the later one gives them. `start` and `end` are the
    earlier Notice's new first and last days. `cases` and `families` limit the reference to some of its changes.
    """

    action: Action
    source: Source
    number: int | None = None
    published: date | None = None
    start: date | None = None
    end: date | None = None
    cases: tuple[Scope, ...] = (EVERYTHING,)
    families: tuple[str, ...] = ()
    # The citing text is about trading parameters, so it matters if the earlier Notice is missing.
    on_parameters: bool = False
    # It comes from a record of format 1, whose release applied it without approval, so it is still applied.
    stands: bool = False

    def to_json(self) -> dict[str, Any]:
        return {key: item for key, item in super().to_json().items() if item or key == "cases"}

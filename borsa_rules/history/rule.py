"""A statement, with the days on which it is in force."""

from dataclasses import dataclass
from datetime import date

from borsa_rules.model.statement import Statement


@dataclass(eq=False)
class Rule:
    """A statement with its dates. `stated` precedes `valid_from` if it is the remainder of an older, wider rule."""

    statement: Statement
    # The series of documents whose next whole edition ends it.
    series: str
    stated: date
    valid_from: date
    # Its document moves it from a rulebook to the Guide.
    moved: bool = False
    valid_to: date | None = None
    # The first day on which an edition that is not held may have changed it.
    carried_from: date | None = None
    # It is back in force because a temporary measure has ended.
    resumed: bool = False

    def holds(self, day: date) -> bool:
        return self.valid_from <= day <= (self.valid_to or day)

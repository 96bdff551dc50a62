from dataclasses import dataclass
from datetime import date

from borsa_rules.model.statement import Statement


@dataclass(eq=False)
class Rule:
    """A statement in force. It may be `stated` before it is valid, if it is what an amendment left of a wider one."""

    statement: Statement
    series: str
    stated: date
    valid_from: date
    moved: bool = False
    valid_to: date | None = None
    carried_from: date | None = None
    # It is back in force because a temporary measure has ended.
    resumed: bool = False

    def holds(self, day: date) -> bool:
        return self.valid_from <= day <= (self.valid_to or day)

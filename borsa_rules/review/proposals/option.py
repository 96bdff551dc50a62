from dataclasses import dataclass

from borsa_rules.review.entry import Entry


@dataclass(frozen=True)
class Option:
    """One way to settle a finding. `basis` is the evidence for it, and `likelihood`, from 0 to 100, only ranks it."""

    title: str
    basis: str
    likelihood: float
    entries: tuple[Entry, ...]
    caution: str = ""

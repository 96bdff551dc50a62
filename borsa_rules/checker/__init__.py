"""Answers questions from a rule pack. Needs only the standard library, and is also published as `borsa_checker`."""

from .errors import BorsaRulesError, PackError, QueryError
from .instrument import Instrument
from .json_types import Check, CheckResult, LookupAnswer, PackJson
from .pack import Pack, load

__all__ = [
    "BorsaRulesError",
    "Check",
    "CheckResult",
    "Instrument",
    "LookupAnswer",
    "Pack",
    "PackError",
    "PackJson",
    "QueryError",
    "load",
]

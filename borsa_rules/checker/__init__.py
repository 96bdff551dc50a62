"""Answers questions from a rule pack. Needs only the standard library, and is also published as `borsa_checker`."""

from .errors import BorsaRulesError, PackError, QueryError
from .instrument import Instrument
from .pack import Pack, load

__all__ = ["BorsaRulesError", "Instrument", "Pack", "PackError", "QueryError", "load"]

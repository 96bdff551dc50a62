"""Borsa Italiana's trading parameters as a dated, sourced rule pack, with a runtime checker."""

from borsa_rules.checker import BorsaRulesError, Instrument, Pack, PackError, QueryError, load

__all__ = ["BorsaRulesError", "Instrument", "Pack", "PackError", "QueryError", "load"]

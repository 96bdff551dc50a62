"""Borsa Italiana's trading parameters as a dated, sourced rule pack, with a runtime checker."""

from borsa_rules.checker import BorsaRulesError, Pack, PackError, QueryError, load

__all__ = ["BorsaRulesError", "Pack", "PackError", "QueryError", "load"]

"""Turns a Document into a Record, in four passes: `words`, `outline`, `meaning` and `notice`."""

from borsa_rules.normalize.explanation import Explanation, explain
from borsa_rules.normalize.locations import Location, locations_in
from borsa_rules.normalize.notice.cover import NotBorsaDocument, require_guide_or_notice
from borsa_rules.normalize.outline.correct import MisplacedCorrection
from borsa_rules.normalize.passes import interpret, normalize
from borsa_rules.normalize.words.lexicon import Lexicon

__all__ = [
    "Explanation",
    "Lexicon",
    "Location",
    "MisplacedCorrection",
    "NotBorsaDocument",
    "explain",
    "interpret",
    "locations_in",
    "normalize",
    "require_guide_or_notice",
]

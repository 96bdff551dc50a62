"""Italian and English phrases, and what each means. The TOML files in `terms/` hold them."""

from borsa_rules.normalize.words.lexicon.lexicon import Lexicon
from borsa_rules.normalize.words.lexicon.term import Term

__all__ = ["Lexicon", "Term"]

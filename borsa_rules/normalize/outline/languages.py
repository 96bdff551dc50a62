"""Finds where a document's Italian ends and its English begins."""

import re
from collections import Counter
from collections.abc import Sequence

from borsa_rules.model.document import Block, Table, texts_of
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.tokens import fold

_OTHER_LANGUAGE = {"it": "en", "en": "it"}
# Costs are counted in words of the wrong language. A bilingual title or a borrowed term costs less than a switch.
_COST_OF_SWITCHING = 9
_MAX_COST_OF_TABLE = 6


def languages_of(blocks: Sequence[Block], lexicon: Lexicon) -> list[str]:
    """Return the language of each block, by the split that leaves the fewest words on the wrong side."""
    # This is the Viterbi algorithm: the cost of the best split so far that ends in each language.
    costs = dict.fromkeys(_OTHER_LANGUAGE, 0)
    previous_languages: list[dict[str, str]] = []
    for block in blocks:
        words = _count_words_by_language(block, lexicon)
        new_costs, previous = {}, {}
        for language, other in _OTHER_LANGUAGE.items():
            wrong_words = max(0, words[other] - words[language])
            cost, previous[language] = costs[language], language
            if isinstance(block, Table):
                # A new language never begins with a table, however many of its words are borrowed.
                wrong_words = min(_MAX_COST_OF_TABLE, wrong_words)
            elif costs[other] + _COST_OF_SWITCHING < cost:
                cost, previous[language] = costs[other] + _COST_OF_SWITCHING, other
            new_costs[language] = cost + wrong_words
        costs = new_costs
        previous_languages.append(previous)
    languages = []
    language = min(costs, key=lambda last: costs[last])
    for previous in reversed(previous_languages):
        languages.append(language)
        language = previous[language]
    return languages[::-1]


def _count_words_by_language(block: Block, lexicon: Lexicon) -> Counter[str | None]:
    printed = " ".join(text.printed for text in texts_of(block))
    return Counter(lexicon.language_of.get(word) for word in re.findall(r"[^\W\d_]{2,}", fold(printed)))

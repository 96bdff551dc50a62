"""Where Italian ends and English begins."""

import re
from collections import Counter
from collections.abc import Sequence

from borsa_rules.model.document import Block, Table
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.tokens import fold

_LANGUAGES = ("it", "en")
# In telling words. Enough that a title in both languages or a borrowed term does not count as a new text.
_COST_OF_SWITCHING = 9
_MOST_PER_TABLE = 6


def languages_of(blocks: Sequence[Block], lexicon: Lexicon) -> list[str]:
    """The language of each block: the split that leaves the fewest words on the wrong side."""
    costs = dict.fromkeys(_LANGUAGES, 0)
    came_from: list[dict[str, str]] = []
    for block in blocks:
        votes = _votes(block, lexicon)
        steps = {}
        for language, other in (_LANGUAGES, _LANGUAGES[::-1]):
            lead = max(0, votes[other] - votes[language])
            against = min(_MOST_PER_TABLE, lead) if isinstance(block, Table) else lead
            # A text does not begin with a table, however many of its words are borrowed.
            stay, switch = costs[language], costs[other] + _COST_OF_SWITCHING
            steps[language] = (
                (stay + against, language) if stay <= switch or isinstance(block, Table) else (switch + against, other)
            )
        costs = {language: cost for language, (cost, _) in steps.items()}
        came_from.append({language: previous for language, (_, previous) in steps.items()})
    path = [min(costs, key=lambda language: costs[language])]
    for step in reversed(came_from[1:]):
        path.append(step[path[-1]])
    return path[::-1][: len(blocks)]


def _votes(block: Block, lexicon: Lexicon) -> Counter[str | None]:
    text = " ".join(cell.printed for cell in block.cells) if isinstance(block, Table) else block.printed
    return Counter(lexicon.language_of.get(word) for word in re.findall(r"[^\W\d_]{2,}", fold(text)))

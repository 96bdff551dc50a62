"""The phrase notation, and how a phrase is found in a row of tokens.

one|other     either word           [some words]   optional
quot*         any ending            ...            a gap, whose words keep their own meaning
{}            the value             #              a figure that is no value;  #+  a list of them
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from borsa_rules.normalize.tokens import Figure, Token, fold

_LONGEST_GAP = 16
_PARTS = re.compile(r"\[[^\]]*\]|[^\s\[\]]+")
_SPECIAL = ("...", "{}", "#", "#+")
_LIST_LINKS = {"and", "or", "e", "ed", "o", "ia", "bis", "-"}


@dataclass(frozen=True)
class _Choice:
    words: frozenset[str]
    stems: tuple[str, ...]

    def takes(self, token: Token) -> bool:
        return token.text in self.words or token.spelling in self.words or token.text.startswith(self.stems)


Step = _Choice | str | tuple["Step", ...]


class Phrase:
    def __init__(self, source: str) -> None:
        self._steps = _compile(source)

    def openings(self) -> Iterator[str]:
        """The first two letters of the words that it can start with, or `#` for a figure."""
        for step in self._steps:
            first = step[0] if isinstance(step, tuple) else step
            yield from (opening(word) for word in (*first.words, *first.stems)) if isinstance(first, _Choice) else "#"
            if not isinstance(step, tuple):
                return

    def match(self, tokens: Sequence[Token | None], start: int) -> dict[int, str] | None:
        """The positions taken, each with `{}` or `#` if a placeholder took it. Taken tokens are None."""
        return _match(self._steps, tokens, start)

    @property
    def words(self) -> set[str]:
        steps = [one for step in self._steps for one in (step if isinstance(step, tuple) else [step])]
        return {word for step in steps if isinstance(step, _Choice) for word in step.words}


def opening(word: str) -> str:
    return "#" if word[0].isdigit() else word[:2]


def rename(source: str, word: str, name: str) -> str:
    return re.sub(rf"(?<![\w|]){re.escape(word)}(?![\w|*])", lambda _: name, source) if word in source else source


def _compile(source: str) -> tuple[Step, ...]:
    steps: list[Step] = []
    for part in _PARTS.findall(source):
        if part.startswith("["):
            steps += filter(None, [_compile(part[1:-1])])
        elif part in _SPECIAL:
            steps.append(part)
        elif "|" in part or part.endswith("*"):
            words = fold(part).split("|")
            stems = tuple(word[:-1] for word in words if word.endswith("*") and word[:-1])
            steps.append(_Choice(frozenset(word for word in words if word and not word.endswith("*")), stems))
        else:
            # A phrase copied from a document keeps its punctuation, which tokens do not have.
            words = re.findall(r"[^\W\d_]\w*|\d+(?:[.,]\d+)*|^[-<>≤≥≠=%€$£+]$", fold(part))
            steps += [_Choice(frozenset([word]), ()) for word in words]
    return tuple(steps)


def _match(steps: tuple[Step, ...], tokens: Sequence[Token | None], at: int) -> dict[int, str] | None:
    taken: dict[int, str] = {}
    for index, step in enumerate(steps):
        token = tokens[at] if at < len(tokens) else None
        if isinstance(step, _Choice):
            if token is None or not step.takes(token):
                return None
            taken[at] = ""
        elif isinstance(step, tuple) or step == "...":
            rest = _match_loose(step, steps[index + 1 :], tokens, at)
            return None if rest is None else taken | rest
        elif not isinstance(token, Figure) or (step == "#+" and (not token.bare or token.pause == ":")):
            return None
        elif step == "#+":
            end = _list_end(tokens, at)
            taken |= dict.fromkeys(range(at, end), "#")
            at = end - 1
        else:
            taken[at] = step
        at += 1
    return taken


def _match_loose(step: Step, rest: tuple[Step, ...], tokens: Sequence[Token | None], at: int) -> dict[int, str] | None:
    if isinstance(step, tuple):
        found = _match(step + rest, tokens, at)
        return _match(rest, tokens, at) if found is None else found
    limits = 0
    for end in range(at, min(at + _LONGEST_GAP, len(tokens))):
        token = tokens[end]
        # Past a second limit, or the clause of the first, the words are another limit's.
        if token and (token.opens_sentence or limits > 1 or (limits and token.pause == ";")):
            return None
        if (found := _match(rest, tokens, end)) is not None:
            return found
        limits += isinstance(token, Figure) and token.looks_like_limit and not token.struck
    return None


def _list_end(tokens: Sequence[Token | None], at: int) -> int:
    """Where a citation such as `4.3.2, 4.3.9 and 4.A.8` ends."""
    end = at + 1
    for index in range(end, len(tokens)):
        token = tokens[index]
        if token is None or token.opens_sentence or token.pause == ":" or index > end + 3:
            break
        if isinstance(token, Figure):
            if not token.bare:
                break
            end = index + 1
        elif token.text not in _LIST_LINKS and not (len(token.text) == 1 and token.pause == "."):
            break
    return end

"""The phrase notation, and how a phrase is found in a row of tokens.

one|other     either word           [some words]   optional
quot*         any ending            ...            a gap, whose words keep their own meaning
{}            the value             #              a figure that is no value;  #+  a list of them
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from borsa_rules.normalize.words.tokens import Figure, Token, fold

_LONGEST_GAP = 16
_PARTS = re.compile(r"\[[^\]]*\]|[^\s\[\]]+")
_SPECIAL = ("...", "{}", "#", "#+")
_LIST_LINKS = {"and", "or", "e", "ed", "o", "ia", "bis", "-"}

# The words of the lexicon that a token may stand for.
Forms = Callable[[Token], frozenset[str]]


@dataclass(frozen=True)
class _Alternatives:
    words: frozenset[str]
    stems: tuple[str, ...]

    def takes(self, token: Token, forms: Forms) -> bool:
        return not self.words.isdisjoint(forms(token)) or token.text.startswith(self.stems)


Step = _Alternatives | str | tuple["Step", ...]


class Phrase:
    def __init__(self, source: str) -> None:
        self._steps = _compile(source)

    def openings(self) -> Iterator[str]:
        """The words that it can start with; `ab*` for any that starts so, and `#` for a figure."""
        for step in self._steps:
            first = step[0] if isinstance(step, tuple) else step
            if isinstance(first, _Alternatives):
                yield from (*first.words, *(f"{stem[:2]}*" for stem in first.stems))
            else:
                yield "#"
            if not isinstance(step, tuple):
                return

    def match(self, tokens: Sequence[Token | None], start: int, forms: Forms) -> dict[int, str] | None:
        """The positions taken, each with `{}` or `#` if a placeholder took it. Taken tokens are None."""
        return _match(self._steps, tokens, start, forms)

    @property
    def words(self) -> set[str]:
        steps = [inner for step in self._steps for inner in (step if isinstance(step, tuple) else [step])]
        return {word for step in steps if isinstance(step, _Alternatives) for word in step.words}


def rename(source: str, word: str, name: str) -> str:
    return re.sub(rf"(?<![\w|]){re.escape(word)}(?![\w|*])", lambda _: name, source) if word in source else source


@cache
def _compile(source: str) -> tuple[Step, ...]:
    return tuple(step for part in _PARTS.findall(source) for step in _steps_of(part))


@cache
def _steps_of(part: str) -> tuple[Step, ...]:
    if part.startswith("["):
        optional = _compile(part[1:-1])
        return (optional,) if optional else ()
    if part in _SPECIAL:
        return (part,)
    if "|" in part or part.endswith("*"):
        words = fold(part).split("|")
        stems = tuple(word[:-1] for word in words if word.endswith("*") and word[:-1])
        return (_Alternatives(frozenset(word for word in words if word and not word.endswith("*")), stems),)
    # A phrase copied from a document keeps its punctuation, which tokens do not have.
    words = re.findall(r"[^\W\d_]\w*|\d+(?:[.,]\d+)*|^[-<>≤≥≠=%€$£+&]$", fold(part))
    return tuple(_Alternatives(frozenset([word]), ()) for word in words)


def _match(steps: tuple[Step, ...], tokens: Sequence[Token | None], at: int, forms: Forms) -> dict[int, str] | None:
    taken: dict[int, str] = {}
    for index, step in enumerate(steps):
        token = tokens[at] if at < len(tokens) else None
        if isinstance(step, _Alternatives):
            if token is None or not step.takes(token, forms) or (taken and token.opens_sentence):
                return None
            taken[at] = ""
        elif isinstance(step, tuple):
            rest = _match(step + steps[index + 1 :], tokens, at, forms)
            rest = _match(steps[index + 1 :], tokens, at, forms) if rest is None else rest
            return None if rest is None else taken | rest
        elif step == "...":
            rest = _match_after_gap(steps[index + 1 :], tokens, at, forms)
            return None if rest is None else taken | rest
        elif not isinstance(token, Figure) or not _fills(step, token):
            return None
        elif step == "#+":
            end = _list_end(tokens, at)
            taken |= dict.fromkeys(range(at, end), "#")
            at = end - 1
        else:
            taken[at] = step
        at += 1
    return taken


def _fills(placeholder: str, figure: Figure) -> bool:
    if placeholder == "#+":
        return figure.bare and figure.pause != ":"
    return placeholder == "#" or figure.use is None


def _match_after_gap(
    steps: tuple[Step, ...], tokens: Sequence[Token | None], at: int, forms: Forms
) -> dict[int, str] | None:
    limits = 0
    for end in range(at, min(at + _LONGEST_GAP, len(tokens))):
        token = tokens[end]
        # Past a second limit, or the clause of the first, the words are another limit's.
        if token and (token.opens_sentence or limits > 1 or (limits and token.pause == ";")):
            return None
        if (found := _match(steps, tokens, end, forms)) is not None:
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

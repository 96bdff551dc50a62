"""Compiles the lexicon's phrases, and matches them against tokens. The notation is:

one|other     either word           [some words]   optional
quot*         any ending            ...            a gap, whose words keep their own meaning
{}            the value             #              a figure that is no value;  #+  a list of them
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from borsa_rules.normalize.words.tokens import Figure, Token, fold

# A wildcard index key, which matches any token and also the end of the text.
ANY_TOKEN = "*"
_LONGEST_GAP = 16
_PARTS = re.compile(r"\[[^\]]*\]|[^\s\[\]]+")
_PLACEHOLDERS = ("...", "{}", "#", "#+")
_LIST_LINKS = {"and", "or", "e", "ed", "o", "ia", "bis", "-"}

# Returns the words of the lexicon that a token may stand for, given its text and its spelling.
Forms = Callable[[str, str], set[str]]


@dataclass(eq=False, slots=True)
class _Alternatives:
    words: frozenset[str]
    stems: tuple[str, ...]


# A step is a choice of words, a placeholder, or an optional sequence of steps.
Step = _Alternatives | str | tuple["Step", ...]


class Phrase:
    """One phrase of a term, compiled for matching."""

    def __init__(self, source: str) -> None:
        self._steps = _compile(source)

    def first_keys(self) -> set[str]:
        """Return the index keys of the phrase's first token: words, `ab*` for a two-letter prefix, `#` for a figure."""
        keys: set[str] = set()
        for step in self._steps:
            first = step[0] if isinstance(step, tuple) else step
            if isinstance(first, _Alternatives):
                keys.update(first.words, (f"{stem[:2]}*" for stem in first.stems))
            else:
                keys.add("#")
            if not isinstance(step, tuple):
                break
        return keys

    @cached_property
    def second_keys(self) -> set[str]:
        """The index keys that the phrase's second token can have. They rule most matches out cheaply."""
        return _keys_after(self._steps, skipped=1)

    def match(self, tokens: Sequence[Token | None], start: int, forms: Forms) -> dict[int, str] | None:
        """Return the positions matched, each with its placeholder or "", or None if the phrase does not match."""
        return _match(self._steps, tokens, start, forms)

    @property
    def words(self) -> set[str]:
        steps = [inner for step in self._steps for inner in (step if isinstance(step, tuple) else [step])]
        return {word for step in steps if isinstance(step, _Alternatives) for word in step.words}


def _keys_after(steps: tuple[Step, ...], skipped: int) -> set[str]:
    """Return the index keys that a token can have if it comes `skipped` tokens into a match of these steps."""
    if not steps or steps[0] in ("...", "#+"):
        return {ANY_TOKEN}
    first, rest = steps[0], steps[1:]
    if isinstance(first, tuple):
        return _keys_after(first + rest, skipped) | _keys_after(rest, skipped)
    if skipped:
        return _keys_after(rest, skipped - 1)
    if isinstance(first, _Alternatives):
        return {*first.words, *(f"{stem[:2]}*" if stem[1:] else ANY_TOKEN for stem in first.stems)}
    return {"#"}


def is_single_word(source: str) -> bool:
    return source.isascii() and source.isalpha()


def rename(source: str, word: str, name: str) -> str:
    """Return a phrase with a word replaced, except where that word is one of several alternatives."""
    return re.sub(rf"(?<![\w|]){re.escape(word)}(?![\w|*])", lambda _: name, source)


@cache
def _compile(source: str) -> tuple[Step, ...]:
    return tuple(step for part in _PARTS.findall(source) for step in _steps_of(part))


@cache
def _steps_of(part: str) -> tuple[Step, ...]:
    if part.startswith("["):
        optional = _compile(part[1:-1])
        return (optional,) if optional else ()
    if part in _PLACEHOLDERS:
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
            if token is None or (taken and token.opens_sentence):
                return None
            if step.words.isdisjoint(forms(token.text, token.spelling)) and not token.text.startswith(step.stems):
                return None
            taken[at] = ""
        elif isinstance(step, tuple):
            # An optional part is taken if the whole phrase then matches.
            if (rest := _match(step + steps[index + 1 :], tokens, at, forms)) is None:
                rest = _match(steps[index + 1 :], tokens, at, forms)
            return None if rest is None else taken | rest
        elif step == "...":
            rest = _match_after_gap(steps[index + 1 :], tokens, at, forms)
            return None if rest is None else taken | rest
        elif not isinstance(token, Figure) or not _fits_placeholder(step, token):
            return None
        elif step == "#+":
            end = _list_end(tokens, at)
            taken |= dict.fromkeys(range(at, end), "#")
            at = end - 1
        else:
            taken[at] = step
        at += 1
    return taken


def _fits_placeholder(placeholder: str, figure: Figure) -> bool:
    if placeholder == "#+":
        return figure.bare and figure.punctuation != ":"
    return placeholder == "#" or figure.use is None


def _match_after_gap(
    steps: tuple[Step, ...], tokens: Sequence[Token | None], at: int, forms: Forms
) -> dict[int, str] | None:
    """Match the steps that follow a gap, keeping the gap as short as possible."""
    limits = 0
    for end in range(at, min(at + _LONGEST_GAP, len(tokens))):
        token = tokens[end]
        # Stop after a second limit, or at a semicolon after the first: later words describe another limit.
        if token and (token.opens_sentence or limits > 1 or (limits and token.punctuation == ";")):
            return None
        if (taken := _match(steps, tokens, end, forms)) is not None:
            return taken
        if isinstance(token, Figure) and token.looks_like_limit and not token.struck:
            limits += 1
    return None


def _list_end(tokens: Sequence[Token | None], at: int) -> int:
    """Return the position after a list of cited numbers, such as `4.3.2, 4.3.9 and 4.A.8`."""
    end = at + 1
    for index in range(end, len(tokens)):
        token = tokens[index]
        if token is None or token.opens_sentence or token.punctuation == ":" or index > end + 3:
            break
        if isinstance(token, Figure):
            if not token.bare:
                break
            end = index + 1
        elif token.text not in _LIST_LINKS and not (len(token.text) == 1 and token.punctuation == "."):
            break
    return end

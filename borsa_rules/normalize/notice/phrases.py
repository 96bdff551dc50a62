"""Finds the unknown phrases that keep a value from being published, so that a person can add them to the lexicon."""

from collections.abc import Iterator, Sequence

from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.items import figures_in, is_filler, is_unknown
from borsa_rules.normalize.words.sense import Sense, SenseOrigin
from borsa_rules.normalize.words.tokens import Token

# In words. A record keeps short labels, and never a sentence of the document.
_LONGEST_PHRASE = 6
_TITLES = (SenseOrigin.HEADING, SenseOrigin.HEADER)
_LABELS = (SenseOrigin.HEADER, SenseOrigin.LABEL)


def unknown_phrases(reading: Reading) -> tuple[str, ...]:
    """Return the unknown phrases around a value, or around a table's figure that matched no parameter.

    If such a figure has no unknown word around it, return the nearest label that names no case.
    """
    context = reading.context
    is_unnamed = reading.use == Use.LEFT_OVER and context.row > 0 and not (reading.problem or context.targets())
    if reading.use != Use.VALUE and not is_unnamed:
        return ()
    senses = list(context.senses)
    if context.restrictions:
        # Words of negation, exception, condition and time cannot be taught, so suggest only headings and headers.
        senses = [sense for sense in senses if sense.origin in _TITLES and not sense.restrictions]
    phrases = _with_unknown_words(senses)
    if is_unnamed and not phrases and (label := _label_without_facts(context.senses)) and label in senses:
        phrases = [_short_label(label.items[0].first, label)]
    return tuple(dict.fromkeys(filter(None, phrases)))


def _label_without_facts(senses: Sequence[Sense]) -> Sense | None:
    """Return the nearest row label or column header that names no case."""
    labels = (sense for sense in reversed(senses) if sense.origin in _LABELS and sense.items and not sense.has_facts)
    return next(labels, None)


def _with_unknown_words(senses: Sequence[Sense]) -> list[str]:
    """Return the phrases with unknown words: the whole of a short label, or else only the run of unknown words."""
    runs = [(run, sense) for sense in senses for run in _unknown_runs(sense)]
    phrases = [_short_label(run[0], sense) or run[0].line[run[0].start : run[-1].end] for run, sense in runs]
    # Inherited unknown words may have no tokens in the sense, so add those one by one.
    placed = {token.text for run, _ in runs for token in run}
    return phrases + [word for sense in senses for word in sense.unread if word.isalpha() and word not in placed]


def _unknown_runs(sense: Sense) -> Iterator[list[Token]]:
    """Yield the unknown words that are next to each other, or have only fillers such as "of the" between them."""
    if not sense.unread:
        return
    run: list[Token] = []
    for item in sense.items:
        token = item.first
        is_wanted = is_unknown(item) and token.text in sense.unread and bool(token.line)
        if run and not ((is_wanted or is_filler(item)) and _continues(run[0], token)):
            yield run
            run = []
        if is_wanted:
            run.append(token)
    if run:
        yield run


def _continues(first: Token, token: Token) -> bool:
    is_short = len(token.line[first.start : token.end].split()) <= _LONGEST_PHRASE
    return token.line == first.line and not token.punctuation and is_short


def _short_label(token: Token, sense: Sense) -> str:
    """Return the heading or cell that holds a token, less its numbering, if it is short and has no figure."""
    if sense.origin not in (*_TITLES, *_LABELS):
        return ""
    starts = [item.first.start for item in sense.items if item.first.line == token.line]
    label = token.line[min(starts) :].strip(" :.")
    has_figure = bool(figures_in(sense.items)) and any(map(str.isdigit, label))
    return "" if has_figure or len(label.split()) > _LONGEST_PHRASE else label

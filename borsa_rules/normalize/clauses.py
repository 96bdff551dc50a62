"""Reads the values in a sentence, a list item or a cell, each with the words that belong to it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.scope import EVERYTHING
from borsa_rules.normalize.bands import bind_bands
from borsa_rules.normalize.context import Context, parameters_in
from borsa_rules.normalize.ledger import Ledger, Spot, targets_of
from borsa_rules.normalize.numbers import decimal_mark
from borsa_rules.normalize.passage import Item, Mention, Passage, first_token
from borsa_rules.normalize.sense import LONGEST_LABEL, Sense, hedges, sense_of, unknown_complements, unknown_words
from borsa_rules.normalize.tokens import Figure
from borsa_rules.normalize.values import looks_fused, prose, value_figures


def sentences(items: Sequence[Item]) -> list[list[Item]]:
    found: list[list[Item]] = [[]]
    for item in items:
        if first_token(item).opens_sentence and found[-1]:
            found.append([])
        found[-1].append(item)
    return found


def clauses(items: Sequence[Item], figures: Sequence[Figure], context: Context) -> Iterator[tuple[Figure, Context]]:
    """Each figure in its own context: "5 for A and 7 for B" hangs words behind it, "A: 5, B: 7" before."""
    cuts = [-1, *(items.index(figure) for figure in figures), len(items)]
    parts = [list(items[start + 1 : end]) for start, end in pairwise(cuts)]
    senses = [sense_of(part, running=True) for part in parts]
    whole = sense_of(items, running=True)
    # A short list item is a label, so a market that it names is meant.
    whole.running = not (context.has_cue("list") and len(items) <= LONGEST_LABEL and not unknown_words(items))
    telling = [sense.has_facts or sense.residual for sense in senses]
    behind = len(figures) > 1 and ((telling[1] and telling[-1]) or (telling[1] and _opens_with_for(parts[1])))
    for index, figure in enumerate(figures):
        if len(figures) == 1 or figure.eases:
            words, chain = list(items), [whole]
        else:
            words = parts[index + 1] if behind else parts[index] + (parts[-1] if figure is figures[-1] else [])
            own = sense_of(words, running=True)
            shared = [senses[0]] if behind or not own.has_facts else []
            doubts = senses[0].doubts + hedges(items)
            chain = [
                replace(whole, cases=[EVERYTHING], underlying_cases=None, residual=False, doubts=doubts),
                *shared,
                own,
            ]
        if figure.measure:
            chain.append(Sense(measures=[tuple(options.split("|")) for options in figure.measure]))
        chain[0] = replace(chain[0], qualms=whole.qualms + unknown_complements(words))
        inner = context.within(*chain)
        named_here = any(t.named_by is one for reading in targets_of(inner, figure) for t in reading for one in chain)
        if not named_here and "same_parameter" not in whole.cues:
            # A figure that borrows its parameter from afar is a label's, and a label is understood whole.
            inner = inner.within(Sense(doubts=unknown_words(words + (parts[0] if behind else []))))
        yield figure, inner


def _opens_with_for(items: Sequence[Item]) -> bool:
    first = items[0]
    return isinstance(first, Mention) and first.term.cue == "qualifier" and not first.first.pause


def read_former_text(former: Passage, context: Context, ledger: Ledger) -> None:
    """Reads the struck figures of an amended paragraph or cell."""
    for sentence in sentences(bind_bands(former.items, ordinals=False)):
        for figure, inner in clauses(sentence, value_figures(sentence, context.has_cue("up_down")), context):
            if figure.struck and not looks_fused(figure) and not inner.doubts and _is_stated(figure, inner, context):
                ledger.figure(inner, figure, adjusting=inner.has_cue("adjustment"))


def read_running_text(items: Sequence[Item], passage: Passage, context: Context, ledger: Ledger) -> bool:
    """Reads each sentence of a paragraph. True if any gives a value."""
    whole = sense_of(items, running=True)
    if state_prose(context.within(replace(whole, doubts=[])), whole, passage, ledger):
        return True
    found = False
    eases = any(isinstance(item, Figure) and item.eases for item in items)
    mark = decimal_mark(figure.text for figure in passage.figures if figure.unit)
    for sentence in [list(items)] if eases else sentences(items):
        figures = value_figures(sentence)
        _state_figures([one for one in clauses(sentence, figures, context) if _is_stated(*one, context)], mark, ledger)
        if figures:
            found |= any(figure.use for figure in figures)
        else:
            found |= _state_status(sentence, passage, context, ledger) or _repeal(sentence, passage, context, ledger)
    return found


def _state_figures(stated: list[tuple[Figure, Context]], mark: str | None, ledger: Ledger) -> None:
    """Two figures for one parameter share their doubts, and one of them may be for another parameter."""
    rivals: dict[object, list[tuple[Figure, Context]]] = {}
    for figure, inner in stated:
        names = tuple(one.name for one in parameters_in(targets_of(inner, figure)))
        rivals.setdefault((names or figure, inner.cases), []).append((figure, inner))
    for group in rivals.values():
        doubts = Sense(doubts=[word for _, inner in group for word in inner.doubts])
        for figure, inner in group:
            ledger.figure(inner.within(doubts), figure, mark, looks_fused(figure), inner.has_cue("adjustment"))
            if figure.text != group[0][0].text:
                ledger.doubt_kin(inner, figure)


def _repeal(sentence: Sequence[Item], passage: Passage, context: Context, ledger: Ledger) -> bool:
    """A limit that "no longer applies" must not stay in force. What takes its place is for a person to say."""
    sense = sense_of(sentence, running=True)
    if "repeal" not in sense.cues or not (sense.measures or context.has_cue("list")):
        return False
    inner = context.within(sense)
    return ledger.state_all(inner, parameters_in(inner.targets()), UNRESOLVED, Spot.at(passage))


def _is_stated(figure: Figure, inner: Context, outer: Context) -> bool:
    """Halving needs a reason to halve, and a stray sentence does not take the parameter of the one before it."""
    if figure.eases:
        return all("stressed" in scope or "phase" in scope for scope in inner.cases)
    own = inner.senses[len(outer.senses) :]
    if (
        figure.bare
        and own[0].running
        and any(target.unit == "percent" for one in targets_of(inner, figure) for target in one)
    ):
        return False  # In a sentence, a number with no sign at all is not taken for a percentage.
    return not (own[-1].doubts and not own[-1].running and not outer.has_cue("list"))


def state_prose(context: Context, sense: Sense, passage: Passage, ledger: Ledger) -> bool:
    """States a duty given in words, if the passage names one."""
    if not sense.measures or sense.weak_measure:
        return False
    duties = [one for one in parameters_in(context.targets("text")) if one.units == ["text"]]
    # Reading it as prose uses up its figures, so only a passage that names a duty is read so.
    return bool(duties) and ledger.state_all(
        context, duties, prose([passage]), Spot(passage.origin, "", passage.struck)
    )


def _state_status(sentence: Sequence[Item], passage: Passage, context: Context, ledger: Ledger) -> bool:
    sense = sense_of(sentence, running=True)
    last = sentence[-1] if sentence else None
    ends_in_status = isinstance(last, Mention) and last.term.status is not None
    status = "no_limit" if getattr(last, "text", "") == "-" else sense.status
    if not status or (status != "per_instrument" and sense.status and not ends_in_status):
        return False
    borrows = not sense.measures or sense.weak_measure
    if borrows and (unknown_words(sentence) or not context.has_cue("list")):
        return False
    inner = context.within(sense)
    start = next((item.first.start for item in sentence if isinstance(item, Mention) and item.term.status), -1)
    spot = Spot(passage.origin, passage.text[start:].strip(" ;.") or "-", passage.struck)
    return ledger.state_all(inner, parameters_in(inner.targets()), Outcome(status), spot)

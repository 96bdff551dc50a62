"""Works out the parameters that take several words to name, in whatever order the words come."""

from collections.abc import Sequence
from itertools import pairwise

from borsa_rules.normalize.words.cues import Aspect

# The candidate names of a parameter, the likeliest first. The figure's unit decides between them.
Measure = tuple[str, ...]

SUBJECTS = (Aspect.ORDER, Aspect.TRADE)
ANCHORS = (Aspect.STATIC, Aspect.DYNAMIC)
BOUNDS = (Aspect.MAXIMUM, Aspect.MINIMUM)
SIZES = (Aspect.QUANTITY, Aspect.VALUE, Aspect.FEE)
_BY_SUBJECT = {Aspect.ORDER: "order_static", Aspect.TRADE: "trade_static"}
_NOUNS = {Aspect.QUANTITY: ("quantity", "value"), Aspect.VALUE: ("value", "quantity"), Aspect.FEE: ("fee",)}
_PREFIXES = {Aspect.MAXIMUM: "max", Aspect.MINIMUM: "min"}


def price_limits(aspects: Sequence[Aspect]) -> list[Measure]:
    """Return the price limits named. Each "static price" pairs with the "orders" or "trades" since the previous price.

    "The limits for trades from the static price and from the dynamic price" gives Y and Z.
    "From the static price" alone gives X and Y, for the context to choose between.
    """
    anchors = [index for index, aspect in enumerate(aspects) if aspect in ANCHORS]
    names: list[str] = []
    for before, at in pairwise([-1, *anchors]):
        if aspects[at] == Aspect.DYNAMIC:
            names.append("trade_dynamic")
            continue
        since, earlier, later = (
            _of_kind(part, SUBJECTS) for part in (aspects[before + 1 : at], aspects[:at], aspects[at:])
        )
        names += [_BY_SUBJECT[subject] for subject in since or earlier[-1:] or later[:1] or SUBJECTS]
    return [(name,) for name in dict.fromkeys(names)]


def sizes(aspects: Sequence[Aspect]) -> list[Measure]:
    """Return the size limits named. Each size goes with the nearest "maximum" or "minimum"."""
    bounds = [at for at, aspect in enumerate(aspects) if aspect in BOUNDS]
    nouns = [at for at, aspect in enumerate(aspects) if aspect in SIZES]
    # Italian puts the adjective behind its noun, and English before it.
    side = -1 if nouns and bounds and nouns[0] < bounds[0] else 1
    measures: list[Measure] = []
    for at in nouns:
        nearest = sorted(bounds, key=lambda bound: (abs(bound - at), side * bound))[:1]
        for bound in [aspects[bound] for bound in nearest] or BOUNDS:
            measures.append(tuple(f"{_PREFIXES[bound]}_{noun}" for noun in _NOUNS[aspects[at]]))
    return list(dict.fromkeys(measures))


def completed(aspects: Sequence[Aspect], outer: Sequence[Sequence[Aspect]]) -> list[Aspect]:
    """Return the aspects, with any missing half of a name taken from the nearest of `outer` that has it.

    A header "static price" under a header "trades" names Y. `outer` is nearest first.
    """
    result = list(aspects)
    for kind, partner in ((SUBJECTS, ANCHORS), (ANCHORS, SUBJECTS), (BOUNDS, SIZES), (SIZES, BOUNDS)):
        if _of_kind(aspects, partner) and not _of_kind(aspects, kind):
            nearest = next(filter(None, (_of_kind(level, kind) for level in outer)), [])
            missing = list(dict.fromkeys(nearest))
            result = missing + result if kind is SUBJECTS else result + missing
    return result


def _of_kind(aspects: Sequence[Aspect], kind: Sequence[Aspect]) -> list[Aspect]:
    return [aspect for aspect in aspects if aspect in kind]

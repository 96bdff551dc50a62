"""Parameters that take several words to name, in whatever order a drafter puts them."""

from collections.abc import Sequence

from borsa_rules.normalize.words.cues import Aspect

# A choice of names, the likeliest first. The unit of the figure picks among them.
Measure = tuple[str, ...]

SUBJECTS = (Aspect.ORDER, Aspect.TRADE)
ANCHORS = (Aspect.STATIC, Aspect.DYNAMIC)
BOUNDS = (Aspect.MAXIMUM, Aspect.MINIMUM)
SIZES = (Aspect.QUANTITY, Aspect.VALUE, Aspect.FEE)
KINDS = (SUBJECTS, ANCHORS, BOUNDS, SIZES)
_BY_SUBJECT = {Aspect.ORDER: "order_static", Aspect.TRADE: "trade_static"}
_NOUNS = {Aspect.QUANTITY: ("quantity", "value"), Aspect.VALUE: ("value", "quantity"), Aspect.FEE: ("fee",)}
_PREFIXES = {Aspect.MAXIMUM: "max", Aspect.MINIMUM: "min"}


def price_limits(aspects: Sequence[Aspect]) -> list[Measure]:
    """Each price named goes with the orders or trades named since the last one.

    "The limits for trades from the static price and from the dynamic price" gives Y and Z.
    "From the static price" alone gives X and Y, for the context to choose between.
    """
    anchors = [index for index, aspect in enumerate(aspects) if aspect in ANCHORS]
    found: list[str] = []
    for before, at in zip([-1, *anchors], anchors, strict=False):
        stretches = (aspects[before + 1 : at], aspects[:at][::-1], aspects[at:])
        since, earlier, later = ([aspect for aspect in stretch if aspect in SUBJECTS] for stretch in stretches)
        if aspects[at] == Aspect.DYNAMIC:
            found.append("trade_dynamic")
        else:
            found += [_BY_SUBJECT[subject] for subject in since or earlier[:1] or later[:1] or SUBJECTS]
    return [(name,) for name in dict.fromkeys(found)]


def sizes(aspects: Sequence[Aspect]) -> list[Measure]:
    """Each size goes with the nearest "maximum" or "minimum": "the maximum quantity and countervalue"."""
    bounds = [at for at, aspect in enumerate(aspects) if aspect in BOUNDS]
    nouns = [at for at, aspect in enumerate(aspects) if aspect in SIZES]
    # Italian puts the adjective behind its noun, and English before it.
    side = -1 if nouns and bounds and nouns[0] < bounds[0] else 1
    found: list[Measure] = []
    for at in nouns:
        nearest = sorted(bounds, key=lambda bound: (abs(bound - at), side * bound))[:1]
        for bound in [aspects[bound] for bound in nearest] or BOUNDS:
            found.append(tuple(f"{_PREFIXES[bound]}_{noun}" for noun in _NOUNS[aspects[at]]))
    return list(dict.fromkeys(found))


def completed(own: Sequence[Aspect], outer: Sequence[Sequence[Aspect]]) -> list[Aspect]:
    """A header "static price" under a header "trades" takes the half that it lacks. `outer` is nearest first."""
    result = list(own)
    for kind, partner in ((SUBJECTS, ANCHORS), (ANCHORS, SUBJECTS), (BOUNDS, SIZES), (SIZES, BOUNDS)):
        if any(aspect in partner for aspect in own) and not any(aspect in kind for aspect in own):
            lent = next((found for aspects in outer if (found := [aspect for aspect in aspects if aspect in kind])), [])
            result = [*dict.fromkeys(lent), *result] if kind is SUBJECTS else [*result, *dict.fromkeys(lent)]
    return result

"""One entry of the lexicon: Italian and English phrases, and what they mean. See docs/lexicon.md."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from borsa_rules.model.catalog import FACTS, FAMILIES, PARAMETERS
from borsa_rules.model.conditions import Names, Ranges
from borsa_rules.model.scope import Scope
from borsa_rules.model.tomlfile import Entry


def _listed(source: Any) -> Any:
    return [part.strip() for part in source.split(";") if part.strip()] if isinstance(source, str) else source


Listed = Annotated[list[str], BeforeValidator(_listed)]
_MEASURES = {*PARAMETERS, *(name.partition(".")[2] for name in PARAMETERS)}
_DIMENSIONS = {"market": "venue", "segment": "venue", "sector": "venue", "etf_class": "instrument"}


class Term(Entry):
    """An entry with phrases alone is neutral: its words are known, and change nothing."""

    en: Listed = []
    it: Listed = []
    # Only when the phrase is all that a cell says.
    alone: bool = False
    # A new name for this word, accepted in every phrase that has the word.
    formerly: str | None = None

    # Which cases.
    facts: dict[str, Any] = {}
    wide: bool = False
    residual: bool = False
    alternative: bool = False
    code: bool = False
    classes: list[str] = []
    picks_class: str | None = None
    as_underlying: Listed = []
    axis: str | None = None
    direction: int | None = None
    compare: Literal["<", "<=", ">", ">=", "=", "from", "to", "between", "and", "onward"] | None = None

    # Which parameter.
    family: Listed = []
    measure: Listed = []
    strength: Literal["weak", "normal", "strong"] = "normal"
    lowest_edge: str | None = None

    # What value.
    unit: str | None = None
    scale: Decimal = Decimal(1)
    currency: str | None = None
    number: Decimal | None = None
    ordinal: bool = False
    status: Literal["no_limit", "not_admitted", "per_instrument"] | None = None
    factor: Decimal | None = None
    of: str | None = None
    given: dict[str, Any] = {}
    ignore: str | None = None

    # A word that steers the reading, such as `negation` or `omission`.
    cue: str | None = None
    # What a word opens, besides its meaning: unknown words there may narrow a value.
    opens: Literal["condition", "complement"] | None = None

    @cached_property
    def scope(self) -> Scope:
        return Scope.from_json(self.facts)

    @cached_property
    def dimension(self) -> str:
        """Terms of one dimension are alternatives; terms of different dimensions all apply."""
        fact = next(iter(self.facts), "")
        return _DIMENSIONS.get(fact, fact)

    @cached_property
    def neutral(self) -> bool:
        return self.model_fields_set <= {"en", "it", "ignore", "opens"}

    @model_validator(mode="after")
    def _is_known(self) -> Self:
        if not self.en and not self.it:
            raise ValueError("give a phrase under `en` or `it`")
        _require([*self.facts, *filter(None, [self.axis])], FACTS, "fact")
        _require(self.family, FAMILIES, "family")
        _require([name for options in self.measure for name in options.split("|")], _MEASURES, "parameter")
        _require(list(filter(None, [self.of, self.lowest_edge])), PARAMETERS, "parameter")
        try:
            scope = self.scope
        except (ArithmeticError, LookupError, TypeError):
            raise ValueError("`facts` holds something that is not a name, a list or a range") from None
        for fact, condition in scope.items():
            if isinstance(condition, Ranges) != (FACTS[fact]["type"] == "number"):
                raise ValueError(f"{fact} takes a {FACTS[fact]['type']}")
            if isinstance(condition, Names) and FACTS[fact]["type"] == "name":
                _require(sorted(map(str, condition.values)), FACTS[fact]["values"], fact)
        return self


def _require(given: list[str], known: Any, what: str) -> None:
    for name in given:
        if name not in known:
            raise ValueError(f"unknown {what} {name!r}; see `borsa-rules parameters`")

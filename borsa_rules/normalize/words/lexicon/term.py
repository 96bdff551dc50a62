"""One entry of the lexicon: Italian and English phrases, and what they mean. See docs/lexicon.md."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from borsa_rules.model.catalog import catalog
from borsa_rules.model.scope import Scope, checked_scope
from borsa_rules.model.tomlfile import TomlEntry, require
from borsa_rules.normalize.words.cues import Aspect, Cue, Use

_CUES = list(Cue)


def _split_list(source: Any) -> Any:
    return [part.strip() for part in source.split(";") if part.strip()] if isinstance(source, str) else source


def _known_cues(source: Any) -> Any:
    """Return the known cues in a list. Unknown ones are dropped, so that older lexicon files still load."""
    return [name for name in _split_list(source) if name in _CUES] if isinstance(source, str | list) else source


Listed = Annotated[list[str], BeforeValidator(_split_list)]
_DIMENSIONS = {"market": "venue", "segment": "venue", "sector": "venue", "etf_class": "instrument"}


class Term(TomlEntry):
    """Some phrases and their meaning. A term with only phrases is neutral: its words change nothing."""

    en: Listed = []
    it: Listed = []
    # Match only when the phrase is the whole text of a cell.
    alone: bool = False
    # Match only when the phrase is the whole text of a cell or of a pair of brackets.
    set_off: bool = False
    # The old word that this term's phrases rename. They are then accepted in every phrase that has the old word.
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
    compare: Literal["<", "<=", ">", ">=", "=", "from", "to", "between", "and", "onward", "or less"] | None = None
    # The cases in which the words say that there is no limit: "only in continuous trading".
    none_for: dict[str, Any] = {}

    # Which parameter.
    family: Listed = []
    measure: Listed = []
    aspect: Aspect | None = None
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

    # How it steers the reading.
    cue: Annotated[frozenset[Cue], BeforeValidator(_known_cues)] = frozenset()
    # A "condition" must be followed by a case or a parameter. "complement" has no effect, but old files use it.
    opens: Literal["condition", "complement"] | None = None

    @property
    def phrases(self) -> list[str]:
        return self.en + self.it

    @cached_property
    def scope(self) -> Scope:
        return Scope.from_json(self.facts)

    @cached_property
    def dimension(self) -> str:
        """The kind of fact that the term names. Terms of the same dimension combine with OR, and others with AND."""
        fact = next(iter(self.facts), "")
        return _DIMENSIONS.get(fact, fact)

    @cached_property
    def use(self) -> Use:
        """The `Use` given to figures that are part of the term's phrases."""
        if self.ignore:
            return next((use for use in Use if use == self.ignore), Use.IGNORED)
        return Use.CONDITION if self.facts else Use.NAME

    @cached_property
    def neutral(self) -> bool:
        return not self.names_something and self.cue <= {Cue.ARTICLE, Cue.LIMIT, Cue.CONTINUOUS, Cue.TIME}

    @cached_property
    def names_something(self) -> bool:
        return not self.model_fields_set <= {"en", "it", "ignore", "opens", "cue"}

    @model_validator(mode="after")
    def _is_known(self) -> Self:
        if not self.en and not self.it:
            raise ValueError("give a phrase under `en` or `it`")
        require(filter(None, [self.axis]), catalog().facts, "fact")
        require(self.family, catalog().families, "family")
        if self.measure:
            measures = {*catalog().parameters, *(name.partition(".")[2] for name in catalog().parameters)}
            require([name for options in self.measure for name in options.split("|")], measures, "parameter")
        require(filter(None, [self.of, self.lowest_edge]), catalog().parameters, "parameter")
        checked_scope(self.facts)
        checked_scope(self.none_for)
        return self

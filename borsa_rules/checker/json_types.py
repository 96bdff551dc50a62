"""The types of a pack's JSON and of the checker's results. All of them are plain dicts at run time.

Numbers are decimals in strings, and dates are ISO text. docs/pack-format.md and docs/checker.md explain each key.
"""

from typing import Literal, NotRequired, Required, TypedDict

RuleStatus = Literal["ok", "no_limit", "not_admitted", "per_instrument", "unresolved", "unknown"]
AnswerStatus = Literal[RuleStatus, "missing_facts"]
Certainty = Literal["stated", "carried", "latest"]
CheckOutcome = Literal["pass", "fail", "met", "not_met", "skipped", "not_covered"]
Verdict = Literal["accept", "reject", "halt", "breach", "met", "not_met", "incomplete", "invalid"]

# The pack. A TypedDict uses the functional syntax where one of its keys is a Python keyword.


class ValueJson(TypedDict, total=False):
    unit: Required[str]
    amount: str
    up: str
    down: str
    currency: str
    figures: list[str]
    digest: str


class RulingJson(TypedDict):
    reason: str
    labelled_by: str


class SourceJson(TypedDict, total=False):
    document: Required[str]
    language: str
    section: str
    line: int
    page: int
    box: list[float]
    printed: str
    corrected: bool
    citation: str
    ruling: RulingJson


FormulaJson = TypedDict("FormulaJson", {"factor": Required[str], "of": str, "with": dict[str, str | bool]}, total=False)
RangeJson = TypedDict("RangeJson", {"from": str, "above": str, "to": str, "below": str}, total=False)
NegationJson = TypedDict("NegationJson", {"not": list[str]})


class RuleJson(TypedDict):
    parameter: str
    market: str
    scope: dict[str, str | bool | list[str | bool] | NegationJson | RangeJson | list[RangeJson]]
    status: RuleStatus
    value: NotRequired[ValueJson]
    formula: NotRequired[FormulaJson]
    adjusts: NotRequired[str]
    blanket: NotRequired[bool]
    moved: NotRequired[bool]
    confirmed: NotRequired[bool]
    temporary: NotRequired[bool]
    resumed: NotRequired[bool]
    proof: NotRequired[list[Literal["old_value", "both_languages", "ruling"]]]
    valid_from: str | None
    valid_to: str | None
    carried_from: str | None
    disputed: bool
    sources: list[SourceJson]


class AmendmentJson(TypedDict):
    document: str
    action: str


class DocumentJson(TypedDict):
    id: str
    kind: str
    series: str
    whole: bool
    version: str | None
    published: str | None
    effective: str | None
    dates: list[str]
    follows_known_text: bool
    languages: list[str]
    sha256: str
    nature: NotRequired[Literal["general", "instruments", "proposal", "unrelated"]]
    amends: NotRequired[list[AmendmentJson]]
    authors: NotRequired[list[str]]
    approved_by: NotRequired[list[str]]


GapJson = TypedDict("GapJson", {"series": str, "after": str, "before": str, "from": str, "to": str})
RenamingJson = TypedDict("RenamingJson", {"from": str, "name": str})
ImpliesJson = TypedDict("ImpliesJson", {"fact": str, "from": dict[str, str], "except_markets": NotRequired[list[str]]})


class OpenNameJson(TypedDict):
    value: str
    market: str
    means: list[str]


class FactJson(TypedDict, total=False):
    type: Required[Literal["name", "code", "boolean", "number"]]
    meaning: Required[str]
    values: dict[str, str]
    aliases: dict[str, dict[str, str | bool]]
    length: int
    digits: bool
    whole: bool
    signed: bool
    implies: ImpliesJson
    open: list[OpenNameJson]
    default: str | bool
    assumed: str
    groups: dict[str, list[str]]
    otherwise: str
    renamed: dict[str, list[RenamingJson]]
    money: bool
    usual_least: int


class ParameterJson(TypedDict):
    meaning: str
    units: list[str]


class ImplicationJson(TypedDict):
    when: dict[str, list[str | bool]]
    then: dict[str, list[str]]


class ConventionJson(TypedDict, total=False):
    parameters: list[str]
    when: dict[str, list[str]]
    quantity: Literal["pieces", "lots", "nominal", "fractions"]
    measured_from: list[str]
    one_side_is_empty: bool
    barred_on_empty_book: bool
    nominal: bool
    excludes_limit: bool
    unconverted: list[str]
    multiplier: str
    tick: str
    valued_at: str
    sources: list[SourceJson]


class PackJson(TypedDict):
    """The content of `pack.json`."""

    format: Literal[1]
    id: NotRequired[str]
    newest: str | None
    documents: list[DocumentJson]
    gaps: list[GapJson]
    parameters: dict[str, ParameterJson]
    facts: dict[str, FactJson]
    implications: list[ImplicationJson]
    conventions: NotRequired[list[ConventionJson]]
    rules: list[RuleJson]


# The results.


class LastKnownStatus(TypedDict):
    status: AnswerStatus


LastKnown = ValueJson | LastKnownStatus | None


class Evidence(TypedDict):
    """The sources and reliability of the rules that an answer, a check or a fee used."""

    sources: list[SourceJson]
    certainty: Certainty | None
    disputed: bool
    confirmed: bool


class LookupAnswer(Evidence):
    """What `Pack.lookup` returns."""

    status: AnswerStatus
    value: ValueJson | None
    valid_from: str | None
    valid_to: str | None
    last_known: NotRequired[LastKnown]
    missing: NotRequired[list[str]]
    warnings: NotRequired[list[str]]


class CheckBounds(TypedDict, total=False):
    unit: Required[str]
    currency: str
    min: str
    max: str
    step: str
    excluded: bool


class Check(Evidence):
    """The comparison of a row with one rule."""

    parameter: str
    outcome: CheckOutcome
    limit: CheckBounds | None
    actual: str | None
    rule: ValueJson | None
    reason: NotRequired[str]
    missing: NotRequired[list[str]]
    last_known: NotRequired[LastKnown]
    field: NotRequired[str]
    measure: NotRequired[str]
    measured_from: NotRequired[list[str]]


class NormalPrices(TypedDict):
    min: str
    max: str
    rounded_to_tick: bool


class ErrorTradeFee(Evidence):
    amount: str | None
    currency: str
    reason: NotRequired[str]


class CheckResult(TypedDict):
    """What `Pack.check` and `Instrument.check_order` return. An invalid row has `error`, and no `kind` or `date`."""

    id: object
    kind: NotRequired[str]
    date: NotRequired[str]
    verdict: Verdict
    checks: list[Check]
    warnings: list[str]
    pack: str
    error: NotRequired[str]
    ignored: NotRequired[list[str]]
    price_range: NotRequired[NormalPrices | None]
    fee: NotRequired[ErrorTradeFee]

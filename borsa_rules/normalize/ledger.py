"""Collects what a document states, and accounts for every figure in its parameter sections."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.model.catalog import PARAMETERS, Parameter
from borsa_rules.model.describe import describe_market
from borsa_rules.model.document import Cell, Text
from borsa_rules.model.finding import Finding
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.record import Coverage, Identity
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source, shorten
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.context import Context, Target, parameters_in
from borsa_rules.normalize.passage import Passage
from borsa_rules.normalize.tokens import Figure
from borsa_rules.normalize.values import Unreadable, outcome_of

_PROBLEMS = {
    "fused_value": "old and new values seem to have run together",
    "unreadable_value": "cannot be read",
    "impossible_value": "is not a possible value",
    "unknown_label": "is qualified by words that are not understood",
    "leftover_figure": "gives no known parameter",
    "market_mismatch": "names another market than its chapter, whose market is used",
}
_MOST_QUOTED = 4


@dataclass(frozen=True)
class Spot:
    """A printed value and its place."""

    origin: Text
    printed: str
    struck: bool

    @classmethod
    def of(cls, figure: Figure) -> "Spot":
        assert figure.origin
        return cls(figure.origin, figure.printed, figure.struck)

    @classmethod
    def at(cls, passage: Passage) -> "Spot":
        return cls(passage.origin, " ".join(passage.text.split()), passage.struck)


class Ledger:
    def __init__(self, identity: Identity, corrected: Mapping[Text, Text]) -> None:
        """`corrected` maps each corrected text to what it was."""
        self.identity = identity
        self.corrected = corrected
        self.language = ""
        # Problems in one table or paragraph make one finding.
        self.block = 0
        self.statements: list[Statement] = []
        self.coverage = Coverage()
        self._problems: dict[tuple[int, str], list[tuple[Source, str, list[str]]]] = {}

    def source(self, context: Context, spot: Spot) -> Source:
        printed = shorten(spot.printed) or None
        corrected = spot.origin in self.corrected
        return Source(self.identity.id, self.language, context.section, spot.origin.place, printed, corrected)

    def figure(
        self, context: Context, figure: Figure, mark: str | None = None, fused: bool = False, adjusting: bool = False
    ) -> None:
        """States what a figure gives. One that gives nothing stays unused, and is counted as left over."""
        readings = targets_of(context, figure)
        if len(readings) != 1:
            return
        figure.use = "value"
        for target in readings[0]:
            if figure.spelled and figure.of == target.parameter.name:
                continue
            try:
                if fused:
                    raise Unreadable("fused_value")
                outcome = outcome_of(figure, target, _currency(context), mark)
            except Unreadable as problem:
                self.unreadable(context, [target], Spot.of(figure), problem.code)
            else:
                adjusts = adjusting or (outcome.factor is not None and outcome.of is None)
                self.state(context, target.parameter, outcome, Spot.of(figure), adjusts)

    def state(
        self, context: Context, parameter: Parameter, outcome: Outcome, spot: Spot, adjusts: bool = False
    ) -> None:
        doubts = context.doubts_about(parameter)
        if doubts or not self._placed(context):
            self._report("unknown_label", context, spot, [parameter], doubts or ["no market is named"])
            self._add(context, parameter, UNRESOLVED, spot, blanket=True)
            return
        if context.stray_markets and not any(one.has_facts and one.markets for one in context.senses[-1:]):
            self._report("market_mismatch", context, spot, [parameter], sorted(context.stray_markets))
        self._add(context, parameter, outcome, spot, adjusts=adjusts)

    def state_all(self, context: Context, parameters: Sequence[Parameter], outcome: Outcome, spot: Spot) -> bool:
        """True if there is any parameter to state."""
        for parameter in parameters:
            self.state(context, parameter, outcome, spot)
        return bool(parameters)

    def unreadable(self, context: Context, targets: Sequence[Target], spot: Spot, code: str) -> None:
        """Where the label is in doubt too, nobody can say which cases the value is for."""
        self._report(code, context, spot, [target.parameter for target in targets], context.doubts)
        for target in targets:
            self._add(context, target.parameter, UNRESOLVED, spot, blanket=bool(context.doubts))

    def doubt_kin(self, context: Context, figure: Figure) -> None:
        """For a figure that seems to repeat its neighbour's parameter, and so may be any of that family."""
        for parameter in _kin(context, figure):
            self._add(context, parameter, UNRESOLVED, Spot.of(figure), blanket=True)

    def date_since(self, first: int, day: date) -> None:
        self.statements[first:] = [replace(one, effective=one.effective or day) for one in self.statements[first:]]

    def account(self, context: Context, passage: Passage) -> None:
        """Counts the figures of a passage that has been read. `context` is where any leftover stands."""
        uses = Counter(figure.use for figure in passage.figures if figure.use and not figure.spelled)
        uses["value"] += sum(one.down is not None and one.down not in passage.figures for one in passage.figures)
        if passage.amended:
            uses["struck out beside live text"] += sum(
                len(re.findall(r"\d[\d.,]*", r.text)) for r, _ in passage.pieces if r.struck
            )
        for figure in passage.figures:
            if figure.use is None and (not figure.spelled or figure.eases or figure.unit == "seconds"):
                figure.use = "left over"
                if figure.struck and not self.identity.moves:
                    uses["struck out"] += 1
                else:
                    self._leave_over(context, figure)
        self.coverage.values += uses.pop("value", 0)
        self.coverage.conditions += uses.pop("condition", 0)
        for reason, count in (+uses).items():
            if reason != "left over":
                self.coverage.ignored[reason] = self.coverage.ignored.get(reason, 0) + count

    def _leave_over(self, context: Context, figure: Figure) -> None:
        """Fails closed: whatever it may have changed is unresolved, unless the document states it elsewhere."""
        spot = Spot.of(figure)
        self.coverage.leftovers.append(self.source(context, spot))
        self._report("leftover_figure", context, spot, [], [])
        named = parameters_in(targets_of(context, figure))
        headed = parameters_in(context.targets()) if isinstance(figure.origin, Cell) else []
        for parameter in named or _kin(context, figure) or headed:
            self._add(context, parameter, UNRESOLVED, spot, blanket=True)

    def _placed(self, context: Context) -> bool:
        return all(self._markets(scope) for scope in context.cases)

    def _markets(self, scope: Scope) -> list[str]:
        if self.identity.series == "eurotlx":
            return [self.identity.series]
        return sorted(scope["market"].values) if "market" in scope and not scope["market"].negated else []

    def _is_repealed(self, spot: Spot, parameters: Sequence[Parameter]) -> bool:
        moved = [one.name in self.identity.moves for one in parameters] or [bool(self.identity.moves)]
        return spot.struck and not any(moved)

    def _add(
        self,
        context: Context,
        parameter: Parameter,
        outcome: Outcome,
        spot: Spot,
        adjusts: bool = False,
        blanket: bool = False,
    ) -> None:
        if outcome == UNRESOLVED and self._is_repealed(spot, [parameter]) and blanket:
            return
        sources = (self.source(context, spot),)
        residual = any(sense.residual for sense in context.senses)
        for scope in context.cases:
            group = "" if not adjusts else "price" if scope.bands else "stress"
            cases = scope.without("market", *parameter.ignores)
            statement = Statement(parameter.name, "", cases, outcome, sources, group, context.effective, spot.struck)
            statement = replace(statement, residual=residual, blanket=blanket, block=self.block)
            self.statements += [replace(statement, market=market) for market in self._markets(scope)]

    def _report(self, code: str, context: Context, spot: Spot, parameters: list[Parameter], words: list[str]) -> None:
        if not self._is_repealed(spot, parameters):
            markets = sorted({describe_market(market) for scope in context.cases for market in self._markets(scope)})
            subject = " ".join([", ".join(markets), *sorted(one.name for one in parameters)]).strip()
            self._problems.setdefault((self.block, code), []).append((self.source(context, spot), subject, words))

    def findings(self) -> list[Finding]:
        found = []
        for (_, code), problems in self._problems.items():
            sources = tuple(dict.fromkeys(source for source, _, _ in problems))
            subject = "; ".join(dict.fromkeys(subject for _, subject, _ in problems if subject)) or "No market"
            printed = _quoted([source.printed or "an empty cell" for source in sources])
            words = _quoted([word for _, _, words in problems for word in words])
            message = f"{subject} ({sources[0].language}): {printed}: {_PROBLEMS[code]}" + f" ({words})" * bool(words)
            found.append(Finding(code, message + ".", sources))
        return found


def targets_of(context: Context, figure: Figure) -> list[list[Target]]:
    unit = "percent" if figure.sign == "±" and not figure.unit and not figure.of else figure.unit
    readings = context.targets(unit, additional=figure.sign == "+")
    # "Twice the value" has the unit of whatever it multiplies.
    return readings or (context.targets() if unit == "multiple" else [])


def _kin(context: Context, figure: Figure) -> list[Parameter]:
    """What a figure could give. Alone in a cell, it may leave its unit to the header."""
    any_unit = figure.unit is None and isinstance(figure.origin, Cell) and figure.origin.live == figure.printed
    family = [one for one in PARAMETERS.values() if one.family in context.families]
    return [one for one in family if figure.unit in one.units or (any_unit and one.units != ["text"])]


def _currency(context: Context) -> str:
    codes = {
        code
        for one in context.cases
        if "currency" in one and not one["currency"].negated
        for code in one["currency"].values
    }
    return str(codes.pop()) if len(codes) == 1 else "EUR"


def _quoted(texts: list[str]) -> str:
    distinct = list(dict.fromkeys(texts))
    more = len(distinct) - _MOST_QUOTED
    return ", ".join(f"“{text}”" for text in distinct[:_MOST_QUOTED]) + f" and {more} more" * (more > 0)

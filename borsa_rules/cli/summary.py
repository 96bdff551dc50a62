"""The summary of a whole file that `check` prints on standard error."""

import sys
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice

from borsa_rules.checker.json_types import CheckResult
from borsa_rules.cli.wording import printable
from borsa_rules.orders.records import InputRecord
from borsa_rules.orders.words import has_right_check_digit

_CLEAN_VERDICTS = {"accept", "not_met"}
_MAX_NAMED = 50
_WARNINGS = {
    "stale": "dated long after the pack's newest document; the rules may have changed",
    "carried": "checked against rules that missing editions may have changed",
    "disputed": "checked against rules on which the two languages disagree",
    "uncovered": "with a price limit that the pack does not hold",
    "no_tick": "with no tick to check against; --require tick makes such rows incomplete",
    "misplaced": "in an instrument that is not known to trade on its market",
    "required": "with no rule of a family that is required",
    "unlisted": "with an ISIN that is not in the reference data",
    "ended": "in an instrument whose last day has passed",
    "open": "whose verdict depends on a fact that is left open",
    "unread": "that cannot be checked in full",
    "halts": "at a price where a trade would halt",
    "specification": "with a multiplier or a tick from the contract specifications, or at odds with them",
    "undated": "with no date, checked against today's rules",
}
# For a missing fact, the input to suggest instead, because a desk is more likely to have it.
_TO_ADD = {
    "residual_days": "maturity",
    "days_to_expiry": "maturity",
    "liquidity_band": "liquidity_band (or daily_transactions)",
}
_UNLISTED = "their ISINs in the reference data"
_MAX_INPUT_SETS = 500


class Summary:
    def __init__(self, pack_id: str, *, day_is_given: bool) -> None:
        self._pack_id, self._day_is_given = pack_id, day_is_given
        self._verdicts: Counter[str] = Counter()
        self._warnings: Counter[str] = Counter()
        self._ignored: dict[str, None] = {}
        self._unlisted: dict[str, None] = {}
        # How many incomplete rows lack each set of inputs.
        self._missing_inputs: Counter[frozenset[str]] = Counter()

    @property
    def needs_attention(self) -> bool:
        return bool(self._verdicts.keys() - _CLEAN_VERDICTS)

    def add(self, result: CheckResult, record: InputRecord) -> None:
        """Count a result, and remove its list of ignored columns, which is the same on every row."""
        self._verdicts[result["verdict"]] += 1
        for warning in result["warnings"]:
            kind = warning[: warning.find(":")]
            self._warnings[kind] += 1
            if kind == "unlisted":
                self._unlisted[warning.split()[1]] = None
        if result["verdict"] == "incomplete" and (inputs := _missing_inputs(result)):
            self._missing_inputs[inputs] += 1
        if not self._day_is_given and "date" in result and record.cells.get("date") is None:
            self._warnings["undated"] += 1
        for name in result.pop("ignored", ()):
            if name not in self._ignored and len(self._ignored) <= _MAX_NAMED:
                self._ignored[name] = None

    def print(self, assumed_date: str | None, passed_over: Counter[str], left_out: Collection[str]) -> None:
        for line in self._lines(assumed_date, passed_over, left_out):
            print(printable(line), file=sys.stderr)

    def _lines(self, assumed_date: str | None, passed_over: Counter[str], left_out: Collection[str]) -> Iterator[str]:
        if assumed_date:
            yield f"warning: dates are taken as day-first: {assumed_date}; --dates settles it"
        for kind, count in self._warnings.items():
            isins = islice(self._unlisted, _MAX_NAMED + 1)
            named = f": {_listed([_with_check_digit_note(isin) for isin in isins])}" if kind == "unlisted" else ""
            yield f"warning: {_counted(count, 'row')} {_WARNINGS[kind]}{named}"
        if left_out:
            yield f"warning: not kept, as the first row lacks them: {_listed(left_out)}"
        if passed_over:
            kinds = [f"{count} {kind}" for kind, count in passed_over.most_common()]
            yield f"passed over {_counted(passed_over.total(), 'other message')}: {_listed(kinds)}"
        if self._ignored:
            yield f"ignored columns: {_listed(self._ignored)}"
        if self._missing_inputs:
            yield self._advice()
        yield f"pack {self._pack_id}"
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self._verdicts.most_common())
        yield f"{_counted(self._verdicts.total(), 'row')}: {counts}"

    def _advice(self) -> str:
        """Return advice on which missing inputs would decide the most incomplete rows. The smaller set wins a tie."""
        common = dict(self._missing_inputs.most_common(_MAX_INPUT_SETS))
        decided = {inputs: sum(count for other, count in common.items() if other <= inputs) for inputs in common}
        best = max(decided, key=lambda inputs: (decided[inputs], -len(inputs)))
        rows = _counted(self._verdicts["incomplete"], "incomplete row")
        return f"to decide {decided[best]} of {rows}, add: {', '.join(sorted(best))}"


def _missing_inputs(result: CheckResult) -> frozenset[str]:
    """Return the inputs that an incomplete row lacks, or none if no input would decide it."""
    kinds = {warning.partition(":")[0] for warning in result["warnings"]}
    if "unlisted" in kinds:
        return frozenset([_UNLISTED])
    skipped = [check for check in result["checks"] if check["outcome"] == "skipped"]
    if kinds & {"unread", "ended"} or not all("missing" in check for check in skipped):
        return frozenset()
    return frozenset(_TO_ADD.get(name, name) for check in skipped for name in check["missing"])


def _with_check_digit_note(isin: str) -> str:
    return isin if has_right_check_digit(isin) else f"{isin} (wrong check digit)"


def _listed(names: Collection[str]) -> str:
    return ", ".join(islice(names, _MAX_NAMED)) + (", and more" if len(names) > _MAX_NAMED else "")


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"

"""An instrument with an open fact, prepared once for each of that fact's values."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import TypeVar

from .agreement import deciding_facts, merge_results
from .case import Case
from .errors import QueryError
from .instrument import Instrument, Number
from .json_types import CheckResult

T = TypeVar("T")


def prepare(cases: Sequence[Case], row: Mapping[str, object]) -> Instrument:
    """Return the instrument for the cases that were read from a row."""
    return Instrument(cases[0], row) if len(cases) == 1 else OpenInstrument(cases, row)


class OpenInstrument(Instrument):
    """An instrument that gives only the answers that hold for every value of its open facts."""

    def __init__(self, cases: Sequence[Case], row: Mapping[str, object]) -> None:
        self._assumptions = [case.assumed for case in cases]
        self._instruments = [Instrument(case, row) for case in cases]

    def allows(self, price: Number, quantity: Number) -> bool:
        return all(instrument.allows(price, quantity) for instrument in self._instruments)

    def check_order(
        self, price: Number, quantity: Number, *, peak_quantity: Number | None = None, at_auction: bool = False
    ) -> CheckResult:
        results = [
            instrument.check_order(price, quantity, peak_quantity=peak_quantity, at_auction=at_auction)
            for instrument in self._instruments
        ]
        return merge_results(self._assumptions, results)

    def price_range(self) -> tuple[Decimal, Decimal | None]:
        return self._common_answer("price_limit.order_static", lambda instrument: instrument.price_range())

    def max_quantity(self, price: Number, *, at_auction: bool = False) -> int | None:
        return self._common_answer(
            "order.max_quantity", lambda instrument: instrument.max_quantity(price, at_auction=at_auction)
        )

    def tick_up(self, price: Number) -> Decimal:
        return self._common_answer("tick.size", lambda instrument: instrument.tick_up(price))

    def tick_down(self, price: Number) -> Decimal:
        return self._common_answer("tick.size", lambda instrument: instrument.tick_down(price))

    def _common_answer(self, parameter: str, ask: Callable[[Instrument], T]) -> T:
        answers = [ask(instrument) for instrument in self._instruments]
        if facts := deciding_facts(self._assumptions, answers):
            raise QueryError(f"{parameter}: needs {', '.join(facts)}")
        return answers[0]

"""An instrument with an open fact, prepared once for each of that fact's values."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import TypeVar

from .agreement import agreed, deciding_facts
from .case import Case
from .errors import QueryError
from .instrument import Instrument, Number
from .results import Result

Answer = TypeVar("Answer")


def prepare(cases: Sequence[Case], row: Mapping[str, object]) -> Instrument:
    """Return the instrument for the cases that were read from a row."""
    return Instrument(cases[0], row) if len(cases) == 1 else OpenInstrument(cases, row)


class OpenInstrument(Instrument):
    """It gives only the answers that hold for every value of the fact."""

    def __init__(self, cases: Sequence[Case], row: Mapping[str, object]) -> None:
        self._assumptions = [case.assumed for case in cases]
        self._instruments = [Instrument(case, row) for case in cases]

    def allows(self, price: Number, quantity: Number) -> bool:
        return all(instrument.allows(price, quantity) for instrument in self._instruments)

    def check_order(
        self, price: Number, quantity: Number, *, peak_quantity: Number | None = None, at_auction: bool = False
    ) -> Result:
        results = [
            instrument.check_order(price, quantity, peak_quantity=peak_quantity, at_auction=at_auction)
            for instrument in self._instruments
        ]
        return agreed(self._assumptions, results)

    def price_range(self) -> tuple[Decimal, Decimal | None]:
        return self._agreed("price_limit.order_static", lambda one: one.price_range())

    def max_quantity(self, price: Number, *, at_auction: bool = False) -> int | None:
        return self._agreed("order.max_quantity", lambda one: one.max_quantity(price, at_auction=at_auction))

    def tick_up(self, price: Number) -> Decimal:
        return self._agreed("tick.size", lambda one: one.tick_up(price))

    def tick_down(self, price: Number) -> Decimal:
        return self._agreed("tick.size", lambda one: one.tick_down(price))

    def _agreed(self, parameter: str, ask: Callable[[Instrument], Answer]) -> Answer:
        answers = [ask(instrument) for instrument in self._instruments]
        if facts := deciding_facts(self._assumptions, answers):
            raise QueryError(f"{parameter}: needs {', '.join(facts)}")
        return answers[0]

"""What a document says of a parameter: a value, a formula, or why there is none."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from borsa_rules.model.conditions import plain

_NUMBERS = ("amount", "up", "down")


@dataclass(frozen=True, slots=True)
class Outcome:
    status: str = "ok"
    unit: str | None = None
    amount: Decimal | None = None
    up: Decimal | None = None
    down: Decimal | None = None
    currency: str | None = None
    figures: tuple[str, ...] = ()
    digest: str | None = None
    factor: Decimal | None = None
    of: str | None = None
    given: tuple[tuple[str, Any], ...] = ()

    @property
    def numbers(self) -> list[Decimal]:
        return [number for number in (self.amount, self.up, self.down, self.factor) if number is not None]

    def to_json(self) -> dict[str, Any]:
        if self.status != "ok":
            return {"status": self.status}
        if self.factor is not None:
            formula = {"factor": plain(self.factor), "of": self.of, "with": dict(self.given)}
            return {"status": "ok", "formula": {key: item for key, item in formula.items() if item}}
        value: dict[str, Any] = {"unit": self.unit}
        value |= {key: plain(number) for key in _NUMBERS if (number := getattr(self, key)) is not None}
        value |= {"currency": self.currency} if self.currency else {}
        value |= {"figures": list(self.figures), "digest": self.digest} if self.digest else {}
        return {"status": "ok", "value": value}

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Outcome":
        if formula := source.get("formula"):
            given = tuple(formula.get("with", {}).items())
            return cls(factor=Decimal(formula["factor"]), of=formula.get("of"), given=given)
        value = source.get("value") or {}
        amount, up, down = (Decimal(value[key]) if key in value else None for key in _NUMBERS)
        figures = tuple(value.get("figures", ()))
        return cls(
            source["status"], value.get("unit"), amount, up, down, value.get("currency"), figures, value.get("digest")
        )


UNRESOLVED = Outcome("unresolved")
UNKNOWN = Outcome("unknown")

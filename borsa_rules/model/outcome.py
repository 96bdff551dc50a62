"""What a document says of a parameter: a value, a formula, or why there is none."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from borsa_rules.model.conditions import plain

_NUMBERS = ("amount", "up", "down")


@dataclass(frozen=True, slots=True)
class Outcome:
    """A parameter's value, or a status such as `no_limit`. With the status "ok", it has one of four forms.

    A price limit has `up` and `down`, and any other value an `amount`. A duty in prose has its `figures` and a
    `digest` of its wording. A formula is `factor` times the parameter `of`, looked up with the facts `given`.
    """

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

    def ratio_to(self, other: "Outcome") -> Decimal:
        """Return how many times larger or smaller it is, or 1 if the two cannot be compared."""
        if (self.unit, self.currency) != (other.unit, other.currency):
            return Decimal(1)
        pairs = zip(self.numbers, other.numbers, strict=False)
        return max((max(pair) / min(pair) for pair in pairs if all(pair)), default=Decimal(1))

    @property
    def key(self) -> str:
        """Its figures alone, or its status: `5`, `600/100`, `no_limit`."""
        return "/".join(map(plain, dict.fromkeys(self.numbers))) or self.digest or self.status

    @property
    def typed(self) -> str:
        """The text that a user would type for it in a ruling or a changeset."""
        if self.up is not None and self.down is not None:
            return f"±{plain(self.up)}%" if self.up == self.down else f"+{plain(self.up)}%/-{plain(self.down)}%"
        if self.amount is None:
            return self.status
        unit = "%" if self.unit == "percent" else f" {self.currency or self.unit}"
        return plain(self.amount) + unit

    def with_key(self, key: str) -> "Outcome":
        """Return the same kind of value, with the figures of another `key`."""
        first, *rest = map(Decimal, key.split("/"))
        if self.up is not None:
            return replace(self, up=first, down=rest[0] if rest else first)
        return replace(self, factor=first) if self.factor is not None else replace(self, amount=first)

    def to_json(self) -> dict[str, Any]:
        if self.status != "ok":
            return {"status": self.status}
        if self.factor is not None:
            formula = {"factor": plain(self.factor), "of": self.of, "with": dict(self.given)}
            return {"status": "ok", "formula": {key: item for key, item in formula.items() if item}}
        value: dict[str, Any] = {"unit": self.unit}
        value |= {key: plain(number) for key in _NUMBERS if (number := getattr(self, key)) is not None}
        if self.currency:
            value["currency"] = self.currency
        if self.digest:
            value |= {"figures": list(self.figures), "digest": self.digest}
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


# A value that changes by this ratio is not published on the parser's reading alone.
IMPLAUSIBLE_RATIO = 100
UNRESOLVED = Outcome("unresolved")
UNKNOWN = Outcome("unknown")

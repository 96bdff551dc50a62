"""A person's word on what a document means, for what no term of the lexicon could teach."""

import re
from datetime import date
from decimal import Decimal
from typing import Any, Self

from pydantic import Field, PrivateAttr, model_validator

from borsa_rules.model.catalog import FACTS, PARAMETERS, UNITS
from borsa_rules.model.document import Place
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope, checked_scope
from borsa_rules.model.source import Source, shorten
from borsa_rules.model.statement import Proof, Statement
from borsa_rules.model.tomlfile import Decision, Filled, require

_STATUSES = ("no_limit", "not_admitted", "per_instrument", "unresolved")
_NUMBER = r"\d+(?:\.\d+)?"
_VALUE = re.compile(
    rf"\+(?P<up>{_NUMBER})\s*%?\s*[/;]\s*-(?P<down>{_NUMBER})\s*%"
    rf"|(?:±|\+/-)?\s*(?P<amount>{_NUMBER})\s*[x×*]?\s*(?P<unit>%|[A-Za-z_ ]*)"
)


class Ruling(Decision):
    document: Filled
    parameter: Filled
    facts: dict[str, Any]
    value: str | int | Decimal
    start: date = Field(alias="from")
    to: date | None = None
    page: int | None = None
    line: int | None = None
    # The file and number of the entry, for errors.
    _name: str = PrivateAttr("")

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        require([self.parameter], PARAMETERS, "parameter")
        if "market" not in self.scope or self.scope["market"].negated:
            raise ValueError("`facts` must give the market")
        if self.to and self.to < self.start:
            raise ValueError(f"it ends on {self.to}, before it starts")
        self.outcome  # noqa: B018 - raises if the value cannot be read
        return self

    @property
    def name(self) -> str:
        return self._name

    def named(self, name: str) -> "Ruling":
        copy = self.model_copy()
        copy._name = name
        return copy

    @property
    def subject(self) -> tuple[object, ...]:
        return self.document, self.parameter, self.scope, self.start

    @property
    def scope(self) -> Scope:
        """Facts are given as in a look-up, or as in a term of the lexicon."""
        facts: dict[str, Any] = {}
        for fact, given in self.facts.items():
            entry = FACTS.get(fact, {})
            if entry.get("type") == "number" and isinstance(given, str | int | float) and not isinstance(given, bool):
                facts[fact] = {"from": str(given), "to": str(given)}
            elif entry.get("type") == "boolean" and not isinstance(given, bool):
                raise ValueError(f"{fact} takes true or false")
            elif isinstance(given, str):
                written = given.upper() if entry.get("type") == "code" else given.lower()
                facts |= entry.get("aliases", {}).get(written, {fact: written})
            else:
                facts[fact] = given
        return checked_scope(facts)

    @property
    def outcome(self) -> Outcome:
        text, parameter = str(self.value).strip(), PARAMETERS[self.parameter]
        if text in _STATUSES:
            return Outcome(text)
        found = _VALUE.fullmatch(text)
        if not found:
            examples = '"±12%", "+600%/-100%", "400 EMS", "15000 EUR" or "no_limit"'
            raise ValueError(f"the value {text!r} is not like {examples}; write numbers with no thousands marks")
        written = "percent" if found["up"] or found["unit"] == "%" else found["unit"].lower().replace(" ", "_")
        if not written and len(parameter.units) > 1:
            raise ValueError(f"give the value with its unit: {' or '.join(parameter.units)}")
        unit = next((unit for unit in parameter.units if written in ("", unit, unit.removesuffix("s"))), None)
        is_code = unit is None and len(written) == 3 and written not in UNITS
        unit = "currency" if is_code else unit
        if unit not in parameter.units or (found["up"] and not parameter.two_sided):
            raise ValueError(f"{self.parameter} takes one figure in {' or '.join(parameter.units)}, not {text!r}")
        up, down = (Decimal(found[side] or found["amount"]) for side in ("up", "down"))
        if (not min(up, down) and not parameter.zero) or (parameter.most and max(up, down) > parameter.most):
            raise ValueError(f"{text!r} is not a possible value of {self.parameter}")
        if parameter.two_sided:
            return Outcome(unit=unit, up=up, down=down)
        named = sorted(self.scope["currency"].values) if "currency" in self.scope else []
        currency = written.upper() if is_code else named[0] if len(named) == 1 else "EUR"
        return Outcome(unit=unit, amount=up, currency=currency if unit == "currency" else None)

    def statements(self) -> list[Statement]:
        place, signed = Place(line=self.line, page=self.page), (self.reason, self.labelled_by)
        source = Source(self.document, place=place, printed=shorten(str(self.value)), ruling=signed)
        return [
            Statement(
                self.parameter,
                market,
                self.scope.without("market"),
                self.outcome,
                (source,),
                effective=self.start,
                temporary=self.to is not None,
                until=self.to,
                proof=(Proof.RULING,),
            )
            for market in sorted(self.scope["market"].values)
        ]

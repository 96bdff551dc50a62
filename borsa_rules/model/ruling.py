"""A value that a person states for a document in `corrections.toml`. It overrides what the parser reads."""

from decimal import Decimal
from typing import Any, Self

from pydantic import Field, PrivateAttr, model_validator

from borsa_rules.model.catalog import catalog
from borsa_rules.model.document import Place
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source, shorten
from borsa_rules.model.statement import Proof, Statement
from borsa_rules.model.tomlfile import Filled, SignedEntry, TomlDate, require
from borsa_rules.model.typed_values import parse_facts, parse_value


class Ruling(SignedEntry):
    document: Filled
    parameter: Filled
    facts: dict[str, Any]
    value: str | int | Decimal
    start: TomlDate = Field(alias="from")
    to: TomlDate | None = None
    page: int | None = None
    line: int | None = None
    # The file and number of the entry, for errors.
    _name: str = PrivateAttr("")

    @model_validator(mode="after")
    def _check(self) -> Self:
        require([self.parameter], catalog().parameters, "parameter")
        if "market" not in self.scope or self.scope["market"].negated:
            raise ValueError("`facts` must give the market")
        if self.to and self.to < self.start:
            raise ValueError(f"it ends on {self.to}, before it starts")
        self.statements()  # Raises ValueError if the value cannot be read.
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
        """The document, parameter, cases and start day. A later ruling with the same subject replaces this one."""
        return self.document, self.parameter, self.scope, self.start

    @property
    def scope(self) -> Scope:
        return parse_facts(self.facts)

    @property
    def outcome(self) -> Outcome:
        return parse_value(str(self.value), catalog().parameters[self.parameter], self.scope)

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
                confirmed=True,
                proof=(Proof.RULING,),
            )
            for market in sorted(self.scope["market"].values)
        ]

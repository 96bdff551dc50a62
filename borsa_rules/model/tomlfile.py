"""Parses and checks the TOML files that users write. An error names the entry at fault."""

import tomllib
from collections.abc import Collection, Iterable
from datetime import date
from difflib import get_close_matches
from typing import Annotated, TypeVar

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError

from borsa_rules.model.errors import InputError


class TomlEntry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


Parsed = TypeVar("Parsed", bound=BaseModel)
Filled = Annotated[str, StringConstraints(min_length=1, strip_whitespace=True)]
# Bounded, so that adding or subtracting a day cannot overflow.
TomlDate = Annotated[date, Field(ge=date(1900, 1, 1), le=date(2999, 12, 31))]


class SignedEntry(TomlEntry):
    reason: Filled
    labelled_by: Filled


def require(given: Iterable[str], known: Collection[str], what: str) -> None:
    """Raise ValueError for the first name that is not known, and suggest the nearest one."""
    for name in given:
        if name not in known:
            near = get_close_matches(name, known, n=1)
            advice = f"did you mean {near[0]!r}?" if near else "see `borsa-rules parameters`"
            raise ValueError(f"unknown {what} {name!r}; {advice}")


def parse_toml(text: str, name: str, shape: type[Parsed], newest_format: int) -> Parsed:
    try:
        source = tomllib.loads(text)
        given = source.pop("format", newest_format)
        if str(given) != str(newest_format):
            raise InputError(f"{name}: format {given!r} is not known here; upgrade borsa-rules")
        return shape.model_validate(source)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name}: not valid TOML: {error}") from None
    except ValidationError as error:
        first = error.errors()[0]
        place = " ".join(f"no. {step + 1}," if isinstance(step, int) else step for step in first["loc"]).rstrip(",")
        raise InputError(f"{name}, {place}: {first['msg'].removeprefix('Value error, ')}") from None

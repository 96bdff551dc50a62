"""The TOML files that users write: parsed, checked, and refused with the entry at fault."""

import tomllib
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from borsa_rules.model.errors import InputError


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


Parsed = TypeVar("Parsed", bound=BaseModel)


def parse_toml(text: str, name: str, shape: type[Parsed], newest_format: int) -> Parsed:
    try:
        source = tomllib.loads(text)
        found = source.pop("format", newest_format)
        if str(found) != str(newest_format):
            raise InputError(f"{name}: format {found!r} is not known here; upgrade borsa-rules")
        return shape.model_validate(source)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name}: not valid TOML: {error}") from None
    except ValidationError as error:
        first = error.errors()[0]
        place = " ".join(f"no. {step + 1}," if isinstance(step, int) else step for step in first["loc"]).rstrip(",")
        raise InputError(f"{name}, {place}: {first['msg'].removeprefix('Value error, ')}") from None

"""The base of every record that users write, and the wording of what is wrong with one."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from urbanpv_core.errors import InputError


class Record(BaseModel):
    """Immutable, and strict about names: a misspelt key is an error, never ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Options(Record):
    """A record that a program makes from keywords. A bad one raises `InputError`."""

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise complaint(error) from None


def complaint(error: ValidationError) -> InputError:
    """The first thing wrong with a record, in one sentence."""
    first: Mapping[str, Any] = error.errors()[0]
    name = ".".join(str(part) for part in first["loc"])
    if first["type"] == "missing":
        return InputError(f"{name} is missing")
    if first["type"] == "extra_forbidden":
        return InputError(f"{name} is not a known setting")
    if first["type"] == "value_error":
        return InputError(f"{name + ': ' if name else ''}{first['ctx']['error']}")
    return InputError(f"{name} is {first['input']!r}, but {first['msg'].replace('Input should', 'should')}")


def check_version(found: object, known: int) -> None:
    """Refuse a file whose format version is absent or newer than this release knows."""
    if not isinstance(found, int) or found < 1:
        raise InputError(f"it has no format_version (the current one is {known})")
    if found > known:
        raise InputError(f"it was made by a newer urbanpv (format {found}, this one reads up to {known})")

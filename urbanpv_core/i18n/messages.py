"""Errors and warnings, as a key and values that can be worded in any language.

The wordings are in data/texts/<language>/messages. A slot such as `{most}` takes the value of that name:

    {kwh}         a number, as the language writes it; a list, with commas; a text, as it is; another message
    {kwh:.1f}     a number rounded as in Python, or `.0%` for a share
    {line:d}      a number with no separators
    {cell!r}      what a user gave: a text in quotes, or a number with no thousands separator
    {first:date}  a date; also `day`, with no year, and `time`, with the hour
    {endings:or}  a list of alternatives

A wording with the forms `one` and `other` goes by the value `count`. `{detail}` is a library's own English, which
the other languages leave out.
"""

import string
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, Self

from babel import lists, numbers

from urbanpv_core.i18n import formats
from urbanpv_core.i18n.languages import catalogue


class Message(str):
    """It is its own English wording, so a program that expects a plain text gets one."""

    key: str
    values: Mapping[str, Any]

    def __new__(cls, key: str, /, **values: Any) -> Self:
        # An error among the values would keep its traceback alive, and with it whatever was being read.
        values = {
            name: message_of(value) if isinstance(value, Exception) else value
            for name, value in values.items()
        }
        message = super().__new__(cls, _worded(key, values, "en"))
        message.key, message.values = key, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], Mapping[str, Any]]:
        return (self.key,), self.values


def with_texts_changed(said: Any, change: Callable[[str], str]) -> Any:
    """A plain text after `change`; or a message whose values, at any depth, have had it."""
    if isinstance(said, Message):
        return Message(
            said.key, **{name: with_texts_changed(value, change) for name, value in said.values.items()}
        )
    return change(said) if isinstance(said, str) else said


def message_of(error: BaseException) -> str:
    """What an exception says: its `Message`, if it was raised with one."""
    return error.args[0] if error.args and isinstance(error.args[0], Message) else str(error)


def in_language(said: object, language: str) -> str:
    """A message, or an error that carries one. Any other text stays as it is."""
    text = message_of(said) if isinstance(said, BaseException) else said
    return _worded(text.key, text.values, language) if isinstance(text, Message) else str(text)


def to_stored(text: str) -> dict[str, Any]:
    """For JSON. The English goes along, for a later release that no longer has the key."""
    if not isinstance(text, Message):
        return {"text": text}
    values = {name: value.item() if hasattr(value, "item") else value for name, value in text.values.items()}
    return {"key": text.key, "values": values, "text": str(text)}


def from_stored(stored: Mapping[str, Any]) -> str:
    """What `to_stored` was given, in today's wording if there is one."""
    try:
        return Message(stored["key"], **stored["values"])
    except (LookupError, TypeError, ValueError, AttributeError):
        return str(stored["text"])


def _worded(key: str, values: Mapping[str, Any], language: str) -> str:
    wordings = catalogue(language, "messages")
    if key not in wordings:
        key = formats.plural_key(key, values["count"], language, wordings)
    return _Slots(language).vformat(wordings[key], (), values)


class _Slots(string.Formatter):
    def __init__(self, language: str) -> None:
        self._language = language

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if conversion is None:
            return value
        if _is_number(value):  # To someone who typed 1722 for 1.722 m, a separator would hide the slip.
            return formats.write_number(value, self._language, grouped=False)
        return repr(str(value) if isinstance(value, str) else value)

    def format_field(self, value: Any, format_spec: str) -> str:
        language = self._language
        if format_spec in ("date", "time"):
            return formats.write_date(value, language) + (f" {value:%H:%M}" if format_spec == "time" else "")
        if format_spec == "day":
            return formats.write_day(value, language)
        if format_spec == "or":
            return lists.format_list(list(value), "or", formats.locale_of(language))
        if format_spec == ".0%":
            return numbers.format_percent(float(value), locale=formats.locale_of(language))
        if _is_number(value) and format_spec != "d":
            return formats.write_number(value, language, format_spec)
        if isinstance(value, list | tuple):
            return ", ".join(map(str, value))
        return in_language(value, language)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)

"""The user's own word on which of a file's columns is each of ours."""

from collections.abc import Mapping, Sequence

from urbanpv_core.errors import InputError

_LISTED = 12


def chosen_columns(columns: Mapping[str, str] | None, options: Sequence[str]) -> dict[str, str]:
    """With an empty name where the user says `none`."""
    if unknown := [ours for ours in columns or {} if ours not in options]:
        raise InputError.of("files.unknown_column", name=unknown[0], options=options)
    return {ours: "" if theirs.lower() == "none" else theirs for ours, theirs in (columns or {}).items()}


def listed(columns: Sequence[str]) -> list[str]:
    """As many as a message has room for."""
    return [*columns[:_LISTED], "…"] if len(columns) > _LISTED else list(columns)

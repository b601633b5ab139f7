"""Errors and warnings in the visitor's language.

The core words them in English, with plain f-strings, and town folders store them so. The files in
data/texts/<language>/messages map each one, with `{0}`, `{1}`... for its values, to its translation.
`python -m tools.messages` lists those that are missing, and a test allows none.
"""

import re
import tomllib
from functools import cache

from urbanpv_core.resources import DATA

_SLOT = re.compile(r"\{\d+\}")
_LONGEST = 600


@cache
def translations(language: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for path in sorted((DATA / "texts" / language / "messages").glob("*.toml")):
        found |= tomllib.loads(path.read_text(encoding="utf-8"))
    return found


@cache
def _patterns(language: str) -> list[tuple[re.Pattern[str], str]]:
    """Those with the most fixed words come first, being the least likely to match by chance."""
    known = translations(language)
    return [
        (re.compile("(.*?)".join(map(re.escape, _SLOT.split(english))), re.DOTALL), known[english])
        for english in sorted(known, key=lambda english: -len(_SLOT.sub("", english)))
    ]


def translate(message: str, language: str) -> str:
    """A message that the catalogue lacks, such as a library's own, stays as it is."""
    if len(message) > _LONGEST:
        return message
    # What comes before a colon may be a file's name, put there by `errors.naming`.
    for start in (0, *(colon.end() for colon in re.finditer(": ", message))):
        for pattern, wording in _patterns(language):
            found = pattern.fullmatch(message, start)
            if found and not (found.groups() and found.start(1) == start and ": " in found[1]):
                values = (translations(language).get(value, value) for value in found.groups())
                return message[:start] + wording.format(*values)
    return message

"""The languages, and their words, which live in data/texts."""

import tomllib
from functools import cache
from typing import Any

from urbanpv_core.resources import DATA

#: Each language by its code, in its own name.
LANGUAGES = {"es": "Español", "ca": "Valencià / Català", "en": "English"}


@cache
def catalogue(language: str, folder: str = "") -> dict[str, str]:
    """Every text in a language's folder, or in one within it, by dotted key. A file's name begins its keys."""
    texts: dict[str, str] = {}
    for path in sorted((DATA / "texts" / language / folder).glob("*.toml")):
        texts |= _flattened(tomllib.loads(path.read_text(encoding="utf-8")), path.stem)
    return texts


def _flattened(table: dict[str, Any], prefix: str) -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, item in table.items():
        flat |= _flattened(item, f"{prefix}.{key}") if isinstance(item, dict) else {f"{prefix}.{key}": item}
    return flat


def language_for(locale: str | None) -> str:
    """The best of our languages for a browser's locale, such as `ca-ES-valencia`."""
    code = (locale or "").lower().split("-")[0]
    return {"gl": "es", "eu": "es"}.get(code, code if code in LANGUAGES else "en")

"""Words and numbers as a reader of one language expects them. The words live in data/texts."""

import datetime
import math
import re
import tomllib
from functools import cache
from typing import Any

from urbanpv_core.i18n.messages import translate
from urbanpv_core.resources import DATA

_FOLDER = DATA / "texts"
#: Each language by its code, in its own name.
LANGUAGES = {"es": "Español", "ca": "Valencià / Català", "en": "English"}


@cache
def catalogue(language: str) -> dict[str, str]:
    """Every text of a language by its dotted key. A file's name is the first part of its keys."""

    def flatten(table: dict[str, Any], prefix: str) -> dict[str, str]:
        flat: dict[str, str] = {}
        for key, item in table.items():
            flat |= flatten(item, f"{prefix}.{key}") if isinstance(item, dict) else {f"{prefix}.{key}": item}
        return flat

    texts: dict[str, str] = {}
    for path in sorted((_FOLDER / language).glob("*.toml")):
        texts |= flatten(tomllib.loads(path.read_text(encoding="utf-8")), path.stem)
    return texts


def significant(value: float, digits: int) -> float:
    return round(value, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0.0


class Texts:
    """Call it with a key for a text. The other methods round a figure to what the model can know."""

    def __init__(self, language: str = "en", currency: str = "€") -> None:
        self.language, self.currency = language, currency
        self._texts = catalogue(language)

    def __call__(self, key: str, /, **values: object) -> str:
        return self._texts[key].format(currency=self.currency, **values)

    def message(self, english: object) -> str:
        """An error or a warning of the core, in this language."""
        return translate(str(english), self.language)

    def counted(self, key: str, count: float, /, **values: object) -> str:
        """The `one` or the `many` form of a text about `count` things."""
        return self(f"{key}.{'one' if round(count) == 1 else 'many'}", count=self.number(count), **values)

    @property
    def separators(self) -> str:
        """The decimal mark, then the thousands separator."""
        return self("format.decimal") + self("format.thousands")

    @property
    def months(self) -> list[str]:
        """Their short names, from January."""
        return self("format.months").split()

    @property
    def compass(self) -> list[str]:
        """Its eight points, clockwise from north."""
        return self("format.compass").split()

    def number(self, value: float, decimals: int = 0) -> str:
        plain = f"{round(value, decimals) + 0.0:,.{decimals}f}"
        return plain.translate(str.maketrans(".,-", self.separators + "−"))

    def trimmed(self, value: float, decimals: int = 2) -> str:
        """With no zeros after the last decimal that counts."""
        return self.number(value, len(f"{value:.{decimals}f}".rstrip("0").partition(".")[2]))

    def percent(self, share: float, decimals: int = 0) -> str:
        return self("format.percent", value=self.number(100 * share, decimals))

    def money(self, eur: float) -> str:
        return self("format.money", value=self.number(significant(eur, 2 if abs(eur) < 10_000 else 3)))

    def energy(self, kwh: float) -> str:
        return self("format.energy", value=self.number(significant(kwh, 2 if abs(kwh) < 10_000 else 3)))

    def power(self, kwp: float) -> str:
        return self("format.power", value=self.trimmed(kwp, 1 if kwp < 100 else 0))

    def date(self, day: datetime.date) -> str:
        return f"{day.day} {self.months[day.month - 1]} {day.year}"

    def years(self, years: float | None) -> str:
        if years is None or math.isnan(years):
            return self("format.never")
        return self("format.years", value=self.years_alone(years))

    def years_alone(self, years: float) -> str:
        return self.number(years, 1 if years < 9.95 else 0)


def language_for(locale: str | None) -> str:
    """The best of our languages for a browser's locale, such as `ca-ES-valencia`."""
    code = (locale or "").lower().split("-")[0]
    return {"gl": "es", "eu": "es"}.get(code, code if code in LANGUAGES else "en")


def typed_number(text: str) -> float | None:
    """An amount of 0 or more, as anyone types it: 6.500 and 6,500 are thousands, 0.125 and 7,5 are not."""
    bare = re.sub(r"\s|[€$£%]|kwh", "", text.lower())
    if grouped := re.fullmatch(r"([1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", bare):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return float(bare.replace(",", ".")) if re.fullmatch(r"\d+[.,]?\d*|[.,]\d+", bare) else None

"""Spanish towns' names, however they are spelt."""

import re
from difflib import SequenceMatcher
from functools import lru_cache

from urbanpv_core.helpers.names import simplify

ARTICLES = {"el", "la", "los", "las", "l", "els", "les", "es", "sa", "ses", "s", "o", "a", "os", "as"}
#: A name this long may have been cut: Catastro cuts at 30 characters, and the last may have been a space.
CUT_AT = 29
_MIN_STUB = 6
_SMALL_WORDS = r"(?<= )(De|Del|Dels|La|Les|El|Els|Los|Las|I|Y|En|Do|Da)(?= )"


def words(name: str) -> list[str]:
    """Without accents, case, or the article that may stand first or last."""
    found = simplify(name).split("_")
    if len(found) > 1 and found[0] in ARTICLES:
        return found[1:]
    return found[:-1] if len(found) > 1 and found[-1] in ARTICLES else found


@lru_cache(maxsize=1 << 14)
def spellings(name: str) -> frozenset[str]:
    """Two names of one town share one: `l'Alcúdia` and `Alcúdia (L')`, or `Sagunt` and `SAGUNTO   SAGUNT`."""
    forms = [name, *re.split(r"/|\s{2,}", name.strip())]
    # Catastro writes a space for ç, and may part the two languages' names by one space alone.
    forms += [re.sub("[çÇ]", " ", form) for form in forms]
    pair = words(name)
    if len(pair) == 2 and pair[0] != pair[1] and SequenceMatcher(None, pair[0], pair[1]).ratio() >= 0.75:
        forms += pair
    return frozenset("".join(words(form)) for form in forms) - {""}


def is_part(typed: str, name: str) -> bool:
    return f" {' '.join(words(typed))} " in f" {' '.join(words(name))} "


def likeness(typed: str, name: str) -> float:
    return SequenceMatcher(None, "".join(words(typed)), "".join(words(name))).ratio()


def readable(capitals: str) -> str:
    """`LA FONT D EN CARROS` as `La Font d'En Carros`."""
    name = re.sub(
        _SMALL_WORDS, lambda word: word[0].lower(), re.sub(r"\s{2,}", " / ", capitals.strip()).title()
    )
    return re.sub(r"^L ", "L'", re.sub(r" ([DL])[ '’]", lambda letter: f" {letter[1].lower()}'", name))


def is_cut_from(listed: str, name: str) -> bool:
    """Whether Catastro's name for a town is this one cut short, or ends in the start of it."""
    if len(listed) < CUT_AT:
        return False
    wanted = spellings(name)
    stubs = {"".join(words(form)) for form in (listed, listed.rpartition("/")[2])}
    return any(form.startswith(stub) for form in wanted for stub in stubs if len(stub) >= _MIN_STUB)


def split_region(typed: str) -> tuple[str, str]:
    """`Cabanes, Girona, España` and `Cabanes (Girona)` as the town and its region. An article is no region."""
    typed = re.sub(r"(?i)\s*[,(]\s*(spain|espa(ñ|n|ny)a)\)?$", "", typed.strip())
    found = re.fullmatch(r"(.+?)\s*(?:,([^,()]+)|\(([^,()]+)\))", typed)
    region = (found[2] or found[3]).strip() if found else ""
    return (found[1], region) if found and simplify(region) not in ARTICLES else (typed, "")

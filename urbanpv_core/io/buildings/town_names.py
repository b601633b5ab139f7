"""Spanish towns' names, however they are spelt."""

import re
from difflib import SequenceMatcher

from urbanpv_core.helpers.names import simplify

ARTICLES = {"el", "la", "los", "las", "l", "els", "les", "es", "sa", "ses", "s", "o", "a", "os", "as"}
_SMALL_WORDS = r"(?<= )(De|Del|Dels|La|Les|El|Els|Los|Las|I|Y|En|Do|Da)(?= )"


def words(name: str) -> list[str]:
    """Without accents, case, or the article that may stand first or last."""
    found = simplify(name).split("_")
    if len(found) > 1 and found[0] in ARTICLES:
        return found[1:]
    return found[:-1] if len(found) > 1 and found[-1] in ARTICLES else found


def spellings(name: str) -> set[str]:
    """Two names of one town share one: `l'Alcúdia` and `Alcúdia (L')`, or `Sagunt` and `SAGUNTO   SAGUNT`."""
    forms = [name, *re.split(r"/|\s{2,}", name.strip())]
    # Catastro writes a space for ç, and may part the two languages' names by one space alone.
    forms += [re.sub("[çÇ]", " ", form) for form in forms]
    pair = words(name)
    if len(pair) == 2 and pair[0] != pair[1] and SequenceMatcher(None, pair[0], pair[1]).ratio() >= 0.75:
        forms += pair
    return {"".join(words(form)) for form in forms} - {""}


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


def split_region(typed: str) -> tuple[str, str]:
    """`Cabanes, Girona` and `Cabanes (Girona)` as the town and its region. An article is no region."""
    found = re.fullmatch(r"(.+?)\s*(?:,([^,()]+)|\(([^,()]+)\))", typed.strip())
    region = (found[2] or found[3]).strip() if found else ""
    return (found[1], region) if found and simplify(region) not in ARTICLES else (typed.strip(), "")

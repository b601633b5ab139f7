"""What each source's words for a building's use mean here."""

import re

import pandas as pd

from urbanpv_core.helpers.names import simplify

_WORDS = {
    "residential": """residential 1_residential residencial vivienda house detached semidetached_house terrace
        apartments bungalow dormitory farm cabin static_caravan dwelling_house semi""",
    "industrial": "industrial 3_industrial industry industria factory manufacture warehouse",
    "tertiary": """tertiary terciario 4_1_office 4_2_retail 4_3_publicservices 4_commerceandservices commercial
        comercial retail office supermarket kiosk hotel restaurant public civic government school college
        university kindergarten education hospital clinic medical church chapel cathedral mosque synagogue
        temple monastery religious museum library townhall fire_station police train_station transportation
        sports_hall sports_centre stadium entertainment military services""",
    "other": """other otro 2_agriculture agriculture agricultural barn cowshed stable sty greenhouse
        farm_auxiliary silo storage_tank garage garages carport parking shed hut roof hangar service
        outbuilding toilets transformer_tower water_tower tower bunker guardhouse container construction""",
}
_SECTORS = {word: sector for sector, words in _WORDS.items() for word in words.split()}
#: The uses that are mostly a public body's. Catastro's own word takes in churches and private schools too.
_PUBLIC = """4_3_publicservices public civic government townhall courthouse school college university kindergarten
    education hospital library museum fire_station police community_centre social_facility arts_centre sports_hall
    sports_centre"""
_GERMAN_PUBLIC = "31001_3"
#: By the start of a code for a building's function in Germany's cadastre, ALKIS. The first that fits counts.
_GERMAN_CODES = {
    "31001_1": "residential",
    "31001_20": "tertiary",
    "31001_21": "industrial",
    "31001_3": "tertiary",
    "31001_2": "other",
    "510": "other",
}


def are_public(words: pd.Series) -> pd.Series:
    """Whether each word is a public use."""
    plain = words.astype("str").fillna("").map(simplify).astype("str")
    return plain.isin(_PUBLIC.split()) | plain.str.startswith(_GERMAN_PUBLIC)


def sectors(words: pd.Series) -> pd.Series:
    """The sector for our own words and the sources'; null for `yes` and any unknown word."""
    return words.astype("str").map(lambda word: _sector(simplify(word)), na_action="ignore")


def _sector(word: str) -> str | None:
    if re.fullmatch(r"\d{5}_\d{4}", word):
        return next((sector for start, sector in _GERMAN_CODES.items() if word.startswith(start)), None)
    return _SECTORS.get(word)

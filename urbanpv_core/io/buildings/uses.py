"""What each source's words for a building's use mean here."""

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


def sectors(words: pd.Series) -> pd.Series:
    """The sector for our own, Catastro's and OpenStreetMap's words; null for `yes` and any unknown word."""
    return words.astype("str").map(lambda word: _SECTORS.get(simplify(word)), na_action="ignore")

"""Spain's provinces, and Catastro's offices, which are not all numbered or named as theirs."""

#: Cartagena, Gijón, Jerez, Vigo, Ceuta and Melilla, with INE's two digits for their provinces.
_PROVINCE_OF_OFFICE = {"51": "30", "52": "33", "53": "11", "54": "36", "55": "51", "56": "52"}
#: By INE's digits, where the office's title will not do: the name to show, and others that people use.
_NAMES = {
    "03": ("Alicante", "Alacant"),
    "05": ("Ávila",),
    "07": ("Illes Balears", "Islas Baleares", "Mallorca", "Menorca", "Ibiza", "Eivissa"),
    "11": ("Cádiz",),
    "12": ("Castellón", "Castelló"),
    "15": ("A Coruña",),
    "17": ("Girona", "Gerona"),
    "25": ("Lleida", "Lérida"),
    "30": ("Murcia",),
    "32": ("Ourense", "Orense"),
    "33": ("Asturias",),
    "35": ("Las Palmas", "Gran Canaria", "Lanzarote", "Fuerteventura", "Canarias"),
    "36": ("Pontevedra",),
    "38": ("Santa Cruz de Tenerife", "La Palma", "La Gomera", "El Hierro", "Canarias"),
}


def province_of(catastro_code: str) -> str:
    """INE's two digits."""
    return _PROVINCE_OF_OFFICE.get(catastro_code[:2], catastro_code[:2])


def province_names(catastro_code: str, office: str) -> tuple[str, ...]:
    """The name of a town's province, and then the others that it may be sought under."""
    return (*_NAMES.get(province_of(catastro_code), ()), office)

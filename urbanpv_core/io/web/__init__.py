"""The outside services: Catastro, PVGIS, Nominatim and Overpass."""

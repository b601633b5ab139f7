"""Buildings from Catastro, OpenStreetMap, CityJSON and GIS files. `reader` picks the format."""

"""Buildings from Catastro, OpenStreetMap, city models and GIS files. `reader` picks the format."""

"""Weather from EPW, TMY3, PVGIS and plain tables. `reader` picks the format."""

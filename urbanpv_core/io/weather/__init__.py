"""Weather files. `reader` picks the format, whose module knows its clock; `sheet` does the rest."""

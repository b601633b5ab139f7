"""INE's count of dwellings by their use of electricity, from the census of 2021."""

"""CityGML and CityJSON. `model` makes buildings of the surfaces that either holds."""

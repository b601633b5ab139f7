"""The parts of the page that adds a town."""

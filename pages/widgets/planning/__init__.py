"""The parts of the planning page."""

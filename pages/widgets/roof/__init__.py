"""The parts of the roof page."""

"""The map, which the roof page and the planning page share."""

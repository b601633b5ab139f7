"""From the points of a height survey to the ground, heights and roof planes."""

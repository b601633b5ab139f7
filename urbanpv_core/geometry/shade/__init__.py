"""What hides the sun from a roof: the skylines of buildings, or of a surveyed surface."""

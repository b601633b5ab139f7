"""The planning page's view of an energy community."""

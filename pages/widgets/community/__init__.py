"""The planning page's tab on energy communities."""

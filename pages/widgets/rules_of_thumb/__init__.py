"""The Method page's tab on the rules of thumb."""

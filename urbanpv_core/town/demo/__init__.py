"""The made-up town that needs no download."""

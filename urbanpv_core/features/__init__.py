"""One folder a feature, with its own model, readers and views.

A feature's public interface is the names in its `__init__.pyi`. Pages, commands and other features use only those.
Each is imported when first used, so that a command loads only the libraries that it needs.
"""

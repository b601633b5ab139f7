"""Adding a town by its name or from uploaded files, and how good its input was."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

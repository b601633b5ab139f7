"""One roof and its owner: their use, prices, battery, quote and loan, and the PDF to take away."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""A council's site file: its name, prices, rebate, real demand and lists, kept from one start to the next."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

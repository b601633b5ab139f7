"""A built town: its folder on disk, its results and their totals. `build` makes one."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""The whole town, for a council: totals taken apart, experiments, a budget, a grant and the councillors' brief."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

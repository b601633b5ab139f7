"""What the features share to hand results over: exports, workbooks, PDF pieces and the look of charts."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

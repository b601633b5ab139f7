from . import colours as colours
from . import outlines as outlines

from . import colours as colours
from . import outlines as outlines
from .base_maps import base_map_style as base_map_style

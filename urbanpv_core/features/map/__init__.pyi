from . import close_up as close_up
from . import colours as colours
from . import outlines as outlines
from .base_maps import aerial_photo as aerial_photo
from .base_maps import street_map as street_map

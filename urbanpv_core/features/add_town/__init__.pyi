from .by_name import choose_town as choose_town
from .by_name import download_weather as download_weather
from .by_name import fetch as fetch
from .from_files import build_uploaded as build_uploaded
from .quality import Quality as Quality
from .quality import input_quality as input_quality
from .town_finder import FoundTown as FoundTown
from .town_finder import find_towns as find_towns

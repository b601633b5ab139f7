from .towns import build_region as build_region
from .towns import sum_towns as sum_towns

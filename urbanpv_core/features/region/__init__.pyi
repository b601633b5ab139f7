from .towns import build_region as build_region, sum_towns as sum_towns

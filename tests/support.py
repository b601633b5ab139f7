"""Made-up scenes for the tests, and the way to the real files."""

import ast
import itertools
import tomllib
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from urbanpv_core.geometry.site import local_crs
from urbanpv_core.helpers.progress import silent
from urbanpv_core.io.assumptions_file import read_assumptions
from urbanpv_core.io.buildings.stock import make_stock
from urbanpv_core.resources import DATA, ROOT
from urbanpv_core.town.build.pipeline import assemble
from urbanpv_core.town.demo.weather import generate_weather

SHARED = ROOT.parent / "shared" / "data"
VALENCIA = (39.40, -0.40)
SPAIN = read_assumptions("spain-2026")
VALENCIA_WEATHER = "weather/valencia-2018-derived.csv"
BARCELONA_WEATHER = "weather/ESP_CT_Barcelona-El.Prat.AP.081810_TMYx.2003-2017.epw"


def real(name) -> Path:
    """A file of other people's data. The test skips where that folder is absent."""
    if not SHARED.is_dir():
        pytest.skip("the real files in ../shared/data are not on this machine")
    return SHARED / name


@cache
def demo_parameters():
    return tomllib.loads((DATA / "demo.toml").read_text(encoding="utf-8"))


@cache
def made_up_weather():
    return generate_weather(demo_parameters(), np.random.default_rng(1))


def weather_table() -> pd.DataFrame:
    """The made-up year as a user would write it."""
    samples = made_up_weather().samples.round(1)
    return samples.set_axis(samples.index.map(pd.Timestamp.isoformat)).rename_axis("time").reset_index()


def frame(*buildings, site=VALENCIA) -> gpd.GeoDataFrame:
    """Buildings as dicts, with `geometry` in metres east and north of `site`. Ids default to a, b, c..."""
    names = itertools.chain("abcdefghijklmnopqrstuvwxyz", map(str, itertools.count()))
    return gpd.GeoDataFrame([{"id": next(names), **b} for b in buildings], crs=local_crs(*site))


def scene(*buildings, parts=None, weather=None, site=VALENCIA, assumptions=SPAIN):
    """A town in memory."""
    parts = frame(*parts, site=site) if parts else None
    stock = make_stock(frame(*buildings, site=site), parts, name="Scene")
    inputs = {"buildings": "scene", "weather": "weather"}
    return assemble(stock, weather or made_up_weather(), assumptions, inputs, None, None, silent)


def changed(assumptions=SPAIN, **sections):
    """Assumptions with some values replaced: `changed(roofs={"obstacle_share": 0})`."""
    update = {name: getattr(assumptions, name).model_copy(update=values) for name, values in sections.items()}
    return assumptions.model_copy(update=update)


@cache
def product_code():
    """Each source file of the package and the pages, with its syntax tree."""
    paths = [ROOT / "app.py", *(ROOT / "pages").rglob("*.py"), *(ROOT / "urbanpv_core").rglob("*.py*")]
    return [
        (path.relative_to(ROOT), ast.parse(path.read_text(encoding="utf-8")))
        for path in sorted(paths)
        if path.suffix in (".py", ".pyi")
    ]

import pytest

from benchmarks.inputs import default_buildings, default_weather
from benchmarks.tiling import write_tiled
from tools import real_files
from urbanpv_core import inspect
from urbanpv_core.io.buildings.reader import read_buildings


def test_without_the_real_files_the_demo_town_is_measured_and_can_be_tiled(demo, monkeypatch, tmp_path):
    monkeypatch.setattr(real_files, "FOLDER", tmp_path / "absent")
    twice = read_buildings(write_tiled(default_buildings(tmp_path), 2, tmp_path / "twice.zip")).buildings
    assert twice["id"].nunique() == 2 * 3840
    assert twice.area.sum() == pytest.approx(2 * demo.buildings.area.sum(), rel=0.002)
    assert inspect(default_weather(tmp_path)).summary["kind"] == "weather"

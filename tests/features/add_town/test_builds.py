"""The server's builds, and the towns that they add."""

import json
import shutil
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import geopandas as gpd
import pytest

from tests.replay import made_up_files, replaying
from urbanpv_core import InputError
from urbanpv_core.features.add_town import Builds, TownForm
from urbanpv_core.features.serving import towns
from urbanpv_core.i18n import Texts

#: Another process of the server. Its build gets half way, with an upload on disk, and stays there.
OTHER_PROCESS = """
import sys, threading
from pathlib import Path
from urbanpv_core.features.add_town import Builds, TownForm

def build(self, out, scratch, progress, warn):
    (scratch / "roofs.gpkg").write_bytes(b"hers")
    progress(0.5, "shade")
    print("half way", flush=True)
    threading.Event().wait()

TownForm.build = build
form = TownForm(source="from_files", buildings={"roofs.gpkg": b"hers"}, name="Hamlet", crs="EPSG:25830")
Builds(Path(sys.argv[1]), print).start(form)
sys.stdin.read()
"""


@pytest.fixture
def home(hamlet, monkeypatch, tmp_path):
    """Where added towns go. The town given to `serve` lies there too."""
    monkeypatch.setenv("URBANPV_HOME", str(tmp_path))
    monkeypatch.setenv("URBANPV_TOWNS", str(shutil.copytree(hamlet.folder, tmp_path / "towns" / "given")))
    monkeypatch.setattr("urbanpv_core.features.serving.towns._latest", {})
    towns.folders.cache_clear()
    yield tmp_path / "towns"
    towns.folders.cache_clear()


@pytest.fixture
def builds(home):
    return Builds(home / ".build", towns.add)


@pytest.fixture
def form(hamlet_file, weather_file):
    form = TownForm(source="from_files")
    form.add_files("buildings", {"hamlet.gpkg": hamlet_file.read_bytes()})
    form.add_files("weather", {"weather.csv": weather_file.read_bytes()})
    return form


def until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def outcome(builds, form=None):
    if form:
        builds.start(form)
    until(lambda: builds.latest().state != "running")
    return builds.latest()


def test_trying_again_replaces_the_added_town_and_never_the_one_given_to_serve(builds, form, home):
    given = (home / "given" / "manifest.json").read_bytes()
    first = outcome(builds, form)
    assert (first.state, first.title, first.town, first.replaced) == ("done", "Hamlet", "hamlet", False)
    assert towns.open_by_key("hamlet").town.assumptions.name == "spain-2026"

    form.prices = "catarroja-2022"
    second = outcome(builds, form)
    assert (second.town, second.replaced) == ("hamlet", True)
    assert [towns.name_of(key) for key in towns.folders()] == ["Hamlet", "Hamlet (2)"]
    assert towns.open_by_key("hamlet").town.assumptions.name == "catarroja-2022"
    assert (home / "given" / "manifest.json").read_bytes() == given


def test_a_namesake_elsewhere_and_another_name_in_the_same_place_are_kept_apart(
    builds, form, hamlet_file, tmp_path
):
    outcome(builds, form)
    assert outcome(builds, form.model_copy(update={"name": "Old quarter"})).town == "old-quarter"
    moved = gpd.read_file(hamlet_file)
    moved.set_geometry(moved.translate(3000, 0)).to_file(tmp_path / "hamlet.gpkg")
    form.add_files("buildings", {"hamlet.gpkg": (tmp_path / "hamlet.gpkg").read_bytes()})
    assert outcome(builds, form).town == "hamlet-2"
    assert set(towns.added()) == {"hamlet", "hamlet-2", "old-quarter"}


def test_a_failure_is_found_again_in_any_language_with_the_form_but_not_its_files(builds, form, home):
    form.crs, form.columns["floors"] = "nowhere", "floors"
    outcome(builds, form)
    found = Builds(home / ".build", towns.add).latest()
    assert found.state == "failed" and not towns.added()
    assert "hamlet.gpkg: 'nowhere' no es un sistema" in Texts("es").sentence(found.problem)
    assert (found.form.crs, found.form.columns["floors"], found.form.buildings) == ("nowhere", "floors", {})
    restored = found.restored_form()
    restored.add_files("buildings", form.buildings)
    assert (list(restored.buildings), restored.lost_files) == (["hamlet.gpkg"], ["weather.csv"])
    assert sum(path.stat().st_size for path in (home / ".build").rglob("*") if path.is_file()) < 2000


def test_another_process_is_followed_until_it_is_killed_and_then_reads_as_stopped(builds, form, home):
    command = [sys.executable, "-c", OTHER_PROCESS, str(home / ".build")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as other:
        try:
            assert other.stdout.readline() == "half way\n"
            running = builds.latest()
            assert (running.state, running.done, running.step) == ("running", 0.5, "shade")
            with pytest.raises(InputError, match="another town is being added"):
                builds.start(form)
            builds.dismiss(running)
            assert builds.latest() == running
        finally:
            other.kill()
    stopped = builds.latest()
    assert (stopped.state, stopped.title, stopped.form.crs) == ("stopped", "Hamlet", "EPSG:25830")
    assert not list(home.rglob("roofs.gpkg"))

    assert outcome(builds, form).state == "done"
    builds.dismiss(stopped)
    assert builds.latest().state == "done"
    builds.dismiss(builds.latest())
    assert builds.latest() is None and list(towns.added()) == ["hamlet"]


def test_a_fault_of_ours_is_logged_and_frees_the_server_for_the_next_build(builds, form, monkeypatch, caplog):
    monkeypatch.setattr(TownForm, "build", lambda *_: {}["secret"])
    for _ in range(2):
        assert outcome(builds, form).problem.key == "add_town.fault"
    assert caplog.text.count("KeyError: 'secret'") == 2


def test_a_build_is_of_the_form_as_it_was_when_it_started(builds, form, monkeypatch):
    go_on, seen = threading.Event(), SimpleNamespace()

    def build(self, *_):
        go_on.wait()
        seen.files = list(self.buildings)
        raise InputError.of("files.empty")

    monkeypatch.setattr(TownForm, "build", build)
    builds.start(form)
    form.buildings.clear()
    go_on.set()
    outcome(builds)
    assert seen.files == ["hamlet.gpkg"]
    with pytest.raises(InputError, match="choose a file of buildings"):
        builds.start(form)


@pytest.mark.parametrize("change", [{"format_version": 2}, {"form": 7}])
def test_a_record_that_cannot_be_read_counts_as_none(builds, form, home, change):
    form.buildings = {"a.geojson": b"{"}
    outcome(builds, form)
    record = home / ".build" / "build.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | change))
    assert builds.latest() is None


def test_only_an_added_town_can_be_removed(home, hamlet):
    shutil.copytree(hamlet.folder, home / "mine")
    until(lambda: "mine" in towns.folders())  # As when another process has added it.
    held = towns.open_by_key("mine")
    with pytest.raises(InputError, match="cannot be removed"):
        towns.remove("given")
    for _ in range(2):
        towns.remove("mine")
    assert [path.name for path in home.iterdir()] == list(towns.folders()) == ["given"]
    assert towns.opened("mine") is None and towns.snapshot("mine", held.stamp) is held
    with pytest.raises(InputError, match="has been removed"):
        towns.open_by_key("mine")


def test_removing_a_link_leaves_the_folder_that_it_leads_to(home, hamlet, tmp_path):
    (home / "linked").symlink_to(shutil.copytree(hamlet.folder, tmp_path / "elsewhere"))
    towns.remove("linked")
    assert not towns.added() and (tmp_path / "elsewhere" / "manifest.json").exists()


def test_a_search_keeps_the_chosen_match_and_its_own_failure(home, monkeypatch, clock):
    with replaying(made_up_files()) as services:
        for name, value in services.settings.items():
            monkeypatch.setenv(name, value)
        form = TownForm(query="Cabanes")
        assert form.needs_search
        form.search()
        form.chosen = "17033"
        form.search()
        assert (len(form.matches), form.place.full_name, form.needs_search) == (2, "Cabanes, Girona", False)
        form.query = "Atlantis"
        form.search()
        assert (form.place, form.search_problem.key) == (None, "add_town.not_found")

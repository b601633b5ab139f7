import json
import shutil

import numpy as np
import pandas as pd
import pyarrow
import pytest

from urbanpv_core import InputError, build, open_town, run
from urbanpv_core.town import store


@pytest.fixture
def copy(hamlet, tmp_path):
    return shutil.copytree(hamlet.folder, tmp_path / "town")


@pytest.mark.parametrize("engine", ["physical", "regression"])
def test_a_town_opens_as_it_was_built(demo, engine):
    pd.testing.assert_frame_equal(run(open_town(demo.folder), engine=engine), run(demo, engine=engine))


def test_the_large_tables_of_an_open_town_stay_on_disk(demo):
    tables, allocated = open_town(demo.folder).tables, pyarrow.total_allocated_bytes()
    assert isinstance(tables.skylines, np.memmap)
    tables = [store._mapped(demo.folder / f"{name}.arrow") for name in ("places", "modules")]
    assert pyarrow.total_allocated_bytes() - allocated < 1000 < len(tables[0])
    with (demo.folder / "modules.arrow").open("rb") as file:
        assert tables[1]["x"].to_numpy().tobytes() in file.read()


def test_every_file_is_missed_when_gone_or_cut(copy):
    for path in sorted(copy.iterdir()):
        content = path.read_bytes()
        for spoil in (
            path.unlink,
            lambda path=path, content=content: path.write_bytes(content[: len(content) // 2]),
        ):
            spoil()
            with pytest.raises(InputError, match=path.name):
                open_town(copy)
        path.write_bytes(content)


def test_files_of_another_build_are_noticed(copy, demo):
    shutil.copy(demo.folder / "places.arrow", copy)
    with pytest.raises(InputError, match="do not belong together"):
        open_town(copy)


def test_a_newer_folder_is_named_as_such(copy):
    (copy / "manifest.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="newer urbanpv"):
        open_town(copy)


def test_a_rebuild_replaces_the_town_but_never_other_files(copy, hamlet_file, weather_file):
    build(hamlet_file, weather_file, copy, name="Again")
    (copy / "thesis.txt").write_text("years of work")
    with pytest.raises(InputError, match=r"thesis\.txt"):
        build(hamlet_file, weather_file, copy, name="Third")
    assert open_town(copy).name == "Again"


def test_a_failed_save_leaves_the_old_town_whole(copy, hamlet_file, weather_file, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(store.np, "save", full_disk)
    with pytest.raises(InputError, match="no space left"):
        build(hamlet_file, weather_file, copy, name="Again")
    assert open_town(copy).name == "Hamlet"
    assert list(copy.parent.iterdir()) == [copy]

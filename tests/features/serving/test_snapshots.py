import gc
import shutil
import weakref

import pytest

from urbanpv_core.features.map import outlines
from urbanpv_core.features.serving import towns
from urbanpv_core.town import find


@pytest.fixture
def site(hamlet, monkeypatch, tmp_path):
    (path := tmp_path / "site.json").write_text('{"format_version": 1}')
    monkeypatch.setenv("URBANPV_TOWNS", str(shutil.copytree(hamlet.folder, tmp_path / "edited")))
    monkeypatch.setenv("URBANPV_HOME", str(tmp_path))
    monkeypatch.setenv("URBANPV_SITE", str(path))
    monkeypatch.setattr(towns, "_latest", {})
    towns.folders.cache_clear()
    yield path
    towns.folders.cache_clear()


def test_an_edition_lasts_as_long_as_a_visit_holds_it(site):
    old = towns.open_by_key("edited")
    outlines.town_view(old.town), find(old.town, "High Street")
    site.write_text('{"format_version": 1, "rebate_share": 0.5}')
    towns.reopen_changed(lambda _: None)
    assert (old.site.rebate_share, towns.opened("edited").site.rebate_share) == (0, 0.5)
    assert towns.snapshot("edited", old.stamp) is old
    stamp, town = old.stamp, weakref.ref(old.town)
    del old
    gc.collect()
    assert towns.snapshot("edited", stamp) is None and town() is None


def test_a_broken_file_leaves_the_town_as_it_was_and_is_logged_once(site, caplog):
    old = towns.open_by_key("edited")
    site.write_text('{"format_version": 1, "rebate_share": 50}')
    for _ in range(2):
        towns.reopen_changed(lambda _: None)
    assert towns.opened("edited") is old
    assert ["rebate_share" in message for message in caplog.messages] == [True]

import pytest

from urbanpv_core.helpers import compiled


@pytest.fixture
def unwritable(monkeypatch, tmp_path):
    """No folder can be made under a file, not even by root."""
    (file := tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(file / "numba"))
    monkeypatch.setattr(compiled, "PACKAGE", file)
    compiled._cache_folder.cache_clear()
    yield file
    compiled._cache_folder.cache_clear()


def double(value):
    return 2 * value


@pytest.mark.parametrize("has_a_home", [True, False])
def test_a_read_only_install_compiles_all_the_same(unwritable, monkeypatch, tmp_path, has_a_home):
    home = tmp_path if has_a_home else unwritable
    monkeypatch.setattr(compiled.platformdirs, "user_cache_dir", lambda *_, **__: str(home / "cache"))
    assert compiled.compiled(double)(21) == 42
    assert bool(list(tmp_path.rglob("*.nbi"))) is has_a_home

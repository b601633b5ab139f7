"""What we use of Streamlit beyond its documented interface is in one place, and is still there."""

import ast
import re
from functools import cache

import pytest
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.runtime.pages_manager import PagesManager
from streamlit.runtime.runtime import Runtime
from streamlit.runtime.websocket_session_manager import WebsocketSessionManager

from pages.server.streamlit_internals import STATIC_FILES
from tests.support import product_code
from urbanpv_core.resources import ROOT

PATCHES = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "pages").rglob("streamlit_patches.*"))
NAMED = {
    *re.findall(r'data-testid="(\w+)"', PATCHES),
    *re.findall(r'(?m)^  "(.+)": "\w+",$', PATCHES),
    *("data-test-connection-state", "Help for ", "ctrl-zoom-in", "deck-tooltip"),
}


@cache
def scripts():
    return "".join(path.read_text(encoding="utf-8") for path in STATIC_FILES.rglob("*.js"))


@pytest.mark.parametrize("name", sorted(NAMED))
def test_streamlit_still_has_what_a_patch_looks_for(name):
    assert (name in scripts()) is True  # Without the comparison, pytest would print megabytes.


def test_its_internals_are_as_we_use_them():
    assert hasattr(PagesManager, "uses_pages_directory")
    assert "_session_mgr" in Runtime.__init__.__code__.co_names
    assert "_session_storage" in WebsocketSessionManager.__init__.__code__.co_names
    assert len(MemorySessionStorage()._cache) == 0


def test_no_other_file_reaches_into_it():
    for path, tree in product_code():
        modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.module}
        inner = {name for name in modules if name.startswith("streamlit.")} - {"streamlit.delta_generator"}
        assert not inner or path.name == "streamlit_internals.py", path
    for path in (ROOT / "pages").rglob("*.*"):
        if path.suffix in (".py", ".js", ".css") and path.stem != "streamlit_patches":
            assert not re.search(r"data-test|history\.\w+ =", path.read_text(encoding="utf-8")), path

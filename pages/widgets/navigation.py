"""The menu."""

from collections.abc import Callable

import streamlit as st
from starlette.requests import Request
from starlette.responses import RedirectResponse
from starlette.routing import Route
from streamlit.navigation.page import StreamlitPage
from streamlit.runtime.pages_manager import PagesManager

from pages.widgets import link
from urbanpv_core.features.serving import Doorman

#: Each page's file, which is also its address, and its icon.
_PAGES = {
    "roof": "solar_power",
    "planning": "location_city",
    "monitoring": "monitoring",
    "add_town": "add_location_alt",
    "method": "menu_book",
}
#: Addresses that links in the wild still use, and the page that each leads to.
_FORMER_ADDRESSES = {"town": "planning", "installation": "monitoring"}
_doorman = Doorman()

# If the first visit after a start is to a page other than the first, Streamlit would make a menu of its own
# from the pages folder, and never run app.py.
PagesManager.uses_pages_directory = False


def redirects(base: str) -> list[Route]:
    def to(page: str) -> Callable[[Request], RedirectResponse]:
        return lambda request: RedirectResponse(f"{base}/{page}?{request.url.query}".rstrip("?"))

    return [
        Route(f"{base}/{former}{end}", to(page))
        for former, page in _FORMER_ADDRESSES.items()
        for end in ("", "/")
    ]


def may_add_towns() -> bool:
    return _doorman.admits(st.get_option("server.address"), st.context.headers.to_dict())


def current_page() -> StreamlitPage:
    t = link.texts()
    pages = [
        st.Page(
            f"pages/{name}.py", title=t(f"app.page.{name}"), icon=f":material/{icon}:", default=name == "roof"
        )
        for name, icon in _PAGES.items()
        if name != "add_town" or may_add_towns()
    ]
    return st.navigation(pages, position="top")

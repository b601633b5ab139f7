"""What runs in the visitor's browser: patches to Streamlit's own elements, and the local storage of her entries."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from pages.widgets import link
from urbanpv_core.features.serving import idle_minutes
from urbanpv_core.i18n import Texts, catalogue


@cache
def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


@cache
def _words(language: str) -> dict[str, str]:
    texts = catalogue(language).items()
    return {key.removeprefix("browser."): text for key, text in texts if key.startswith("browser.")}


def patch_streamlit(t: Texts, keeps_work: bool) -> None:
    """A visit that `keeps_work` of a council's may be idle for longer, since that is lost when it ends."""
    idle_ms = 60_000 * idle_minutes(keeps_work)
    st.html(f"<style>{_source('streamlit_patches.css')}</style>")
    data = {"language": t.language, "words": _words(t.language), "idleMs": idle_ms, "base": link.base_path()}
    run("streamlit_patches", data, reconnected=lambda _: None)


def run(name: str, data: dict[str, Any], **listeners: Callable[[Any], object]) -> None:
    """Run the script of that name. Each listener gets what it sends under that name, before the page is drawn."""

    def heard(event: str) -> Callable[[], None]:
        def hand_over() -> None:
            if (value := st.session_state[f"script_{name}"].get(event)) is not None:
                listeners[event](value)

        return hand_over

    script = st.components.v2.component(f"urbanpv_{name}", js=_source(f"{name}.js"))
    callbacks: dict[str, Any] = {f"on_{event}_change": heard(event) for event in listeners}
    script(key=f"script_{name}", data=data, **callbacks)

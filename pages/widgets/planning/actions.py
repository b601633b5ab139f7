"""A visitor's uploads and other actions, and what there is to tell them afterwards."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from pages.widgets.layout import escape_markdown, show_error
from pages.widgets.planning.state import state
from urbanpv_core import InputError
from urbanpv_core.errors import error_context
from urbanpv_core.i18n import Texts

MAX_UPLOAD_MB = 20


def attempt(place: str, action: Callable[[], str | None]) -> None:
    """For callbacks. What the action says, or what went wrong, is shown by `show_news(place)`."""
    try:
        state().news[place] = action() or ""
    except InputError as error:
        state().news[place] = error


def show_news(t: Texts, place: str) -> None:
    with st.container():
        news = state().news.pop(place, None)
        if isinstance(news, InputError):
            show_error(t, news)
        elif news:
            st.info(news)


def uploader(t: Texts, place: str, take: Callable[..., str | None], several: bool = False) -> None:
    """`take` gets the content of each file. The box is then emptied, so that it never shows a stale one."""
    key = f"upload_{place}_{state().uploads}"

    def read() -> str | None:
        files = st.session_state[key] if several else [st.session_state[key]]
        if not files or files[0] is None:
            return None
        state().uploads += 1
        with error_context(", ".join(file.name for file in files)):
            return take(*(file.getvalue() for file in files))

    options: dict[str, Any] = {"accept_multiple_files": several, "max_upload_size": MAX_UPLOAD_MB}
    with st.container(key=f"upload_{place}"):
        st.file_uploader(
            t(f"planning.upload.{place}.label"),
            help=t(f"planning.upload.{place}.help"),
            key=key,
            on_change=lambda: attempt(place, read),
            **options,
        )
    show_news(t, place)


def unknown_ids(t: Texts, unknown: Sequence[str]) -> str | None:
    if not unknown:
        return None
    examples = ", ".join(name[:30] for name in unknown[:5]) + ("…" if len(unknown) > 5 else "")
    return t("planning.upload.unknown", count=t.number(len(unknown)), examples=escape_markdown(examples))

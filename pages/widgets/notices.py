"""What the page tells a visitor about her last action. A callback cannot draw, so it leaves a notice for a place."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from urbanpv_core import InputError
from urbanpv_core.i18n import Texts


def escape_markdown(text: object) -> str:
    """Make text from a file or a visitor safe to put in Markdown."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))
    # Addresses are made into links even when escaped, and :names: into icons, unless a joiner breaks them up.
    return re.sub(r"(\\:(?=\S)|\\@|www)", "\\1\u2060", escaped)


def show_error(t: Texts, error: InputError) -> None:
    st.error(escape_markdown(t.sentence(error)))


def notify(place: str, notice: InputError | str | None) -> None:
    st.session_state[f"notice_{place}"] = notice


@contextmanager
def reported_at(place: str) -> Iterator[None]:
    """Turn an `InputError` into a notice for that place. It also decorates a callback."""
    try:
        yield
    except InputError as error:
        notify(place, error.with_traceback(None))


def show_notice(t: Texts, place: str) -> None:
    """Show the place's notice once."""
    with st.container():
        if isinstance(notice := st.session_state.pop(f"notice_{place}", None), InputError):
            show_error(t, notice)
        elif notice:
            st.info(notice)

"""A visitor's heavy job waits its turn, or is told that the server is busy."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from pages.widgets import link
from urbanpv_core.features.serving import Busy, JobQueue

_jobs, _files = JobQueue(), JobQueue()


@contextmanager
def heavy_job() -> Iterator[None]:
    """If there is no turn to be had, the page ends here, with a way to ask again."""
    try:
        # Touching the visit's state is where Streamlit stops a run that a newer one has replaced.
        with _jobs.turn(lambda: "url_state" in st.session_state):
            yield
    except Busy:
        t = link.texts()
        st.warning(t("app.busy"))
        st.button(t("app.try_again"), icon=":material/refresh:")
        st.stop()


def file_in_turn(content: Callable[[], bytes]) -> bytes:
    """Files have a queue of their own, so that a short report does not wait for someone's design."""
    with _files.turn():
        return content()

"""A visitor's heavy job waits its turn, or is told that the server is busy."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import streamlit as st

from pages.widgets import link
from urbanpv_core.features.serving import Busy, JobQueue

_jobs, _files = JobQueue(), JobQueue()


@contextmanager
def heavy_job(queue: JobQueue | None = None) -> Iterator[None]:
    """If there is no turn to be had, the page ends here, with a way to ask again."""
    try:
        # Touching the visit's state is where Streamlit stops a run that a newer one has replaced.
        with (queue or _jobs).turn(lambda: "url_state" in st.session_state):
            yield
    except Busy:
        t = link.texts()
        st.warning(t("app.busy"))
        st.button(t("app.try_again"), icon=":material/refresh:")
        st.stop()


def file_job() -> AbstractContextManager[None]:
    """Files have a queue of their own, so that a short report does not wait for someone's design."""
    return heavy_job(_files)

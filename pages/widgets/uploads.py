"""File uploads that stay in the visitor's memory, and fail with one sentence."""

from collections.abc import Callable

import streamlit as st

from pages.widgets.layout import escape_markdown
from urbanpv_core import InputError
from urbanpv_core.errors import error_context
from urbanpv_core.features.roof import MAX_FILE_MB
from urbanpv_core.i18n import Texts, message_of


def upload(
    t: Texts, label: str, key: str, take: Callable[[str, bytes], object], help_text: str | None = None
) -> None:
    """Hand each new file's name and content to `take`, once. If refused, what was taken before stays."""

    def arrived() -> None:
        st.session_state[f"{key}_error"] = None
        if file := st.session_state[key]:
            try:
                with error_context(file.name):
                    if file.size > MAX_FILE_MB * 2**20:
                        raise InputError.of("files.too_large", max_mb=MAX_FILE_MB)
                    take(file.name, file.getvalue())
            except InputError as error:
                st.session_state[f"{key}_error"] = message_of(error)

    st.file_uploader(
        label, key=key, on_change=arrived, help=f"{help_text or ''} {t('app.upload_limit', size=MAX_FILE_MB)}"
    )
    with st.container():
        if error := st.session_state.get(f"{key}_error"):
            st.error(escape_markdown(t.message(error)))

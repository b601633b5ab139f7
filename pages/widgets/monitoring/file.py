"""The visitor's monitoring file, its size and its columns. They stay in that visitor's session."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from pages.widgets import layout
from pages.widgets.boxes import Takes, amount_box
from urbanpv_core import InputError, Town
from urbanpv_core.errors import error_context
from urbanpv_core.features.monitoring import (
    EXAMPLE_KWP,
    MAX_KWP,
    MAX_MB,
    MIN_KWP,
    UNITS,
    ColumnChoice,
    Log,
    Monitoring,
    Quantity,
    Source,
    choose_columns,
    examine,
    example_file,
    read_log,
)
from urbanpv_core.i18n import Texts

_GRID = {"import", "export"}


@dataclass
class Upload:
    """Kept apart from the widgets, which forget their values while the visitor is away choosing a roof."""

    name: str = ""
    log: Log | None = None
    refusal: InputError | None = None
    kwp: float | None = None
    #: The visitor's corrections.
    columns: dict[Quantity, tuple[str, ...]] = field(default_factory=dict)
    units: dict[Quantity, str] = field(default_factory=dict)
    #: How the file was last read, even if that led to a refusal.
    choice: ColumnChoice | None = None
    _answer: tuple[object, Monitoring] | None = None

    def examined(self, town: Town, roof: str | None) -> Monitoring:
        assert self.log is not None and self.kwp is not None
        question = (self.kwp, dict(self.columns), dict(self.units), roof)
        if self._answer is None or self._answer[0] != question:
            self._answer = self.choice = None
            with error_context(self.name):
                self.choice = choose_columns(self.log, self.kwp, self.columns, self.units)
                self._answer = question, examine(self.log, self.kwp, self.choice, town, roof)
        return self._answer[1]

    def set_columns(self, quantity: Quantity, columns: list[str]) -> None:
        self.columns[quantity] = tuple(columns)
        self.units.pop(quantity, None)


def _upload() -> Upload:
    upload: Upload = st.session_state.setdefault("monitoring", Upload())
    return upload


def _take(name: str, content: bytes, town: Town, kwp: float | None) -> None:
    upload = Upload(name, kwp=kwp)
    try:
        with error_context(name):
            upload.log = read_log(content, town.manifest.timezone)
    except InputError as error:
        upload.refusal = error
    st.session_state["monitoring"] = upload


def _forget() -> None:
    st.session_state["monitoring"] = Upload()


def ask_for_file(context: layout.PageContext) -> Upload:
    """The uploader, or else the name of the file in use; and the system's size."""
    t, _, town = context
    left, right = st.columns([2, 1], gap="medium")
    with left, st.container():
        if _upload().log is None:
            _uploader(t, town)
        else:
            st.markdown(t("monitoring.in_use", name=layout.escape_markdown(_upload().name)))
            st.button(t("monitoring.forget"), on_click=_forget, icon=":material/close:")
    upload = _upload()
    with right:
        store, limits = partial(setattr, upload, "kwp"), Takes("kWp", MAX_KWP, MIN_KWP)
        amount_box(
            t,
            t("monitoring.size"),
            "monitoring_kwp",
            upload.kwp,
            store,
            limits,
            "stretch",
            help=t("monitoring.size_help"),
        )
    return upload


def _uploader(t: Texts, town: Town) -> None:
    turn = st.session_state.get("monitoring_uploads", 0)
    max_mb = min(
        MAX_MB, st.get_option("server.maxUploadSize")
    )  # The server refuses more, whatever the box says.
    help_text = t("monitoring.upload_help", megabytes=max_mb)
    file = st.file_uploader(t("monitoring.upload"), key=f"monitoring_file_{turn}", max_upload_size=max_mb)
    if refusal := _upload().refusal:
        layout.show_error(t, refusal)
    st.caption(f"{help_text} {t('monitoring.private')}")
    if st.button(t("monitoring.example")):
        _take(t("monitoring.example_name"), example_file(town), town, EXAMPLE_KWP)
        st.rerun()
    if file is not None:
        with st.spinner(t("monitoring.reading")):
            _take(file.name, file.getvalue(), town, _upload().kwp)
        st.session_state["monitoring_uploads"] = turn + 1  # A new widget lets go of the file's bytes.
        st.rerun()


def correct_columns(t: Texts, upload: Upload, system: Monitoring | None) -> None:
    """Open when the reading is in doubt."""
    choice = upload.choice or ColumnChoice({}, [])
    in_doubt = system is None or system.health.verdict == "doubtful" or bool(upload.columns or upload.units)
    if choice.warnings:
        st.caption(" ".join(layout.escape_markdown(t.message(warning)) for warning in choice.warnings))
    else:
        st.empty()
    with st.expander(t("monitoring.columns.title"), expanded=in_doubt):
        st.caption(t("monitoring.columns.help"))
        # The exchange with the grid matters only where the consumption is not logged, or rows are totals.
        by_grid = "load" not in choice.sources or bool(choice.sources.keys() & _GRID)
        for quantity in (each for each in UNITS if by_grid or each not in _GRID):
            unsettled = Source(
                upload.columns.get(quantity, ()), upload.units.get(quantity, UNITS[quantity][0])
            )
            _column_row(t, upload, quantity, choice.sources.get(quantity, unsettled))


def _column_row(t: Texts, upload: Upload, quantity: Quantity, source: Source) -> None:
    assert upload.log is not None
    left, right = st.columns([2, 1])
    left.multiselect(
        t(f"monitoring.quantity.{quantity}"),
        list(upload.log.columns),
        placeholder=t("monitoring.columns.none"),
        **layout.bind_widget(
            f"column_{quantity}", list(source.columns), partial(upload.set_columns, quantity)
        ),
    )
    if source.columns:
        right.selectbox(
            t("monitoring.columns.unit"),
            UNITS[quantity],
            index=0 if source.unit else None,
            format_func=partial(_unit_name, t),
            placeholder=t("monitoring.columns.choose"),
            **layout.bind_widget(
                f"unit_{quantity}", source.unit or None, partial(upload.units.__setitem__, quantity)
            ),
        )


def _unit_name(t: Texts, unit: str) -> str:
    if unit.endswith("-total"):
        return t("monitoring.columns.total", unit=unit.removesuffix("-total"))
    return t("monitoring.columns.per_row", unit=unit) if "h" in unit else unit

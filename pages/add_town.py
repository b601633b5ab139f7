"""Add a town, by its name or from files, and see how good its data was."""

from collections.abc import Callable
from concurrent.futures import wait
from functools import partial

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.widgets import layout, link, navigation
from pages.widgets.add_town import jobs
from pages.widgets.notices import escape_markdown, show_error
from urbanpv_core import InputError, Town
from urbanpv_core.assumptions import bundled_names
from urbanpv_core.errors import DownloadError
from urbanpv_core.features.add_town import FoundTown, Quality, build_uploaded, fetch, find_towns
from urbanpv_core.features.serving import towns
from urbanpv_core.i18n import Message, Texts
from urbanpv_core.reports import prices_name
from urbanpv_core.vocabulary import DEFAULT_ASSUMPTIONS

_WIDTH = 760
_COLUMNS = ("height", "floors", "use", "dwellings")


def start(t: Texts, build: Callable[[jobs.Job], Town]) -> None:
    try:
        st.session_state["job"] = jobs.start(build)
    except InputError as error:
        show_error(t, error)
    else:
        st.rerun()


def choose_prices(t: Texts, key: str) -> str:
    names = bundled_names()
    return st.selectbox(
        t("add_town.prices"), names, names.index(DEFAULT_ASSUMPTIONS), partial(prices_name, t), key=key
    )


def by_name(t: Texts) -> None:
    with st.form("search", border=False):
        name = st.text_input(
            t("add_town.name"), max_chars=100, placeholder="Catarroja", help=t("add_town.name_help")
        )
        osm = st.checkbox(t("add_town.osm"), help=t("add_town.osm_help"))
        searched = st.form_submit_button(t("add_town.search"), icon=":material/search:")
    if searched:
        st.session_state.pop("places", None)
        try:
            with st.spinner(t("add_town.searching")):
                st.session_state["places"] = find_towns(name, osm=osm)
        except InputError as error:
            show_failure(t, error)
    if not (places := st.session_state.get("places")):
        return
    place: FoundTown = st.radio(
        t("add_town.which"),
        places,
        format_func=lambda place: escape_markdown(place.full_name),
        captions=[
            t("add_town.from_catastro" if each.in_catastro else "add_town.from_osm") for each in places
        ],
    )
    prices = choose_prices(t, "prices_by_name")
    if st.button(t("add_town.download"), type="primary"):
        build = partial(fetch, place, assumptions=prices)
        start(
            t,
            lambda job: build(towns.new_folder(place.name), progress=job.progress, warn=job.warnings.append),
        )


def contents(*uploads: UploadedFile | None) -> dict[str, bytes]:
    return {upload.name: upload.getvalue() for upload in uploads if upload}


def from_files(t: Texts) -> None:
    with st.form("files", border=False):
        buildings = st.file_uploader(
            t("add_town.buildings"),
            accept_multiple_files=True,
            help=t("add_town.buildings_help"),
            key="buildings_files",
        )
        weather = st.file_uploader(t("add_town.weather"), help=t("add_town.weather_help"), key="weather_file")
        with st.expander(t("add_town.more")):
            name = st.text_input(t("add_town.own_name"), max_chars=60).strip()
            crs = st.text_input(
                t("add_town.crs"), max_chars=20, placeholder="EPSG:25830", help=t("add_town.crs_help")
            )
            prices = choose_prices(t, "prices_from_files")
            own_prices = st.file_uploader(t("add_town.own_prices"), type="toml", max_upload_size=1)
        with st.expander(t("add_town.columns")):
            st.caption(t("add_town.columns_help"))
            columns = {
                ours: place.text_input(t(f"add_town.column.{ours}"), max_chars=100).strip()
                for ours, place in zip(_COLUMNS, st.columns(len(_COLUMNS)), strict=True)
            }
        st.caption(t("add_town.larger"))
        if not st.form_submit_button(t("add_town.build"), type="primary"):
            return
    if not buildings:
        st.error(t("add_town.no_buildings"))
        return
    build = partial(
        build_uploaded,
        contents(*buildings),
        contents(weather),
        towns.new_folder,
        assumptions=contents(own_prices) or prices,
        crs=crs.strip() or None,
        name=name,
        columns={ours: theirs for ours, theirs in columns.items() if theirs},
    )
    start(t, lambda job: build(job.progress))


def follow(t: Texts, job: jobs.Job) -> None:
    bar = st.empty()
    while not wait([job.result], timeout=0.3).done:
        step = job.step
        page = "add_town" if step in ("buildings", "addresses", "weather") else "app"
        bar.progress(job.done, t.message(step) if isinstance(step, Message) else t(f"{page}.step.{step}"))
    st.rerun()


def show_added(t: Texts, added: jobs.Added, warnings: list[str]) -> None:
    st.success(t("add_town.ready", town=escape_markdown(added.name)))
    for warning in warnings:
        st.warning(escape_markdown(t.message(warning)))
    with st.container(horizontal=True):
        if st.button(t("add_town.open"), type="primary"):
            link.change_town(added.key)
            st.switch_page("pages/roof.py")
        st.button(t("add_town.another"), on_click=st.session_state.pop, args=("job",))
    show_quality(t, added.quality)


def show_quality(t: Texts, found: Quality) -> None:
    st.subheader(t("add_town.quality"), anchor=False)
    counts = {
        "read": found.read,
        "repaired": found.repaired,
        "skipped": sum(found.skipped.values()),
        "heights": found.heights_guessed,
    }
    with st.container(horizontal=True, key="quality"):
        for key, count in counts.items():
            st.metric(
                t(f"add_town.count.{key}"), t.number(count), help=t(f"add_town.count_help.{key}"), width=160
            )
    if (
        found.read / 2 < found.heights_guessed < found.read
    ):  # With all of them guessed, the town has a warning.
        st.info(t("add_town.many_guessed"))
    lines = {t(f"add_town.status.{status}"): count for status, count in found.skipped.items()}
    lines |= {t("add_town.uses_guessed"): found.uses_guessed, t("add_town.with_address"): found.with_address}
    st.markdown("\n".join(f"- {label}: {t.number(count)}" for label, count in lines.items()))
    for remark in found.remarks:
        st.caption(escape_markdown(t.message(remark)))
    if len(found.listed):
        with st.expander(t("add_town.listed")):
            table = {
                t("add_town.reference"): found.listed["id"],
                t("add_town.what"): [
                    what_happened(t, *row) for row in found.listed[["status", "repairs"]].to_numpy()
                ],
            }
            st.dataframe(table, hide_index=True)


def what_happened(t: Texts, status: str, repairs: str) -> str:
    kinds = dict.fromkeys("bad-value" if note.startswith("bad-") else note for note in repairs.split())
    return ". ".join(
        [
            *(t(f"add_town.repair.{kind}") for kind in kinds),
            *([t(f"add_town.status.{status}")] if status != "ok" else []),
        ]
    )


def show_failure(t: Texts, error: InputError) -> None:
    show_error(t, error)
    if isinstance(error, DownloadError):
        st.markdown(t("add_town.sources"))


def show(t: Texts) -> None:
    job: jobs.Job | None = st.session_state.get("job")
    if job and job.result.done() and not job.result.exception():
        show_added(t, job.result.result(), job.warnings)
        return
    # The forms stay, so that a failure costs the visitor none of their choices.
    named, uploaded = st.tabs([t("add_town.by_name"), t("add_town.from_files")])
    with named:
        by_name(t)
    with uploaded:
        from_files(t)
    if job and not (job.result.done() and job.result.exception()):
        follow(t, job)
    elif job:
        del st.session_state["job"]
        try:
            job.result.result()
        except InputError as error:
            show_failure(t, error)


context = layout.start_page("app.page.add_town")
if navigation.may_add_towns():
    with st.container(width=_WIDTH):
        show(context.t)
layout.end_page(context)

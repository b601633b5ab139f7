"""The council's lists: its own buildings, those with panels already, the protected ones, and its districts."""

import streamlit as st

from pages.widgets import link
from pages.widgets.planning.state import change_site, state
from pages.widgets.uploads import about_unknown_ids, council_upload
from urbanpv_core import Town
from urbanpv_core.features.planning import listed_buildings, own_list, read_districts, with_own_use
from urbanpv_core.i18n import Texts
from urbanpv_core.town import check_scenario


def own_buildings(t: Texts, town: Town) -> None:
    def take(_: str, content: bytes) -> str:
        listed = own_list(town, content)
        scenario = with_own_use(link.url_state().scenario, listed)
        check_scenario(town, scenario)
        link.url_state().scenario, state().whose = scenario, "listed"
        change_site(own_buildings=listed.names)
        counts = {
            "count": len(listed.names),
            "named": sum(map(bool, listed.names.values())),
            "known": len(listed.known_kwh),
        }
        read = t("planning.lists.read", **{name: t.number(count) for name, count in counts.items()})
        return " ".join(filter(None, [read, about_unknown_ids(t, listed.unknown_ids)]))

    council_upload(t, "own_buildings", take)
    _forget(t, "own_buildings")


def left_out(t: Texts, town: Town, name: str) -> None:
    """The list `built` or `protected`. Each file adds to the last."""

    def take(_: str, content: bytes) -> str | None:
        found, unknown = listed_buildings(town, content)
        change_site(**{name: getattr(state().site, name) | found})
        return about_unknown_ids(t, unknown)

    council_upload(t, name, take)
    _forget(t, name)


def districts(t: Texts, town: Town) -> None:
    def take(_: str, content: bytes) -> None:
        change_site(districts=read_districts(town, content))
        state().chosen_districts = []

    council_upload(t, "districts", take)
    _forget(t, "districts")


def _forget(t: Texts, name: str) -> None:
    def forget() -> None:
        change_site(**{name: ()})
        if name == "districts":
            state().chosen_districts = []

    with st.container():
        if count := len(getattr(state().site, name)):
            st.button(
                t("planning.lists.forget", count=t.number(count)),
                key=f"forget_{name}",
                on_click=forget,
                icon=":material/delete:",
                type="tertiary",
            )

"""The "make it mine" panel, and what the visitor takes away."""

from typing import Any

import streamlit as st

from pages.widgets import link, parts
from pages.widgets.frame import Visit, complain
from pages.widgets.roof import offer
from pages.widgets.roof.answers import answers_for, forget
from pages.widgets.roof.consumption import consumption_tab
from urbanpv_core import InputError, Roof, roof
from urbanpv_core.features.roof import words
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import csv_bytes, file_stem


def my_roof(visit: Visit, building_id: str) -> tuple[Roof, InputError | None]:
    """The visitor's own answer; or, if what they gave cannot be used, the standard one and the reason."""
    town, scenario = visit.town, link.choices().scenario.replace(**answers_for(building_id).relief)
    try:
        options = answers_for(building_id).options(town, _building(visit, building_id)["homes"])
        return roof(town, building_id, scenario, engine="regression", **options), None
    except InputError as error:
        return roof(town, building_id, scenario, engine="regression"), error


def _building(visit: Visit, building_id: str) -> Any:
    return visit.town.buildings.iloc[visit.town.row_of(building_id)]


def make_it_mine(visit: Visit, result: Roof, problem: InputError | None) -> None:
    t, building_id = visit.t, result.figures["id"]
    panel = st.expander(t("roof.own.title"), key="make_it_mine", on_change="rerun", icon=":material/edit:")
    if not panel.open:
        return
    mine, building = answers_for(building_id), _building(visit, building_id)
    sections = {
        "consumption": lambda: consumption_tab(visit, mine, building["homes"]),
        "roof": lambda: offer.roof_tab(visit, mine, result),
        "offer": lambda: offer.offer_tab(t, mine, result),
        "prices": lambda: offer.prices_tab(visit, mine, building["sector"]),
        "battery": lambda: offer.battery_tab(t, mine, result),
    }
    with panel:
        parts.lazy_tabs(t, "roof.own.tab", "mine_tab", sections)
    # The card may be out of sight by now, so the answer is repeated where it is being changed.
    with panel.container(key="my_answer"):
        if problem:
            complain(t, problem)
        elif result.personal or mine.relief:
            demand = t("roof.demand", demand=t.energy(result.figures["demand_kwh"]))
            st.info(" ".join([words.sentence(t, result), *words.consequences(t, result), demand]))
        if problem or result.personal or mine.relief:
            st.button(t("roof.own.forget"), on_click=forget, args=(building_id,))
    panel.caption(t("roof.own.privacy"))


def take_away(t: Texts, result: Roof) -> None:
    """The files are made only when asked for, in memory."""

    searched = st.session_state.get("searched", "")

    def report() -> bytes:
        from urbanpv_core.features.roof import roof_report

        return roof_report(t, result, searched)

    name = f"solar-{file_stem(result.figures['id'], 'roof')}"
    look: dict[str, Any] = {"on_click": "ignore", "icon": ":material/download:", "type": "tertiary"}
    with st.container(horizontal=True, gap="medium"):
        st.download_button(t("roof.own.download_report"), report, f"{name}.pdf", "application/pdf", **look)
        st.download_button(
            t("roof.own.download_hours"),
            lambda: csv_bytes(result.hourly.reset_index()),
            f"{name}.csv",
            "text/csv",
            **look,
        )

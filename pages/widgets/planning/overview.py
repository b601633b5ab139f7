"""The first view: the stories, the totals, the map and the controls."""

import streamlit as st

from pages.widgets import link, parts
from pages.widgets.frame import Visit, bound, literal
from pages.widgets.map.town_map import town_map
from pages.widgets.memory import town_results
from pages.widgets.planning import filters
from pages.widgets.planning.desk import desk
from pages.widgets.planning.question import Question
from pages.widgets.scenario import choice, percent_slider
from pages.widgets.tax_relief import tax_relief_controls
from urbanpv_core import Scenario, Town, roof
from urbanpv_core.features.map import colours
from urbanpv_core.features.planning import BudgetPlan, demand_without_result, disagreement, stories, words
from urbanpv_core.features.roof import words as roof_words
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import demand_sources
from urbanpv_core.town import totals
from urbanpv_core.vocabulary import LOAD_PROFILES, SIZING_CRITERIA

_MOST_GRANT_ON_SLIDER = 0.8


def story_buttons(visit: Visit) -> None:
    """A story and the reset both keep what the visitor uploaded or saved."""
    t, chosen = visit.t, link.choices()
    own = chosen.scenario.local_demand
    told = {name: story.replace(local_demand=own) for name, story in stories(visit.town.assumptions).items()}

    def tell(name: str | None) -> None:
        chosen.scenario = told.get(name or "", chosen.scenario)

    def reset() -> None:
        chosen.scenario = Scenario(local_demand=own)
        filters.clear()
        desk().physical_for, desk().clicked, desk().map_the_budget = None, None, False

    current = next((name for name, story in told.items() if story == chosen.scenario), None)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.pills(
            t("planning.story.label"),
            told,
            format_func=lambda name: t(f"planning.story.{name}"),
            label_visibility="collapsed",
            wrap=True,
            **bound("planning_story", current, tell),
        )
        st.button(t("planning.story.reset"), on_click=reset, type="tertiary", icon=":material/restart_alt:")


def card(question: Question) -> None:
    t, town, scenario, selection, _ = question
    results = question.results
    sums = totals.totals(results)
    st.caption(words.subject(t, scenario, selection))
    st.markdown(words.sentence(t, sums))
    for pair in (words.HEADLINES[:2], words.HEADLINES[2:]):
        with st.container(horizontal=True):
            for figure in pair:
                with st.container(key=f"total_{figure}"):
                    st.metric(words.label(t, figure), words.amount(t, figure, sums[figure]))
    remarks = words.remarks(t, sums, demand_without_result(town, results, scenario))
    st.caption(" ".join([*remarks, literal(demand_sources(t, town, scenario))]))


def the_map(visit: Visit, question: Question, plan: BudgetPlan | None) -> None:
    """Only the chosen buildings are coloured, or only those of the plan."""
    t, town, scenario, _, engine = question
    shown = plan.roofs if plan else question.results
    everything = town_results(town, scenario, engine)[["status", *colours.SCALES]]
    town_map(
        visit,
        everything.where(everything.index.to_series().isin(shown.index), axis=0),
        desk().clicked,
        lambda row: setattr(desk(), "clicked", row),
    )
    with st.container(key="card"):
        if len(shown) < len(everything):
            st.caption(t("planning.map.budget" if plan else "planning.map.filtered"))
        if (row := desk().clicked) is not None:
            clicked = roof(town, town.ids[row], scenario, engine=engine)
            st.markdown(f"{literal(roof_words.name_of(t, clicked))} · {roof_words.sentence(t, clicked)}")
            if st.button(t("planning.map.open_roof"), icon=":material/solar_power:", type="tertiary"):
                link.choices().roof = town.ids[row]
                st.switch_page("pages/roof.py")


def more_settings(t: Texts, town: Town) -> None:
    percent_slider(t, "grant_share", 0, _MOST_GRANT_ON_SLIDER)
    tax_relief_controls(t, town, link.choices().scenario, link.change_scenario, "")
    for name, options in (("sizing", SIZING_CRITERIA), ("load_profile", LOAD_PROFILES)):
        labels: dict[str, str] = {option: t(f"planning.{name}.{option}") for option in options}
        label, explained = t(f"planning.{name}.label"), t(f"planning.{name}.help")
        st.selectbox(label, labels, format_func=labels.__getitem__, help=explained, **choice(name))
    st.toggle(t("scenario.limit_power"), help=t("planning.limits.help"), **choice("limit_power"))


def physical_button(question: Question) -> None:
    """Once it is pressed, the two engines are set side by side, on the same buildings."""
    t, town, scenario, _, engine = question
    results = question.results
    if engine == "regression":
        estimated = (results["engine"] == "regression").any()
        st.button(
            t("planning.physical.run"),
            on_click=lambda: setattr(desk(), "physical_for", scenario),
            disabled=not estimated,
            width="stretch",
        )
        st.caption(t("planning.physical.estimate" if estimated else "planning.physical.already"))
        return
    estimates = town_results(town, scenario, "regression").loc[results.index]
    st.caption(t("planning.physical.done"))
    if (estimates["engine"] == "regression").any():
        parts.table(words.engines_table(t, estimates, results), "engines")
        gaps = disagreement(estimates, results)["p90"].fillna(0)
        points, years = t.number(100 * gaps["self_sufficiency"], 1), t.years(gaps["simple_payback_years"])
        st.caption(t("planning.physical.single", points=points, years=years))

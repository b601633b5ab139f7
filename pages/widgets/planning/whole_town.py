"""What the town could do: a workshop's stories, the totals against today's, and the settings."""

import streamlit as st

from pages.widgets import link, parts
from pages.widgets.fields import Field, bind, choose
from pages.widgets.layout import PageContext
from pages.widgets.notices import escape_markdown
from pages.widgets.planning import filters, map_panel
from pages.widgets.planning.query import PlanningQuery, forget_subsidy
from pages.widgets.planning.state import state, widget_key
from pages.widgets.records import workspace
from pages.widgets.scenario import percent_slider, scenario_controls, scenario_field
from pages.widgets.tax_relief import tax_relief_controls
from urbanpv_core import Scenario, Town
from urbanpv_core.features.planning import answers, stories, words
from urbanpv_core.i18n import Texts
from urbanpv_core.town import totals
from urbanpv_core.vocabulary import LOAD_PROFILES, SIZING_CRITERIA

_MAX_GRANT_ON_SLIDER = 0.8
_MAX_DISTRICTS_SHOWN = 60


def show(context: PageContext, query: PlanningQuery) -> None:
    t, town = query.t, query.town
    told = stories(town.assumptions, link.url_state().today)
    left, right = st.columns(2, gap="medium")
    with left:
        story = _story_buttons(t, told)
        with st.container(border=True, key="totals", gap="xsmall"):
            _card(query, query._replace(scenario=workspace().with_demand(told["today"])), story)
        _settings(t, town)
    with right:
        map_panel.the_map(context, query, query.results, t("planning.map.chosen"))
        with st.container():
            _physical_button(query)
    with st.container():
        if query.potential["roofs"]:
            _kinds(query)


def _story_buttons(t: Texts, told: dict[str, Scenario]) -> str | None:
    """Gives the one that is being told. Each keeps what the visitor uploaded or saved."""
    chosen = link.url_state()
    current = next((name for name, story in told.items() if story == chosen.scenario), None)
    names = {name: t(f"planning.story.{name}") for name in told}
    field = Field(
        widget_key("stories"), current, lambda name: setattr(chosen, "scenario", told[name or "today"])
    )
    with st.container(key="planning_story"):
        choose(st.pills, t("planning.story.label"), names, field, label_visibility="collapsed", wrap=True)
    return current


def _card(query: PlanningQuery, today: PlanningQuery, story: str | None) -> None:
    t, town, scenario, selection, *_ = query
    sums, changed = query.potential, scenario != today.scenario
    told = [t(f"planning.story.about.{story}")] if story and changed else []
    st.caption(". ".join([words.subject(t, scenario, selection), *told]))
    st.markdown(
        f"{answers.headline(t, sums)} {answers.todays_headline(t, today.potential) if changed else ''}"
    )
    with st.container(key="town_figures"):
        for figure in answers.LEADING if sums["candidates"] else ():
            with st.container(key=f"total_{figure}", gap=None):
                st.metric(answers.leading_label(t, figure), words.amount(t, figure, sums[figure]))
                if changed:
                    st.caption(answers.from_today(t, figure, sums, today.potential))
    st.markdown(answers.room(t, sums))
    basis = t("planning.sized_afresh" if changed else "planning.use_is_estimated")
    st.caption(" ".join([answers.worth_it_means(t, town), *answers.remarks(t, sums), basis]))


def _settings(t: Texts, town: Town) -> None:
    def reset() -> None:
        chosen = link.url_state()
        chosen.scenario = chosen.today
        filters.clear()
        forget_subsidy()
        state().physical_for, chosen.roof, state().fitted = None, None, None

    scenario_controls(t)
    with st.expander(t("planning.more_settings")):
        _more_settings(t, town)
    with st.expander(t("planning.filter.title")):
        filters.filter_controls(t)
    st.button(t("planning.story.reset"), on_click=reset, type="tertiary", icon=":material/restart_alt:")


def _more_settings(t: Texts, town: Town) -> None:
    percent_slider(t, "grant_share", 0, _MAX_GRANT_ON_SLIDER)
    tax_relief_controls(t, town, link.url_state().scenario, link.change_scenario, "")
    for name, options in (("sizing", SIZING_CRITERIA), ("load_profile", LOAD_PROFILES)):
        labels: dict[str, str] = {option: t(f"planning.{name}.{option}") for option in options}
        label, explained = t(f"planning.{name}.label"), t(f"planning.{name}.help")
        choose(st.selectbox, label, labels, scenario_field(name), help=explained)
    st.toggle(
        t("scenario.limit_power"), help=t("planning.limits.help"), **bind(scenario_field("limit_power"))
    )


def _physical_button(query: PlanningQuery) -> None:
    """The page shows one engine's totals at a time."""
    t, scenario = query.t, query.scenario
    estimates = query._replace(engine="regression").results
    if not (estimates["engine"] == "regression").any():
        st.caption(t("planning.physical.already"))
    elif query.engine == "regression":
        st.button(
            t("planning.physical.run"),
            on_click=setattr,
            args=(state(), "physical_for", scenario),
            width="stretch",
        )
        st.caption(t("planning.physical.estimate"))
    else:
        st.caption(f"{t('planning.physical.done')} {answers.engines_gap(t, estimates, query.results)}")


def _kinds(query: PlanningQuery) -> None:
    t, results = query.t, query.results
    worthwhile = results[results["worth_it"]]
    st.subheader(t("planning.kinds.title"), anchor=False, help=t("planning.kinds.help"))
    parts.table(words.typology_table(t, worthwhile, words.WORTHWHILE), "by_typology")
    districts = dict(query.site.districts)
    if (
        0
        < len(names := [name for name in workspace().chosen_districts if name in districts] or districts)
        <= _MAX_DISTRICTS_SHOWN
    ):
        st.subheader(t("planning.kinds.districts"), anchor=False)
        groups = {name: worthwhile[worthwhile["id"].isin(districts[name])] for name in names}
        parts.table(
            words.totals_table(t, totals.table_of_totals(groups), escape_markdown, words.WORTHWHILE),
            "by_district",
        )

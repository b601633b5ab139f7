"""A short PDF on a town's solar roofs, for councillors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from reportlab.platypus import Flowable, KeepTogether

from urbanpv_core.features.map import colours
from urbanpv_core.features.planning import charts, experiments, words
from urbanpv_core.features.planning.breakdown import demand_without_result
from urbanpv_core.features.planning.budget import BudgetPlan
from urbanpv_core.features.planning.months import monthly
from urbanpv_core.geometry.shapes import polygons
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import pdf, printing
from urbanpv_core.reports.demand_source import demand_sources
from urbanpv_core.reports.figures import prices_name
from urbanpv_core.scenario import Scenario
from urbanpv_core.town import totals
from urbanpv_core.town.selection import Selection, rows_of
from urbanpv_core.town.town import Town

_ROOFS_LISTED = 10
_BY_TYPOLOGY = (
    "roofs",
    "no_result",
    "kwp",
    "self_sufficiency",
    "investment_eur",
    "savings_eur",
    "co2_saved_kg",
)
_MAP_MM = (pdf.WIDTH_MM, 120)
#: The map shows the buildings within this distance of the middle of the densest part, in metres.
_MAP_REACH_M = 1200


def town_brief(
    t: Texts,
    town: Town,
    results: pd.DataFrame,
    scenario: Scenario,
    selection: Selection | None = None,
    budget: BudgetPlan | None = None,
    compared: Mapping[str, pd.DataFrame] | None = None,
) -> bytes:
    """Of these rows of `run`. `compared` holds the rows of other scenarios, by name."""
    title = t("planning.title", town=town.name)
    sums = totals.totals(results)
    remarks = words.remarks(t, sums, demand_without_result(town, results, scenario))
    story = [
        pdf.text(title, "title"),
        *([pdf.text(t("app.made_up_help"))] if town.made_up else []),
        pdf.text(words.subject(t, scenario, selection or Selection()), "small"),
        pdf.prose(words.sentence(t, sums) + " " + _amounts(t, sums), "lead"),
        pdf.text(" ".join(remarks)),
    ]
    if sums["roofs"]:
        story += [
            pdf.text(t("planning.brief.map"), "heading"),
            pdf.picture(_map(t, town, results)),
            *_section(
                t("planning.kinds.title"),
                _table(words.typology_table(t, results, _BY_TYPOLOGY), 37, 15, 17, 22, 18, 24, 22),
            ),
            *_months(t, town, results, scenario),
            *_where_to_start(t, results, budget),
        ]
    if compared:
        story += _section(t("planning.scenarios.compare"), _table(words.side_by_side(t, compared), 58))
    story += _section(
        t("planning.brief.basis"), *(pdf.text(line, "small") for line in _basis(t, town, results, scenario))
    )
    footer = " · ".join([town.name, *([t("app.made_up")] if town.made_up else []), *town.manifest.credits])
    return pdf.document(title, footer, story)


def _amounts(t: Texts, sums: Mapping[str, float]) -> str:
    amounts = {name: words.amount(t, name, sums[name]) for name in words.HEADLINES}
    return t("planning.brief.amounts", **amounts) if sums["roofs"] else ""


def _section(title: str, *content: Flowable) -> list[Flowable]:
    return [KeepTogether([pdf.text(title, "heading"), *content])]


def _table(table: pd.DataFrame, *first_mm: float) -> Flowable:
    """The columns after those whose widths are given share what is left."""
    rows = [[table.index.name or "", *table.columns], *table.itertuples()]
    others = len(rows[0]) - len(first_mm)
    return pdf.table(rows, [*first_mm, *[(pdf.WIDTH_MM - sum(first_mm)) / others] * others], header=True)


def _months(t: Texts, town: Town, results: pd.DataFrame, scenario: Scenario) -> list[Flowable]:
    months = monthly(town, results, scenario)
    chart = printing.redraw(t, charts.months(t, months), pdf.WIDTH_MM, 52)
    return _section(
        t("planning.months.title"), pdf.prose(words.surplus_sentence(t, months)), pdf.picture(chart)
    )


def _where_to_start(t: Texts, results: pd.DataFrame, budget: BudgetPlan | None) -> list[Flowable]:
    curves, story = experiments.cumulative_co2(results), []
    if curves.iloc[-1].any():
        chart = printing.redraw(t, charts.cumulative_co2(t, curves), pdf.WIDTH_MM, 58)
        story = _section(
            t("planning.start.title"), pdf.prose(words.start_sentence(t, curves)), pdf.picture(chart)
        )
    largest = (budget.roofs if budget else totals.with_result(results)).nlargest(
        _ROOFS_LISTED, "co2_saved_kg"
    )
    listed = [_table(words.roofs_table(t, largest), 30, 31)] if len(largest) else []
    if not budget:
        return story + _section(t("planning.brief.largest"), *listed)
    answer = pdf.prose(
        words.budget_sentence(t, budget) + (" " + t("planning.brief.listed") if listed else "")
    )
    return story + _section(t("planning.budget.title"), answer, *listed)


def _basis(t: Texts, town: Town, results: pd.DataFrame, scenario: Scenario) -> list[str]:
    assumptions = town.assumptions
    market, finance = assumptions.market, assumptions.finance
    homes = np.array(assumptions.tariffs[market.tariff["residential"]].prices) * scenario.price_level
    figures = t(
        "planning.brief.assumed",
        name=prices_name(t, assumptions.name),
        low=t.number(homes.min(), 3),
        high=t.number(homes.max(), 3),
        surplus=t.number(market.surplus_price * scenario.price_level, 3),
        years=finance.lifetime_years,
        discount=t.percent(finance.discount_rate),
        co2=t.number(1000 * assumptions.emissions.grid_kg_per_kwh),
    )
    estimated = (results["engine"] == "regression").any()
    return [
        figures,
        t("planning.kinds.help"),
        demand_sources(t, town, scenario) + " " + t("planning.brief.empty_homes"),
        t("planning.brief.estimate" if estimated else "planning.brief.physical")
        + " "
        + t("planning.brief.ignored"),
        *map(t.message, town.warnings),
    ]


def _map(t: Texts, town: Town, results: pd.DataFrame) -> Figure:
    """The town's other buildings are drawn faintly, for bearings."""
    fills, rows = np.full(len(town.ids), "#EFEFEF"), rows_of(town, results)
    fills[rows] = np.array(colours.PALETTE)[colours.classes(results, "simple_payback_years")]
    pieces, building = polygons(town.buildings.geometry.to_numpy())
    outlines = [shapely.get_coordinates(ring) for ring in shapely.get_exterior_ring(pieces)]
    figure, axes = printing.sheet(*_MAP_MM)
    drawn = PolyCollection(outlines, facecolors=fills[building], linewidths=0)
    axes.add_collection(drawn, autolim=False)
    corners = shapely.bounds(pieces[np.isin(building, rows)]).reshape(-1, 2)
    middle = np.quantile(corners, 0.5, axis=0, method="nearest")
    near = corners[np.abs(corners - middle).max(axis=1) <= _MAP_REACH_M]
    # A few far farms would shrink the town to a speck; a scattered town is shown whole.
    near = near if len(near) > len(corners) / 2 else corners
    axes.update_datalim(np.quantile(near, [0.01, 0.99], axis=0) + np.array([[-30], [30]]))
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    keys = [Patch(color=colour, label=label) for colour, label in colours.legend(t, "simple_payback_years")]
    figure.legend(handles=keys, loc="outside lower left", ncols=len(keys), frameon=False, fontsize=6.5)
    return figure

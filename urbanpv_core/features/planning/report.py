"""A short PDF on a town's solar roofs, for councillors."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from reportlab.platypus import Flowable, KeepTogether

from urbanpv_core.features.map import colours
from urbanpv_core.features.planning import answers, charts, experiments, words
from urbanpv_core.features.planning.breakdown import potential
from urbanpv_core.features.planning.budget import BudgetPlan
from urbanpv_core.features.planning.months import monthly
from urbanpv_core.features.site import Site
from urbanpv_core.geometry.shapes import polygons
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import pdf, printing
from urbanpv_core.scenario import Scenario
from urbanpv_core.town import Selection, Town, rows_of, totals

_ROOFS_LISTED = 10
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
    site: Site | None = None,
    findings: Sequence[str] = (),
) -> bytes:
    """Write the brief on these rows of `run`, which include the roofs that are not worth it.

    `compared` holds the rows of other scenarios, by name, and `findings` come first.
    """
    title, selection = t("planning.title", town=town.name), selection or Selection()
    sums, worthwhile = potential(town, results, scenario), results[results["worth_it"]]
    meaning = answers.worth_it_means(t, town)
    story = [
        *(pdf.letterhead(site.logo_png, site.name, site.contact) if site else []),
        pdf.text(title, "title"),
        *([pdf.text(t("app.made_up_help"))] if town.made_up else []),
        pdf.text(words.subject(t, scenario, selection), "small"),
        *(pdf.prose(sentence, "lead") for sentence in findings),
        pdf.prose(f"{answers.headline(t, sums)} {answers.cost_and_saving(t, sums)}", "lead"),
        *map(
            pdf.prose, answers.about_own_buildings(t, results, selection) if selection.is_the_councils else ()
        ),
        pdf.prose(" ".join([answers.room(t, sums), meaning, *answers.remarks(t, sums)])),
    ]
    if sums["candidates"]:
        story += [pdf.text(t("planning.brief.map"), "heading"), pdf.picture(_map(t, town, results))]
    if sums["roofs"]:
        story += [
            *_section(
                t("planning.kinds.title"), _table(words.typology_table(t, worthwhile, words.WORTHWHILE), 40)
            ),
            *_months(t, town, worthwhile, scenario),
            *_where_to_start(t, worthwhile, budget),
        ]
    if compared:
        story += _section(t("planning.scenarios.compare"), _table(words.side_by_side(t, compared), 58))
    story += _section(
        t("planning.brief.basis"),
        *(pdf.text(line, "small") for line in answers.basis(t, town, results, scenario)),
    )
    footer = " · ".join([town.name, *([t("app.made_up")] if town.made_up else []), *town.manifest.credits])
    return pdf.document(title, footer, story)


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
    listed = [_table(words.roofs_table(t, largest), 62)] if len(largest) else []
    if not budget:
        return story + _section(t("planning.brief.largest"), *listed)
    answer = pdf.prose(
        answers.budget_sentence(t, budget) + (" " + t("planning.brief.listed") if listed else "")
    )
    too_large = answers.over_the_limit(t, budget)
    return story + _section(
        t("planning.budget.title"), answer, *listed, *([pdf.text(too_large)] if too_large else [])
    )


def _map(t: Texts, town: Town, results: pd.DataFrame) -> Figure:
    """The town's other buildings are drawn faintly, for bearings."""
    fills, rows = np.full(len(town.ids), "#EFEFEF"), rows_of(town, results)
    fills[rows] = np.array(colours.PALETTE)[colours.classes(results, "lasting_payback_years")]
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
    keys = [Patch(color=colour, label=label) for colour, label in colours.legend(t, "lasting_payback_years")]
    figure.legend(
        handles=keys,
        loc="outside lower left",
        ncols=len(keys),
        frameon=False,
        fontsize=6.5,
        title=colours.title(t, "lasting_payback_years"),
        title_fontsize=7,
        alignment="left",
    )
    return figure

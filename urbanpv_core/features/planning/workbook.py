"""The sheets of a workbook that are for people: in their language, with units, and rounded as on the page."""

import datetime
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from urbanpv_core.features.planning import answers, words
from urbanpv_core.features.planning.budget import BudgetPlan
from urbanpv_core.features.planning.headline import potential
from urbanpv_core.i18n import Texts, significant
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.selection import Selection, is_worth_doing
from urbanpv_core.town.totals import by_typology
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import Status

_OF_A_BUILDING = (
    *words.ROOF_COLUMNS,
    "production_kwh",
    "demand_kwh",
    "self_sufficiency",
    "self_consumption",
    "max_kwp",
)


def peoples_sheets(
    t: Texts,
    town: Town,
    results: pd.DataFrame,
    scenario: Scenario,
    selection: Selection,
    budget: BudgetPlan | None = None,
    council: str = "",
    findings: Sequence[str] = (),
) -> dict[str, pd.DataFrame]:
    """A summary, what is worth doing by kind of building, and a row for each building, by the sheets' titles."""
    kinds = by_typology(results[is_worth_doing(results)])
    names = {t("planning.filter.typologies"): [t(f"planning.typology.{name}") for name in kinds.index]}
    sheets = {
        "summary": _summary(
            t,
            town,
            results,
            scenario,
            selection,
            council,
            [
                *findings,
                *([answers.budget_sentence(t, budget), answers.over_the_limit(t, budget)] if budget else []),
            ],
        ),
        "kinds": pd.DataFrame(names | _columns(t, kinds, words.WORTHWHILE)),
        "buildings": _buildings(t, results, budget),
    }
    return {t(f"planning.sheet.{name}"): sheet for name, sheet in sheets.items()}


def _summary(
    t: Texts,
    town: Town,
    results: pd.DataFrame,
    scenario: Scenario,
    selection: Selection,
    council: str,
    findings: Sequence[str],
) -> pd.DataFrame:
    sums = potential(town, results, scenario)
    about = [council, t.date(datetime.date.today()), words.subject(t, scenario, selection)]
    said = [
        *findings,
        answers.headline(t, sums),
        answers.room(t, sums),
        *(answers.about_own_buildings(t, results, selection) if selection.is_the_councils else ()),
    ]
    figures = [
        (answers.leading_label(t, name), _rounded(name, sums[name]), _unit(t, name))
        for name in ("roofs", *answers.LEADING, "production_kwh")
    ]
    notes = [
        t("planning.worth_it_means", rate=t.percent(town.assumptions.finance.discount_rate)),
        *answers.remarks(t, sums),
        *answers.basis(t, town, results, scenario),
    ]
    rows = [
        *_lines(about),
        *_lines([line.replace("**", "") for line in said]),
        *figures,
        (None,) * 3,
        *_lines(notes),
    ]
    return pd.DataFrame(rows, columns=[t("planning.title", town=town.name), "", " "], dtype=object)


def _lines(texts: list[str]) -> list[tuple[str | None, None, None]]:
    """A row for each, and an empty one after them."""
    return [(text, None, None) for text in (*filter(None, texts), None)]


def _buildings(t: Texts, results: pd.DataFrame, budget: BudgetPlan | None) -> pd.DataFrame:
    rows = results.sort_values("savings_eur", ascending=False, kind="stable")
    yes_or_no = {True: t("planning.sheet.yes"), False: t("planning.sheet.no")}
    described = {
        t("planning.figure.place"): words.places(rows),
        t("planning.figure.id"): rows["id"],
        t("planning.filter.typologies"): rows["typology"].map(
            lambda name: t(f"roof.typology.{name}"), "ignore"
        ),
        t("planning.figure.worth_doing"): is_worth_doing(rows).map(yes_or_no),
    }
    if budget:
        described[t("planning.budget.marked")] = rows["id"].isin(budget.roofs["id"]).map(yes_or_no)
    table = pd.DataFrame(described).assign(**_columns(t, rows, _OF_A_BUILDING))
    remarks = [
        _remark(t, row)
        for row in rows[["status", "simple_payback_years", "demand_source", "over_power_limit"]].to_dict(
            "records"
        )
    ]
    return table.assign(**{t("planning.sheet.remark"): remarks})


def _remark(t: Texts, row: Mapping[str, object]) -> str:
    if row["status"] != Status.OK:
        return t(f"roof.status.{row['status']}")
    holds = {
        "known" if row["demand_source"] == "metered" else "guessed": True,
        "never": pd.isna(row["simple_payback_years"]),
        "over_the_limit": row["over_power_limit"],
    }
    return " ".join(t(f"planning.sheet.{remark}") for remark, held in holds.items() if held)


def _columns(t: Texts, rows: pd.DataFrame, figures: tuple[str, ...]) -> dict[str, np.ndarray]:
    return {
        " ".join([words.label(t, name), *[f"({_unit(t, name)})"] * (name != "roofs")]): np.array(
            [_rounded(name, value) for value in rows[name]], float
        )
        for name in figures
    }


def _unit(t: Texts, figure: str) -> str:
    units = {"eur": t.currency, "kwh": "kWh", "kwp": "kWp", "kg": "kg", "roofs": ""}
    return (units | {"years": t("format.years", value="").strip()}).get(figure.rpartition("_")[2], "%")


def _rounded(figure: str, value: float) -> float:
    if math.isnan(value) or figure == "roofs":
        return value
    if figure.startswith("self_"):
        return round(100 * value)
    return round(value, 1) if figure.endswith(("kwp", "years")) else round(significant(value, 3))

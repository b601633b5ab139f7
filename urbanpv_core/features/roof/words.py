"""A roof's figures in plain words, for the page and for print."""

from typing import Any

from urbanpv_core.features.roof.answer import Roof
from urbanpv_core.i18n import Texts
from urbanpv_core.reports.figures import shown
from urbanpv_core.town.results import fitted_for
from urbanpv_core.town.search import address_of
from urbanpv_core.vocabulary import HEADLINE_FIGURES

#: The rows of a table of figures, after the headline ones.
DETAILS = (
    "kwp",
    "investment_eur",
    "savings_eur",
    "production_kwh",
    "npv_eur",
    "co2_saved_kg",
    "carbon_payback_years",
)


def shown_range(t: Texts, figure: str, figures: dict[str, Any]) -> str | None:
    """The interval of an estimate; None for a physical result, which has none."""
    low, high = figures.get(f"{figure}_low"), figures.get(f"{figure}_high")
    if low is None:
        return None
    if high is None:
        return t("format.range_open", low=shown(t, figure, low))
    start = t.years_alone(low) if figure == "payback_years" else t.number(100 * low)
    if shown(t, figure, low) == shown(t, figure, high):
        start, high = _outwards(t, figure, low, high)
    return t("format.range", low=start, high=shown(t, figure, high))


def _outwards(t: Texts, figure: str, low: float, high: float) -> tuple[str, float]:
    """Ends that would round to the same number are rounded apart, so that a range still reads as one."""
    if figure == "payback_years":
        step = 0.1 if high < 9.95 else 1.0
        return t.years_alone(low // step * step), (high // step + 1) * step
    top = (100 * high // 1 + 1) / 100
    return (t.number(100 * low // 1), top) if top <= 1 or figure == "irr" else (t.number(99), 1.0)


def sentence(t: Texts, roof: Roof) -> str:
    """The whole answer in one sentence, or why there is none."""
    figures = roof.figures
    if not roof.has_result:
        return t(f"roof.status.{figures['status']}")
    if not figures["kwp"]:
        return t("roof.no_panels")
    values = {
        "panels": t.counted("roof.panels", figures["modules"]),
        "share": t.percent(figures["self_sufficiency"]),
        "years": t.years(figures["payback_years"]),
        "lifetime": roof.town.assumptions.finance.lifetime_years,
    }
    outcome = "never_pays" if figures["payback_years"] is None else "pays"
    if "share" in figures:
        return t(f"roof.own.flat_{outcome}", part=t.percent(figures["share"], 1), **values)
    return t(f"roof.{outcome}", **values)


def name_of(t: Texts, roof: Roof) -> str:
    """The building's kind, address and id. The last two are users' text."""
    figures, town = roof.figures, roof.town
    kind = t(f"roof.typology.{figures['typology']}") if figures["typology"] else None
    parts = (
        kind,
        address_of(town, town.row_of(figures["id"])),
        figures["id"],
        t("app.made_up") if town.made_up else None,
    )
    return " · ".join(filter(None, parts))


def consequences(t: Texts, roof: Roof) -> list[str]:
    """A sentence each on what the owner's grant, battery and loan do."""
    figures, said = roof.figures, []
    if figures["grant_eur"]:
        said.append(t("roof.own.after_grant", grant=t.money(figures["grant_eur"])))
    if without := figures.get("without_battery"):
        gain = figures["npv_eur"] - without["npv_eur"]
        size = t("format.energy", value=t.trimmed(figures["battery_kwh"]))
        said.append(
            t(
                "roof.own.battery_gains" if gain > 0 else "roof.own.battery_loses",
                size=size,
                amount=t.money(abs(gain)),
            )
        )
    if figures.get("loan_eur"):
        monthly = {name: t.money(figures[f"{name}_eur"] / 12) for name in ("loan_instalment", "savings")}
        said.append(t("roof.own.loan_costs", interest=t.money(figures["loan_interest_eur"]), **monthly))
    return said


def battery_table(t: Texts, roof: Roof) -> dict[str, dict[str, str]]:
    """Columns for without and with the battery."""
    without = roof.figures["without_battery"]
    return {
        t(f"roof.own.{column}"): {
            t(f"figures.{name}.label"): shown(t, name, figures[name]) for name in without
        }
        for column, figures in (("without_battery", without), ("with_battery", roof.figures))
    }


def table_of_figures(t: Texts, roof: Roof) -> dict[str, str]:
    """Each figure's plain name, with its value."""
    return {
        t(f"figures.{name}.label"): shown(t, name, roof.figures[name]) for name in HEADLINE_FIGURES + DETAILS
    }


def caveats(t: Texts, roof: Roof) -> list[str]:
    """What was guessed about this building, and anything that stands in the way."""
    figures, assumptions = roof.figures, roof.town.assumptions
    notes = [note for note in figures["notes"].split() if note.endswith(("-guessed", "-flat"))]
    remarks = [t(f"roof.note.{note}") for note in notes]
    remarks += [t(f"survey.note.{note}") for note in figures["notes"].split() if note.endswith("-survey")]
    building = roof.town.buildings.iloc[roof.town.row_of(figures["id"])]
    if isinstance(building.get("roof_type"), str):
        remarks.append(t("roof.surveyed", kind=t(f"survey.roof_type.{building['roof_type']}").lower()))
    if building["homes"] > 2 and assumptions.demand.home_variability and "share" not in figures:
        remarks.append(t("roof.shared_by_use"))
    if figures["over_power_limit"]:
        remarks.insert(0, t("roof.over_limit", limit=t.trimmed(assumptions.market.net_billing_limit_kw)))
    if building["sector"] in assumptions.market.reclaims_vat:
        remarks.append(t("roof.without_vat"))
    return remarks


def why_physical(t: Texts, roof: Roof) -> str:
    """Why the physical model answered a question that was put to the regressions."""
    if roof.personal:
        return t("roof.own.own_figures")
    sector = roof.town.buildings["sector"].iloc[roof.town.row_of(roof.figures["id"])]
    if sector not in roof.town.regressions.sectors:
        return t("roof.physical_because.few_buildings")
    return t(f"roof.physical_because.{'unusual_roof' if fitted_for(roof.scenario) else 'unusual_scenario'}")

"""A roof's figures in plain words, for the page and for print."""

from collections.abc import Mapping
from typing import Any

from urbanpv_core.economics.consumers import HOME
from urbanpv_core.features.roof.answer import BESIDE_THE_BATTERY, Roof
from urbanpv_core.geometry.modelled_roofs import MODELLED
from urbanpv_core.i18n import Texts, rounded_money
from urbanpv_core.reports.demand_source import home_demand_source
from urbanpv_core.reports.figures import shown
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.results import fitted_for
from urbanpv_core.town.search import address_of
from urbanpv_core.vocabulary import HEADLINE_FIGURES, LEADING_FIGURES, LEVEL_RANGES, Status

#: The rows of a table of figures, after the leading ones.
DETAILS = (
    "payback_years",
    "kwp",
    "investment_eur",
    "savings_eur",
    "production_kwh",
    "npv_eur",
    "co2_saved_kg",
    "carbon_payback_years",
)


def likely_range(t: Texts, figure: str, figures: Mapping[str, Any]) -> str | None:
    """Where eight real cases in ten fall; None for a figure that has no range, or the same value at both ends."""
    low, high = (figures.get("likely") or {}).get(figure, (None, None))
    if low == high:
        return None
    if figure == "irr" and low is None:
        return t("format.range_up_to", high=shown(t, figure, high))
    if figure.endswith("payback_years") and high is not None and high - low >= 2:
        return t("format.range", low=t.number(low), high=t("format.years", value=t.number(high)))
    if figure.endswith("_eur"):
        low, high = (_apart(end, figures[figure]) for end in (low, high))
    return shown_range(t, figure, low, high)


def _apart(end_eur: float, eur: float) -> float:
    """An end that would be shown as the amount itself is rounded outwards, or it would read as a sure limit."""
    while end_eur != eur and rounded_money(end_eur) == rounded_money(eur):
        end_eur *= 1.001 if end_eur > eur else 0.999
    return end_eur


def headline(t: Texts, figure: str, figures: Mapping[str, Any]) -> tuple[str, str]:
    """Its value and its range. An owner is told the payback that lasts, since she will remember only one."""
    if figure == "simple_payback_years" and figures.get("in_the_red_again_year"):
        years = figures["lasting_payback_years"]
        soonest, latest = (figures.get("likely") or {}).get(figure, (None, None))
        ends = soonest, max(latest, years) if latest and years else None
        figures = {figure: years, "likely": {figure: ends}}
    return shown(t, figure, figures[figure]), likely_range(t, figure, figures) or ""


def shown_range(t: Texts, figure: str, low: float | None, high: float | None) -> str | None:
    if low is None:
        return None
    if high is None:
        return t("format.range_open", low=shown(t, figure, low))
    if figure.endswith("_eur"):
        return t("format.range", low=t.money_alone(low), high=t.money(high))
    start = t.years_alone(low) if figure.endswith("payback_years") else t.number(100 * low)
    if shown(t, figure, low) == shown(t, figure, high):
        start, high = _outwards(t, figure, low, high)
    return t("format.range", low=start, high=shown(t, figure, high))


def _outwards(t: Texts, figure: str, low: float, high: float) -> tuple[str, float]:
    """Ends that would round to the same number are rounded apart, so that a range still reads as one."""
    if figure.endswith("payback_years"):
        step = 0.1 if high < 9.95 else 1.0
        return t.years_alone(low // step * step), (high // step + 1) * step
    top = (100 * high // 1 + 1) / 100
    return (t.number(100 * low // 1), top) if top <= 1 or figure == "irr" else (t.number(99), 1.0)


def sentence(t: Texts, roof: Roof) -> str:
    """The whole answer in one sentence, or why there is none."""
    figures = roof.figures
    if not roof.has_result:
        unused = figures["status"] == Status.NO_DEMAND and "use-negligible" in figures["notes"].split()
        return t("roof.unused" if unused else f"roof.status.{figures['status']}")
    if not figures["kwp"]:
        return t("roof.no_panels")
    values = {
        "panels": panels(t, figures),
        "share": t.percent(figures["self_sufficiency"]),
        "years": t.years(figures["lasting_payback_years"]),
        "lifetime": roof.town.assumptions.finance.lifetime_years,
    }
    outcome = "never_pays" if figures["lasting_payback_years"] is None else "pays"
    verdict = t(f"card.verdict.{figures['verdict']}")
    if "share" in figures:
        return f"{verdict} {t(f'roof.own.flat_{outcome}', part=t.percent(figures['share'], 1), **values)}"
    return f"{verdict} {t(f'roof.{outcome}', **values)}"


def panels(t: Texts, figures: Mapping[str, Any]) -> str:
    return t.counted("roof.panels", figures.get("panels", figures["modules"]))


def not_todays(t: Texts, scenario: Scenario, today: Scenario | None = None) -> str:
    """Which levels and rules are not today's; nothing if all are."""
    today = today or Scenario()
    changes = [
        f"{t(f'scenario.{name}.label')} {t.percent(getattr(scenario, name))}"
        for name in LEVEL_RANGES
        if getattr(scenario, name) != 1
    ]
    if scenario.billing != today.billing:
        changes.append(t(f"scenario.billing.{scenario.billing}.label"))
    if (
        scenario.replace(**{name: getattr(today, name) for name in ("billing", "limit_power", *LEVEL_RANGES)})
        != today
    ):
        changes.append(t("card.other_settings"))
    return t("card.changed", changes=" · ".join(changes)) if changes else ""


def name_of(t: Texts, roof: Roof, searched: str = "") -> str:
    """The building's kind, address and id. The last two are users' text."""
    figures, town = roof.figures, roof.town
    kind = t(f"roof.typology.{figures['typology']}") if figures["typology"] else None
    if kind and "use-guessed" in figures["notes"]:
        kind = t("card.guessed", line=kind)
    parts = (
        kind,
        address_of(town, town.row_of(figures["id"]), searched),
        figures["id"],
        t("app.made_up") if town.made_up else None,
    )
    return " · ".join(filter(None, parts))


def consequences(t: Texts, roof: Roof) -> list[str]:
    """A sentence each on what the owner's battery and loan do, and on what is not produced."""
    figures, said = roof.figures, []
    if figures["curtailed_kwh"]:
        lost = figures["curtailed_kwh"] / (figures["curtailed_kwh"] + figures["production_kwh"])
        said.append(t("roof.held_back", share=t.percent(lost)))
    if without := figures.get("without_battery"):
        gain = rounded_money(figures["lifetime_gain_eur"]) - rounded_money(without["lifetime_gain_eur"])
        size = t("format.energy", value=t.trimmed(figures["battery_kwh"]))
        does = (
            "loses" if gain <= 0 else "gains" if figures["npv_eur"] >= without["npv_eur"] else "gains_little"
        )
        said.append(t(f"roof.own.battery_{does}", size=size, amount=t.whole_money(abs(gain))))
    if figures.get("loan_eur"):
        monthly = {name: t.money(figures[f"{name}_eur"] / 12) for name in ("loan_instalment", "savings")}
        said.append(t("roof.own.loan_costs", interest=t.money(figures["loan_interest_eur"]), **monthly))
    return said


def battery_table(t: Texts, roof: Roof) -> dict[str, dict[str, str]]:
    """Columns for without and with the battery."""
    without, names = roof.figures["without_battery"], (*BESIDE_THE_BATTERY, "lifetime_gain_eur")
    return {
        t(f"roof.own.{column}"): {t(f"figures.{name}.label"): headline(t, name, figures)[0] for name in names}
        for column, figures in (("without_battery", without), ("with_battery", roof.figures))
    }


def table_of_figures(t: Texts, roof: Roof) -> dict[str, str]:
    """Each figure's plain name, with its value."""
    return {
        t(f"figures.{name}.label"): headline(t, name, roof.figures)[0] for name in LEADING_FIGURES + DETAILS
    }


def table_of_estimates(t: Texts, roof: Roof) -> dict[str, str]:
    """The same, with the regressions' interval after each figure that has one."""
    table, figures = table_of_figures(t, roof), roof.figures
    for name in HEADLINE_FIGURES:
        if interval := shown_range(t, name, figures[f"{name}_low"], figures[f"{name}_high"]):
            table[t(f"figures.{name}.label")] += f" ({interval})"
    return table


def with_interest(t: Texts, roof: Roof) -> str:
    """The discounted payback, beside the simple one."""
    figures, discount = roof.figures, t.percent(roof.town.assumptions.finance.discount_rate)
    if figures["simple_payback_years"] is None:
        return ""
    wording = "roof.never_with_interest" if figures["payback_years"] is None else "roof.with_interest"
    return t(wording, discount=discount, years=t.years(figures["payback_years"]))


def basis(t: Texts, roof: Roof, use_comes_from: str | None) -> str:
    """What the answer rests on, and what is still a guess."""
    demand, guesses = t.energy(roof.figures["demand_kwh"]), "roof-assumed-flat" in roof.figures["notes"]
    source = use_comes_from or ("metered" if roof.figures["demand_source"] == "metered" else "guess")
    return " ".join([t(f"card.basis.{source}", demand=demand), *[t("card.basis.shape")] * guesses])


def use_is_guessed(figures: Mapping[str, Any]) -> bool:
    return figures["demand_source"] not in ("owner", "metered")


def about_the_use(t: Texts, roof: Roof) -> str:
    """The demand, and what it rests on. It may hold a name from a file."""
    demand = t.energy(roof.figures["demand_kwh"])
    if not use_is_guessed(roof.figures):
        return t("roof.demand", demand=demand)
    homes = (
        [home_demand_source(t, roof.town, roof.scenario)]
        if roof.town.kinds[roof.project.case.building[0]] == HOME
        else []
    )
    return " ".join([t("roof.guessed_demand", demand=demand), *homes])


def caveats(t: Texts, roof: Roof) -> list[str]:
    """What was guessed about this building, and anything that stands in the way."""
    figures, assumptions = roof.figures, roof.town.assumptions
    notes = [note for note in figures["notes"].split() if note.endswith(("-guessed", "-flat"))]
    remarks = [t(f"roof.note.{note}") for note in notes]
    if "roof-assumed-flat" in notes and (loss := 1 - roof.layout.places.shape_factor[0]):
        remarks[notes.index("roof-assumed-flat")] = t("roof.shape_allowed_for", loss=t.percent(loss))
    remarks += [t(f"survey.note.{note}") for note in figures["notes"].split() if note.endswith("-survey")]
    building = roof.town.buildings.iloc[roof.town.row_of(figures["id"])]
    if isinstance(building.get("roof_type"), str):
        wording = "roof.modelled" if MODELLED in figures["notes"] else "roof.surveyed"
        remarks.append(t(wording, kind=t(f"survey.roof_type.{building['roof_type']}").lower()))
    if building["homes"] > 2 and assumptions.demand.home_variability and "share" not in figures:
        remarks.append(t("roof.fixed_shares"))
    if figures["over_power_limit"]:
        remarks.insert(0, t("roof.over_limit", limit=t.trimmed(assumptions.market.net_billing_limit_kw)))
    if roof.town.reclaims_vat(roof.town.row_of(figures["id"])):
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

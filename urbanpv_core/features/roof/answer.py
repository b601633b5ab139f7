"""One roof under one scenario, with the detail behind its figures."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from urbanpv_core.demand.household import Household
from urbanpv_core.economics.emissions import carbon_payback_years, co2_saved_kg
from urbanpv_core.errors import InputError
from urbanpv_core.features.roof.bottom_line import BOTTOM_LINE, bottom_line_of, lasting_payback
from urbanpv_core.features.roof.likely import Margins, likely_ranges, margins_of
from urbanpv_core.features.roof.offer import Offer, Purchase, own_loan_flows
from urbanpv_core.features.roof.own_roof import OwnRoof, Pitch, pitched_roof, stored_roof, with_room_for
from urbanpv_core.features.roof.own_supply import Consumption, Price, own_supply
from urbanpv_core.features.roof.project import Operation, Project
from urbanpv_core.features.roof.unknowns import unknowns_of
from urbanpv_core.geometry.shade import skyline
from urbanpv_core.helpers.parameters import parameters
from urbanpv_core.i18n import Message
from urbanpv_core.io.meters.reader import Load
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.results import answer_columns, check_engine, first_row, result_of
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import Engine, Status

_MAX_SIZES_SHOWN = 30
_MAX_BATTERY_KWH = 100_000
BESIDE_THE_BATTERY = (
    "self_sufficiency",
    "self_consumption",
    "investment_eur",
    "savings_eur",
    "simple_payback_years",
    "payback_years",
    "irr",
    "npv_eur",
)


@dataclass(frozen=True, eq=False)
class Roof:
    """`figures` has the columns of `run`, with None for a value that does not exist, and the `likely` ranges.

    The tables are the physical model's, at the size in `figures`, and are worked out when first asked for.
    """

    figures: dict[str, Any]
    town: Town = field(repr=False)
    scenario: Scenario
    #: Whether the owner gave anything of their own, and what they should know about it.
    personal: bool
    warnings: tuple[str, ...]
    _project: Callable[[], Project] = field(repr=False)
    #: How far real cases stray from the figures; None with no panels.
    margins: Margins | None = field(default=None, repr=False)

    @property
    def has_result(self) -> bool:
        return bool(self.figures["status"] == Status.OK)

    @property
    def project(self) -> Project:
        if not self.has_result:
            raise InputError.of("town.no_result", building=self.figures["id"], status=self.figures["status"])
        return self._project()

    @property
    def owner(self) -> Project:
        """The same as `project`; but a roof that takes no panels has one too, if it has a demand."""
        return self._project()

    @property
    def layout(self) -> OwnRoof:
        return self.project.roof

    @cached_property
    def hourly(self) -> pd.DataFrame:
        """The first year's kWh, by the start of each hour."""
        return self.project.hourly(self.figures["modules"])

    @cached_property
    def poa(self) -> pd.Series:
        """The mean irradiance on the modules in each hour, shade included, in W/m²."""
        return pd.Series(self.project.poa(self.figures["modules"]), self.town.hours, name="poa_global")

    @cached_property
    def cash_flows(self) -> pd.DataFrame:
        """From year 0: the `nominal` flow, the running total of the `discounted` ones, and what a `loan` adds."""
        project, discount = self.project, self.town.terms.discount
        known = self.figures.get("cash_flows_eur")
        nominal = np.array(known or project.appraise(project.operate([self.figures["modules"]]))[1][0])
        flows = {
            "nominal": nominal,
            "discounted": np.cumsum(nominal * np.append(1, discount)),
            "loan": own_loan_flows(project.purchase.offer, -nominal[0], len(discount)),
        }
        return pd.DataFrame(flows).rename_axis("year")

    @cached_property
    def by_size(self) -> pd.DataFrame:
        """The figures over the sizes that the roof takes, this one among them. A quote sets the level of all costs."""
        project, chosen = self.project, self.figures["modules"]
        sizes = np.linspace(1, min(project.max_modules, 4 * chosen + 8), _MAX_SIZES_SHOWN).round()
        return project.as_rates(self.figures).appraise(project.operate(list(np.union1d(sizes, [chosen]))))[0]

    @cached_property
    def skyline(self) -> pd.Series:
        """The mean elevation of the surroundings seen from the modules, by azimuth, in degrees."""
        places = self.layout.places
        filled = np.diff(np.minimum(places.modules.cumsum(), max(self.figures["modules"], 1)), prepend=0)
        elevation = np.average(places.skyline, axis=0, weights=filled) * skyline.UNIT_DEG
        return pd.Series(elevation, index=np.arange(skyline.RAYS) * skyline.STEP_DEG).rename_axis("azimuth")


def roof(
    town: Town,
    building_id: str,
    scenario: Scenario | None = None,
    *,
    engine: Engine = "physical",
    kwp: float | None = None,
    annual_demand_kwh: float | None = None,
    monthly_bill_eur: float | None = None,
    load: Load | Household | None = None,
    price: Price | None = None,
    surplus_price: Price | None = None,
    pitch: Pitch | None = None,
    battery_kwh: float = 0.0,
    share: float = 1.0,
    offer: Offer | None = None,
) -> Roof:
    """One building's result; docs/roof.md explains the owner's options.

    Any of them takes the question to the physical model, whatever `engine` says.
    """
    check_engine(engine)
    if not 0 <= battery_kwh <= _MAX_BATTERY_KWH:
        raise InputError.of("roof.battery_out_of_range", most=_MAX_BATTERY_KWH, kwh=battery_kwh)
    if not 0 < share <= 1:
        raise InputError.of("roof.share_out_of_range", share=share)
    if annual_demand_kwh is not None and monthly_bill_eur is not None:
        raise InputError.of("roof.bill_and_kwh")
    scenario, row = scenario or Scenario(), town.row_of(building_id)
    case, status = town.cases(np.array([row]), scenario), town.status_for(scenario).iloc[row]
    consumption = Consumption(annual_demand_kwh, monthly_bill_eur, load)
    purchase = Purchase(offer or Offer(), share, battery_kwh, town.assumptions.battery)
    own_demand = any(value is not None for value in consumption)
    personal = own_demand or any(value is not None for value in (kwp, price, surplus_price, pitch))
    personal = personal or purchase[:3] != (Offer(), 1, 0)
    if status == Status.NO_DEMAND and own_demand:
        status = Status.OK.value

    @cache
    def prepared() -> tuple[Project, tuple[str, ...]]:
        supply, warnings = own_supply(town, case, scenario, consumption, price, surplus_price, share < 1)
        own_roof = pitched_roof(town, row, pitch) if pitch else stored_roof(town, row)
        if purchase.offer.panels_fit and kwp and np.isfinite(kwp):
            own_roof = with_room_for(town, own_roof, kwp)
        if own_roof.ours:
            module_kwp = town.terms.module_kwp
            panels = round(own_roof.usual_count * module_kwp / purchase.panel_kwp(module_kwp), 6)
            warnings += (Message("roof.fewer_fit", count=int(panels)),)
        return Project(town, scenario, case, own_roof, supply, purchase), warnings

    if personal and status == Status.OK:
        project, warnings = prepared()
        values = _personal_figures(project, kwp, engine)
        if own_demand:
            values |= {"in_use": 1.0, "demand_source": "owner"}
        if pitch:
            values["notes"] = " ".join(
                note for note in values["notes"].split() if note != "roof-assumed-flat"
            )
    else:
        answers = answer_columns(
            town, case.take(slice(int(status == Status.OK))), scenario, engine, with_cash_flows=True
        )
        values, warnings = result_of(town, row, answers, scenario, engine), ()
        values["cash_flows_eur"] = answers["cash_flows_eur"][0].tolist() if status == Status.OK else None
    margins, values["likely"] = _real_life(prepared()[0], values) if values["kwp"] else (None, None)
    values |= dict.fromkeys(BOTTOM_LINE)
    if values["kwp"]:
        rate = town.assumptions.finance.discount_rate
        values |= bottom_line_of(values, values["cash_flows_eur"], prepared()[0].bill_eur, rate)
    if "physical" not in (engine, values["engine"]):
        del values["cash_flows_eur"]
    return Roof(
        values | {"status": status}, town, scenario, personal, warnings, lambda: prepared()[0], margins
    )


def _real_life(project: Project, values: dict[str, Any]) -> tuple[Margins, dict[str, Any]]:
    unknowns = unknowns_of(project, project.supply.told, parameters("likely"))
    margins = margins_of(project, values["modules"], unknowns)
    flows, costs = np.array(values["cash_flows_eur"]), project.costs(values["modules"])
    discount, is_quoted = project.town.terms.discount, project.purchase.offer.quote_eur is not None
    return margins, likely_ranges(values, margins, costs, (flows - costs)[1:], discount, is_quoted)


def _panels_alone(project: Project, kwp: float | None) -> Operation:
    """At the size given, or else the best. A flat's system is sized for the whole building that it serves."""
    if kwp is not None:
        return project.operate([_modules_for(project, kwp)])[0]
    if project.purchase.share == 1:
        return project.at_best_size()
    building = project
    if project.case.demand_kwh[0] > 0:
        whole, _ = own_supply(
            project.town, project.case, project.scenario, Consumption(), None, None, one_flat=False
        )
        building = replace(project, supply=project.supply._replace(load_kwh=whole.load_kwh))
    return project.operate([building.at_best_size().modules])[0]


def _modules_for(project: Project, kwp: float) -> float:
    """A given size is taken as it is, for an installer's modules need not be ours."""
    module_kwp = project.town.terms.module_kwp
    max_kwp = project.max_modules * module_kwp
    if not 0 <= kwp <= max_kwp + 1e-9:
        raise InputError.of("roof.size_out_of_range", most=max_kwp, kwp=kwp)
    return min(round(kwp / module_kwp, 9), float(project.max_modules))


def _personal_figures(project: Project, kwp: float | None, engine: Engine) -> dict[str, Any]:
    town, purchase, row = project.town, project.purchase, int(project.case.building[0])
    panels_alone = _panels_alone(project.without_battery(), kwp)
    table, flows = project.figure_columns(
        project.operate([panels_alone.modules]) if purchase.battery_kwh else [panels_alone]
    )
    values = result_of(
        town, row, table | {"engine": np.array(["physical"], object)}, project.scenario, engine
    )
    delivered = table["self_consumed_kwh"] + table["exported_kwh"]
    own_kwp, emissions = table["kwp"] * purchase.share, town.assumptions.emissions
    own = {
        "max_kwp": [round(project.roof.usual_count * town.terms.module_kwp, 9)],
        "shading_loss": [project.roof.shading_loss],
        "co2_saved_kg": co2_saved_kg(delivered, emissions),
        "carbon_payback_years": carbon_payback_years(own_kwp, delivered, town.terms.ageing, emissions),
    }
    values |= first_row(own)
    values |= purchase.quoted_panels(values["kwp"])
    if purchase.share < 1:
        values["share"] = purchase.share
    if purchase.battery_kwh:
        # A grant may have been for the battery too, so the panels alone get the same share of their cost.
        without, its_flows = project.as_rates(values).without_battery().figure_columns([panels_alone])
        values["battery_kwh"] = purchase.battery_kwh
        values["battery_loss_kwh"] = values["production_kwh"] - float(delivered[0])
        alone = first_row(
            {name: without[name] for name in BESIDE_THE_BATTERY}
            | {"lifetime_gain_eur": its_flows.sum(axis=1)}
        )
        values["without_battery"] = alone | lasting_payback(alone["simple_payback_years"], its_flows[0])
    if purchase.offer.loan_eur:
        loan = own_loan_flows(purchase.offer, values["investment_eur"], len(town.terms.discount))
        values |= {
            "loan_eur": float(loan[0]),
            "loan_instalment_eur": float(-loan[1]),
            "loan_interest_eur": float(-loan.sum()),
        }
    return values | {"cash_flows_eur": flows[0].tolist()}

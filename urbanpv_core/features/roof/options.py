"""What else an owner could buy, each worked out hour by hour for her own use and prices."""

from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from urbanpv_core.features.roof.answer import Roof
from urbanpv_core.features.roof.bottom_line import bottom_line_of
from urbanpv_core.features.roof.likely import around_one, margins_of
from urbanpv_core.features.roof.offer import Offer, usual_battery_price
from urbanpv_core.features.roof.own_roof import stored_roof
from urbanpv_core.features.roof.project import Project
from urbanpv_core.features.roof.unknowns import unknowns_of
from urbanpv_core.helpers.json_values import json_ready
from urbanpv_core.helpers.parameters import parameters
from urbanpv_core.vocabulary import Status

Kind = Literal[
    "yours", "fitting", "smaller", "larger", "battery", "no-battery", "virtual-battery", "community"
]

NO_ROOM = (Status.ROOF_TOO_SMALL, Status.TOO_SHADED, Status.COVERED)

_SMALLER, _LARGER = 0.65, 1.5
_BATTERY_STEP_KWH = 2.5
#: A community's roof is this near and takes this much; a member's share makes half of her use, in such steps.
_NEAR_M, _MIN_HOST_KWP, _SHARE_OF_USE, _SHARE_STEP_KWP = 2000, 20, 0.5, 0.5


class Option(NamedTuple):
    kind: Kind
    #: As a roof's, with `battery_kwh`, and for a community the member's `share` of the `kwp` on the roof `host`,
    #: and the `likely` range of her saving.
    figures: dict[str, Any]


def roof_options(roof: Roof) -> list[Option]:
    """The system shown, as `yours`, and then the others. Her quote and grant count in proportion to the cost."""
    options = _own_options(roof) if roof.has_result and roof.figures["kwp"] else []
    return options[:1] + (_community(roof) if is_poor(roof) or _needs_help(roof) else []) + options[1:]


def is_poor(roof: Roof) -> bool:
    """Whether her own roof gives her little or nothing."""
    return roof.figures["status"] in NO_ROOM or roof.figures.get("verdict") in ("doubtful", "not-worth-it")


def _needs_help(roof: Roof) -> bool:
    """Whether it is worth it only for a grant or tax relief."""
    figures = roof.figures
    helps = ("grant_eur", "deduction_eur", "rebate_eur")
    return bool(figures["kwp"] and figures["npv_eur"] < sum(figures[name] for name in helps))


def suggested_battery_kwh(roof: Roof) -> float:
    """What it could store by day and give back by night on a middling day, in usual sizes."""
    days = roof.project.without_battery().hourly(roof.figures["modules"])
    days = days.assign(spare=days["pv_kwh"] - days["self_consumed_kwh"]).resample("D").sum()
    movable_kwh = days[["spare", "imported_kwh"]].min(axis=1).median()
    return float(max(round(movable_kwh / _BATTERY_STEP_KWH), 1) * _BATTERY_STEP_KWH)


def _own_options(roof: Roof) -> list[Option]:
    project, modules = roof.project.as_rates(roof.figures), roof.figures["modules"]
    purchase, module_kwp = project.purchase, roof.town.terms.module_kwp
    panel = purchase.panel_kwp(module_kwp) / module_kwp
    smaller, larger = (round(modules / panel * factor) * panel for factor in (_SMALLER, _LARGER))
    fit = min(project.roof.usual_count, project.max_modules) // panel * panel
    larger = min(larger, fit)
    options = [_option("yours", project, modules)]
    if project.roof.ours and fit:
        at_our_price = replace(project, roof=project.roof.ours, case=roof.project.case)
        options.append(_option("fitting", at_our_price, fit))
    elif 0 < smaller < modules - 1e-6:
        options.append(_option("smaller", project, smaller))
    options += [_option("larger", project, larger)] if larger > modules + 1e-6 else []
    if purchase.battery_kwh:
        options.append(_option("no-battery", project.without_battery(), modules))
    else:
        size = suggested_battery_kwh(roof)
        price = usual_battery_price(size, purchase.battery, roof.scenario.cost_level)
        offer = purchase.offer.model_copy(update={"battery_quote_eur": price})
        with_battery = replace(project, purchase=purchase._replace(battery_kwh=size, offer=offer))
        options.append(_option("battery", with_battery, modules))
    if roof.scenario.billing == "net-billing" and roof.town.in_spain:
        banked = replace(project, scenario=roof.scenario.replace(billing="virtual-battery"))
        options.append(_option("virtual-battery", banked, modules))
    return options


def _community(roof: Roof) -> list[Option]:
    """A share of the sunniest large roof nearby, filled to the legal limit, at cost and with no help."""
    town, row = roof.town, roof.town.row_of(roof.figures["id"])
    buildings, module_kwp = town.buildings, town.terms.module_kwp
    if not roof.owner.supply.load_kwh.sum() > 0 or roof.owner.meters > 1:
        return []
    near = buildings.iloc[
        buildings.sindex.query(buildings.geometry.iloc[row], "dwithin", distance=_NEAR_M, sort=True)
    ]
    hosts = near[(near["max_modules"] * module_kwp >= _MIN_HOST_KWP) & (near.index != row)]
    if hosts.empty:
        return []
    modules = hosts["max_modules"].clip(upper=town.assumptions.limit_kwp // module_kwp)
    yields = town.places.specific_yield[town.places.start[hosts.index]]
    best, own = int(np.argmax(modules * yields)), roof.owner
    steps = max(round(_SHARE_OF_USE * own.supply.load_kwh.sum() / yields[best] / _SHARE_STEP_KWP), 1)
    if (share := steps * _SHARE_STEP_KWP / (modules.iloc[best] * module_kwp)) >= 1:
        return []
    member = replace(
        own,
        roof=stored_roof(town, hosts.index[best]),
        scenario=roof.scenario.replace(deduction="", rebate_share=0),
        purchase=own.purchase._replace(offer=Offer(), share=float(share), battery_kwh=0.0),
    )
    figures = _option("community", member, float(modules.iloc[best])).figures
    # Her own roof's shape is no matter there.
    unknowns = unknowns_of(member, own.supply.told, parameters("likely"))._replace(shape=np.ones(3))
    saving = figures["savings_eur"] * around_one(margins_of(member, figures["modules"], unknowns).savings_eur)
    more = {"share": float(share), "host": hosts["id"].iloc[best], "likely": {"savings_eur": saving.tolist()}}
    return [Option("community", figures | more)]


def _option(kind: Kind, project: Project, modules: float) -> Option:
    table, flows = project.appraise(project.operate([float(modules)]))
    figures = json_ready(table.to_dict("records")[0]) | {"battery_kwh": project.purchase.battery_kwh}
    figures |= project.purchase.quoted_panels(figures["kwp"])
    rate = project.town.assumptions.finance.discount_rate
    return Option(kind, figures | bottom_line_of(figures, flows[0], project.bill_eur, rate))

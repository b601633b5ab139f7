"""The fixed names that files, commands and pages share."""

from enum import StrEnum
from typing import Literal, get_args

Sector = Literal["residential", "industrial", "tertiary", "other"]
Billing = Literal["net-billing", "net-metering", "virtual-battery", "feed-in", "no-export"]
Sizing = Literal["balanced", "npv", "whole-roof", "match-demand"]
LoadProfile = Literal["very-day-heavy", "day-heavy", "standard", "night-heavy", "very-night-heavy"]
Engine = Literal["physical", "regression"]
PublicPage = Literal["roof", "planning", "monitoring", "method"]

SECTORS: tuple[Sector, ...] = get_args(Sector)
BILLING_SCHEMES: tuple[Billing, ...] = get_args(Billing)
SIZING_CRITERIA: tuple[Sizing, ...] = get_args(Sizing)
LOAD_PROFILES: tuple[LoadProfile, ...] = get_args(LoadProfile)
ENGINES: tuple[Engine, ...] = get_args(Engine)
PUBLIC_PAGES: tuple[PublicPage, ...] = get_args(PublicPage)

#: The schemes that are open only to systems within the net-billing power limit.
CAPPED_SCHEMES: tuple[Billing, ...] = ("net-billing", "virtual-battery")
TYPOLOGIES = ("SFH", "TH", "MFH", "AB", "industrial", "tertiary", "other")
HOUSES = ("SFH", "TH")
#: The Catarroja study's four, which the regressions are scored on.
HEADLINE_FIGURES = ("self_sufficiency", "self_consumption", "payback_years", "irr")
#: The four that people are shown first. Their payback is the one that anyone can check by adding up.
LEADING_FIGURES = ("self_sufficiency", "self_consumption", "simple_payback_years", "irr")

#: The sliders' range, over which the regressions are fitted.
LEVEL_RANGES = {"demand_level": (0.5, 2.0), "price_level": (0.4, 2.0), "cost_level": (0.5, 1.5)}


class Status(StrEnum):
    """`ok`, or the reason why a building has no result."""

    OK = "ok"
    NO_FOOTPRINT = "no-footprint"
    FAR_FROM_TOWN = "far-from-town"
    RUIN = "ruin"
    UNDERGROUND = "underground"
    COVERED = "covered"
    ROOF_TOO_SMALL = "roof-too-small"
    TOO_SHADED = "too-shaded"
    NO_DEMAND = "no-demand"


#: The time zone of a file that is read with no town.
SPAIN = "Europe/Madrid"
SPANISH_ZONES = (SPAIN, "Atlantic/Canary", "Africa/Ceuta")

DEFAULT_ASSUMPTIONS = "spain-2026"

#: Beyond this, in EUR/kWh, the unit must be wrong.
HIGHEST_PRICE = 10

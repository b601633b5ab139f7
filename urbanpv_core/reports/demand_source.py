"""What a town's demand rests on, in words."""

from urbanpv_core.i18n import Texts
from urbanpv_core.local_demand import LocalDemand
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.town import Town


def home_demand_source(t: Texts, town: Town, scenario: Scenario | None = None) -> str:
    """One sentence. It may hold a name from a file."""
    if scenario and "residential" in dict(scenario.local_demand.sector_kwh):
        return t("app.homes.total")
    source, detail = town.manifest.home_demand.source, town.manifest.home_demand.detail
    return t(f"app.homes.{source}", detail=t.number(int(detail)) if source == "population" else detail)


def demand_sources(t: Texts, town: Town, scenario: Scenario) -> str:
    """Of the homes, and of industry and services."""
    guessed = [
        sector
        for sector in ("industrial", "tertiary")
        if sector not in dict(scenario.local_demand.sector_kwh)
    ]
    return f"{home_demand_source(t, town, scenario)} {t('app.guessed.' + ('_'.join(guessed) or 'neither'))}"


def local_demand_in_words(t: Texts, local: LocalDemand) -> str:
    """How much of the demand is the council's own figures."""
    said = (
        t("planning.demand.sector_totals") if local.sector_kwh else "",
        t("planning.demand.own_hours") if local.profiles else "",
        t.counted("planning.demand.known", len(local.building_kwh)) if local.building_kwh else "",
    )
    return " · ".join(filter(None, said))

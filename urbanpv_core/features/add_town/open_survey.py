"""Build a town with the best open height survey that can be had, or else without one."""

from collections.abc import Callable
from dataclasses import replace

from urbanpv_core.errors import InputError
from urbanpv_core.geometry.site import localise
from urbanpv_core.i18n import Message
from urbanpv_core.io.buildings.stock import Stock
from urbanpv_core.io.surveys.files import SurveyFiles
from urbanpv_core.io.surveys.sources import files_over, survey_sources
from urbanpv_core.town.town import Town

#: Where a survey shows fewer of the roofs than this, as at its border, the next one is tried too.
_ENOUGH = 0.5


def with_open_survey(
    stock: Stock, build: Callable[[SurveyFiles | None], Town], warn: Callable[[str], object]
) -> Town:
    (on_plane, origin), known = localise(stock), survey_sources()
    sources = [source for source in known if source.may_cover(*origin)]
    towns, failures = [], []
    for source in sources:
        try:
            towns.append(build(files_over(source, on_plane.buildings.geometry, origin[1])))
        except InputError as error:
            failures.append(Message("surveys.source_failed", name=source.name, problem=error))
        if towns and _share_shown(towns[-1]) >= _ENOUGH:
            break
    # A fault that is not the survey's is raised again here, before any is blamed on it.
    town = max(towns, key=_share_shown) if towns else build(None)
    for failure in (
        failures if sources else [Message("surveys.none_known" if known else "surveys.turned_off")]
    ):
        warn(failure)
    if towns or not sources:
        return town
    warnings = (*town.warnings, Message("surveys.built_without"))
    return replace(town, manifest=town.manifest.model_copy(update={"warnings": warnings}))


def _share_shown(town: Town) -> float:
    return float(town.buildings["roof_type"].notna().mean())

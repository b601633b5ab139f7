"""The visitor's language, town, roof and scenario: kept for their visit, and mirrored in the page's address.

The address is read once, when the visit starts. A value in it that makes no sense gives way to the default.
"""

from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from urbanpv_core import InputError, Scenario
from urbanpv_core.features.serving import TownSnapshot, towns
from urbanpv_core.i18n import LANGUAGES, Texts, language_for, variant_for
from urbanpv_core.scenario import dated

#: The choices of a scenario that are short enough for a link.
_IN_LINK = tuple(name for name in Scenario.model_fields if name != "local_demand")


@dataclass
class UrlState:
    language: str
    town: str
    roof: str | None = None
    scenario: Scenario = field(default_factory=Scenario)
    snapshot: TownSnapshot | None = None
    #: The site's own scenario, once the town is open. Until then, what the address said waits in `given`.
    today: Scenario = field(default_factory=Scenario)
    given: dict[str, Any] = field(default_factory=dict)
    #: The town's latitude and longitude, once it is open.
    position: tuple[float, float] = (0, 0)
    #: Further parameters, which belong to one page.
    extras: dict[str, str] = field(default_factory=dict)
    #: The parameters of the address that were not understood, until the visitor has been told.
    ignored: list[str] = field(default_factory=list)


def url_state() -> UrlState:
    if "url_state" not in st.session_state:
        st.session_state["url_state"] = _from_address(st.query_params.to_dict())
    chosen: UrlState = st.session_state["url_state"]
    return chosen


def texts() -> Texts:
    return Texts(variant_for(url_state().language, *url_state().position, st.context.locale))


def change_scenario(**changes: object) -> None:
    url_state().scenario = url_state().scenario.replace(**changes)


def change_town(key: str) -> None:
    """Whatever else the visit holds belongs to the old town, and goes."""
    language, given = url_state().language, _in_link(url_state())
    st.session_state.clear()
    st.session_state["url_state"] = UrlState(language, key, given=given)


def start_on(opened: TownSnapshot) -> None:
    """A link holds only what differs from today, so its scenario is known once the town's site is."""
    chosen, today = url_state(), dated(opened.site.scenario)
    chosen.snapshot, chosen.today, chosen.scenario = opened, today, today.replace(**chosen.given)


def undated(scenario: Scenario) -> Scenario:
    """Return a scenario to save. It keeps a date only if the visitor chose one, and else follows the calendar."""
    return scenario.replace(as_of=None) if scenario.as_of == url_state().today.as_of else scenario


def snapshot() -> TownSnapshot:
    """The town and the site of this visit, once the page has started."""
    opened = url_state().snapshot
    assert opened is not None
    return opened


def base_path() -> str:
    """Empty, or such as `/solar`."""
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def languages() -> list[str]:
    """Those that the site offers, and any other that a link asked for."""
    return list(dict.fromkeys([*(towns.looks().languages or LANGUAGES), url_state().language]))


def _from_address(parameters: dict[str, str]) -> UrlState:
    language, offered = language_for(st.context.locale), [*(towns.looks().languages or LANGUAGES)]
    given: dict[str, Any] = {}
    chosen = UrlState(
        language if language in offered else offered[0], next(iter(towns.folders())), given=given
    )
    for name, value in parameters.items():
        if name == "lang" and value in LANGUAGES:
            chosen.language = value
        elif name == "town" and value in towns.folders():
            chosen.town = value
        elif name == "roof":
            chosen.roof = value
        elif name in _IN_LINK:
            try:
                given[name] = getattr(chosen.scenario.replace(**{name: value}), name)
            except InputError:
                chosen.ignored.append(name)
        elif name in ("lang", "town"):
            chosen.ignored.append(name)
        else:
            chosen.extras[name] = value
    if "town" in chosen.ignored:
        chosen.roof = None  # The same id in another town is another roof.
    return chosen


def _in_link(chosen: UrlState) -> dict[str, Any]:
    if chosen.snapshot is None:
        return chosen.given
    values = {name: getattr(chosen.scenario, name) for name in _IN_LINK}
    return {name: value for name, value in values.items() if value != getattr(chosen.today, name)}


def parameters() -> dict[str, str]:
    chosen = url_state()
    values = {
        "town": chosen.town,
        "roof": chosen.roof,
        **_in_link(chosen),
        **chosen.extras,
        "lang": chosen.language,
    }
    return {name: str(value) for name, value in values.items() if value is not None}


def address() -> str:
    """A link that reopens this page as it is."""
    return f"{st.context.url}?{urlencode(parameters())}"


def front_door() -> str:
    """A link to the roof page of this town, as it is today."""
    root = (st.context.url or "").rstrip("/").removesuffix("/planning")
    return f"{root}/?{urlencode({'town': url_state().town, 'lang': url_state().language})}"


def show_in_address() -> None:
    if st.query_params.to_dict() != parameters():
        st.query_params.from_dict(parameters())

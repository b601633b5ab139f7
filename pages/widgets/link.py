"""The visitor's language, town, roof and scenario: kept for their visit, and mirrored in the page's address.

The address is read once, when the visit starts. A value in it that makes no sense gives way to the default.
"""

from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from urbanpv_core import InputError, Scenario
from urbanpv_core.features.serving import towns
from urbanpv_core.i18n import LANGUAGES, Texts, language_for, variant_for

#: The choices of a scenario that are short enough for a link.
_IN_LINK = tuple(name for name in Scenario.model_fields if name != "local_demand")


@dataclass
class Choices:
    language: str
    town: str
    roof: str | None = None
    scenario: Scenario = field(default_factory=Scenario)
    #: The town's latitude and longitude, once it is open.
    position: tuple[float, float] = (0, 0)
    #: Further parameters, which belong to one page.
    extras: dict[str, str] = field(default_factory=dict)
    #: The parameters of the address that were not understood, until the visitor has been told.
    ignored: list[str] = field(default_factory=list)


def choices() -> Choices:
    if "choices" not in st.session_state:
        st.session_state["choices"] = _from_address(st.query_params.to_dict())
    chosen: Choices = st.session_state["choices"]
    return chosen


def texts() -> Texts:
    return Texts(variant_for(choices().language, *choices().position, st.context.locale))


def change_scenario(**changes: object) -> None:
    choices().scenario = choices().scenario.replace(**changes)


def change_town(key: str) -> None:
    """Whatever else the visit holds belongs to the old town, and goes."""
    language, scenario = choices().language, _in_link(choices().scenario)
    st.session_state.clear()
    st.session_state["choices"] = Choices(language, key, scenario=Scenario(**scenario))


def _from_address(parameters: dict[str, str]) -> Choices:
    chosen = Choices(language_for(st.context.locale), next(iter(towns.folders())))
    for name, value in parameters.items():
        if name == "lang" and value in LANGUAGES:
            chosen.language = value
        elif name == "town" and value in towns.folders():
            chosen.town = value
        elif name == "roof":
            chosen.roof = value
        elif name in _IN_LINK:
            try:
                chosen.scenario = chosen.scenario.replace(**{name: value})
            except InputError:
                chosen.ignored.append(name)
        elif name in ("lang", "town"):
            chosen.ignored.append(name)
        else:
            chosen.extras[name] = value
    if "town" in chosen.ignored:
        chosen.roof = None  # The same id in another town is another roof.
    return chosen


def _in_link(scenario: Scenario) -> dict[str, Any]:
    return dict(scenario.model_dump(include=set(_IN_LINK), exclude_defaults=True))


def parameters() -> dict[str, str]:
    chosen = choices()
    values = {
        "town": chosen.town,
        "roof": chosen.roof,
        **_in_link(chosen.scenario),
        **chosen.extras,
        "lang": chosen.language,
    }
    return {name: str(value) for name, value in values.items() if value is not None}


def address() -> str:
    """A link that reopens this page as it is."""
    return f"{st.context.url}?{urlencode(parameters())}"


def show_in_address() -> None:
    if st.query_params.to_dict() != parameters():
        st.query_params.from_dict(parameters())

"""The visitor's two records for a town, an owner's entries and a council's work, which her own browser keeps."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from pages.widgets import browser, link
from urbanpv_core import Scenario
from urbanpv_core.features.planning import WORKSPACE_FORMAT, Workspace
from urbanpv_core.features.roof import ENTRIES_FORMAT, OwnersEntries
from urbanpv_core.helpers.stored import Stored
from urbanpv_core.i18n import Texts


@dataclass
class _Storage:
    #: By their names in the browser. Those of other towns stay, since they may have changes to send.
    documents: dict[str, Stored[Any]] = field(default_factory=dict)
    #: The browser's latest message, until it is dealt with, and the number of the last one that was.
    message: Any = None
    heard: int = 0
    remembers: bool = True


def _storage() -> _Storage:
    storage: _Storage = st.session_state.setdefault("storage", _Storage())
    return storage


def entries() -> Stored[OwnersEntries]:
    name = f"urbanpv/{link.url_state().town}"
    return _storage().documents.setdefault(name, Stored(OwnersEntries(), ENTRIES_FORMAT))


def work() -> Stored[Workspace]:
    name, documents = f"urbanpv/{link.url_state().town}/council", _storage().documents
    if name not in documents:
        documents[name] = Stored(Workspace.of(link.snapshot().town, link.snapshot().site), WORKSPACE_FORMAT)
    return documents[name]


def workspace() -> Workspace:
    return work().record


def scenario() -> Scenario:
    """Return the visitor's choices with the real demand that is known to her."""
    return workspace().with_demand(link.url_state().scenario)


def synchronise() -> bool:
    """Take in what the browser has sent, and send it the changes. Return whether both records have been read.

    It comes after the widgets' callbacks, so that none of them changes a record that has just been replaced.
    """
    storage, needed = _storage(), (entries(), work())
    message, storage.message = storage.message, None
    if message:
        storage.heard, storage.remembers = int(message["number"]), bool(message["remembers"])
        for name in storage.documents.keys() & message["texts"].keys():
            storage.documents[name].receive(message["texts"][name], int(message["applied"].get(name, 0)))
    documents = {
        name: {"version": each.version, "changes": each.changes()} for name, each in storage.documents.items()
    }
    data = browser.stamp() | {"documents": documents, "heard": storage.heard, "remembers": storage.remembers}
    browser.run("local_storage", data, stored=lambda message: setattr(storage, "message", message))
    return all(each.is_read for each in needed)


def show_problem(t: Texts, stored: Stored[Any]) -> None:
    """Say so if what she enters will not be there another day."""
    with st.container():
        if stored.problem:
            st.warning(t(f"app.storage.{stored.problem}"))
            st.button(t("app.storage.discard"), on_click=stored.clear, icon=":material/delete:")
        elif not _storage().remembers:
            st.warning(t("app.storage.forgets"))

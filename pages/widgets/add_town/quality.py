"""How good an added town's data was."""

import streamlit as st

from pages.widgets.notices import escape_markdown
from urbanpv_core.features.add_town import Quality
from urbanpv_core.i18n import Texts


def show_quality(t: Texts, found: Quality) -> None:
    counts = {
        "read": found.read,
        "repaired": found.repaired,
        "skipped": sum(found.skipped.values()),
        "heights": found.heights_guessed,
    }
    with st.container(horizontal=True, key="quality"):
        for key, count in counts.items():
            st.metric(
                t(f"add_town.count.{key}"), t.number(count), help=t(f"add_town.count_help.{key}"), width=150
            )
    # With all of them guessed, the town has a warning.
    if found.read / 2 < found.heights_guessed < found.read:
        st.info(t("add_town.many_guessed"))
    lines = {t(f"add_town.status.{status}"): count for status, count in found.skipped.items()}
    lines |= {t("add_town.uses_guessed"): found.uses_guessed, t("add_town.with_address"): found.with_address}
    st.markdown("\n".join(f"- {label}: {t.number(count)}" for label, count in lines.items()))
    for remark in found.remarks:
        st.caption(escape_markdown(t.message(remark)))
    if len(found.listed):
        with st.expander(t("add_town.listed")):
            table = {
                t("add_town.reference"): found.listed["id"],
                t("add_town.what"): [
                    _what_happened(t, *row) for row in found.listed[["status", "repairs"]].to_numpy()
                ],
            }
            st.dataframe(table, hide_index=True)


def _what_happened(t: Texts, status: str, repairs: str) -> str:
    kinds = dict.fromkeys("bad-value" if note.startswith("bad-") else note for note in repairs.split())
    return ". ".join(
        [
            *(t(f"add_town.repair.{kind}") for kind in kinds),
            *([t(f"add_town.status.{status}")] if status != "ok" else []),
        ]
    )

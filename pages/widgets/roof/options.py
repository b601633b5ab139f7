"""What else she could buy, side by side."""

from typing import Any

import streamlit as st

from pages.widgets.layout import on_a_phone
from pages.widgets.roof.owner_state import MyRoof
from urbanpv_core.features.roof import money_words, roof_options

_OPTION_PX = 215


def options_section(owner: MyRoof) -> None:
    t, roof = owner.t, owner.roof
    options = roof_options(roof)
    yours = next((option for option in options if option.kind == "yours"), None)
    if any(option.kind == "fitting" for option in options):
        st.markdown(t("card.option.if_they_fit", title=t("card.option.fitting.title")))
    elif yours and roof.project.purchase.offer.quote_eur:
        st.markdown(t("card.option.at_your_price"))
    width: Any = "stretch" if on_a_phone() else _OPTION_PX
    with st.container(horizontal=not on_a_phone()):
        for option in options:
            title, what, *figures, remark, compared = money_words.option_lines(t, roof, option, yours)
            with st.container(
                border=True, width=width, height="stretch", key=f"option_{option.kind}", gap="xsmall"
            ):
                st.markdown(f"**{title}**  \n{what}")
                st.markdown("  \n".join(figures))
                st.markdown(compared)
                if remark:
                    st.caption(remark)
    notes = [option.kind for option in options if option.kind in ("virtual-battery", "community")]
    said = [t(f"card.option.{kind}.note") for kind in notes] if options else [t("card.option.none")]
    if options and not yours:
        demand = t.energy(options[0].figures["demand_kwh"])
        said.insert(0, t(f"card.basis.{owner.use_comes_from or 'guess'}", demand=demand))
    if roof.figures["engine"] == "regression" and yours:
        said.append(t("card.option.hourly"))
    st.caption(" ".join(said))

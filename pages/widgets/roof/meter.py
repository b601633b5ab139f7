"""An owner's meter file: the question that it may raise, and what was understood of it."""

from typing import NamedTuple

import streamlit as st

from pages.widgets import parts
from pages.widgets.fields import Field, choose
from pages.widgets.notices import escape_markdown, show_error
from pages.widgets.roof.owner_state import MyRoof
from urbanpv_core import InputError
from urbanpv_core.errors import ChoiceError
from urbanpv_core.features.roof import Load, charts


class Waiting(NamedTuple):
    """A file that is not in use, until its owner settles what it left in doubt."""

    name: str
    content: bytes
    answers: dict[str, str]
    problem: InputError


def _key(owner: MyRoof) -> str:
    return f"meter_waiting_{owner.row}"


def take(owner: MyRoof, name: str, content: bytes, **answers: str) -> None:
    st.session_state.pop(_key(owner), None)
    try:
        owner.entries.attach(owner.town, "meter", name, content, **answers)
    except InputError as problem:
        if not (answers or isinstance(problem, ChoiceError)):
            raise
        st.session_state[_key(owner)] = Waiting(name, content, answers, problem.changed(str))


def ask(owner: MyRoof) -> None:
    if (waiting := st.session_state.get(_key(owner))) is None:
        return
    t, (name, content, answers, doubt) = owner.t, waiting
    if not isinstance(doubt, ChoiceError):
        show_error(t, InputError.of("files.about", name=name, problem=doubt))
        del st.session_state[_key(owner)]
        return
    about = doubt.about
    names = {
        each: escape_markdown(each) if about == "column" else t(f"roof.own.meter.units.{each}")
        for each in doubt.options
    }
    field = Field(
        f"meter_{about}", None, lambda answer: take(owner, name, content, **answers, **{about: answer})
    )
    choose(st.radio, t(f"roof.own.meter.which_{about}", name=escape_markdown(name)), names, field, index=None)


def read_back(owner: MyRoof, load: Load) -> None:
    t, hourly = owner.t, load.hourly
    words, picture = st.columns(2)
    period = {"start": t.date(hourly.index[0]), "end": t.date(hourly.index[-1])}
    gaps = (
        t.counted("roof.own.meter.gaps", hourly.isna().sum())
        if hourly.hasnans
        else t("roof.own.meter.no_gaps")
    )
    total = t("format.energy", value=t.number(load.total_kwh))
    words.markdown(f"{t('roof.own.meter.understood', total=total, **period)} {gaps}")
    columns = ", ".join(name for role, name in load.how_read["columns"].items() if role != "time")
    words.caption(t("roof.own.meter.read_from", columns=escape_markdown(columns)))
    picture.caption(t("roof.own.meter.typical_day"))
    with picture:
        parts.chart(charts.metered_day(t, load), "metered_day")

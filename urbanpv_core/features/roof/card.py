"""The pictures of a roof's card, as HTML. Each has a text form, and pages/widgets/browser/style.css lays them out."""

import math
from collections.abc import Iterable
from html import escape

import numpy as np

from urbanpv_core.features.roof import money_words, words
from urbanpv_core.features.roof.answer import Roof
from urbanpv_core.i18n import Texts

#: The four figures, each with the end of the scale that its range is drawn on. Paybacks run to the lifetime.
FIGURES = {"lasting_payback_years": None, "irr": 0.25, "self_sufficiency": 1.0, "self_consumption": 1.0}


def heading(t: Texts, roof: Roof, searched: str) -> str:
    """The building's address or kind, and under it the rest of its name."""
    kind, address, building_id = words.name_parts(t, roof, searched)
    first, *rest = (escape(part) for part in (address, kind, building_id) if part)
    return f'<div class="place"><b>{first}</b> <span>{", ".join(rest)}</span></div>'


def verdict(t: Texts, roof: Roof, with_saving: bool) -> str:
    badge = t(f"card.verdict.{roof.verdict}").strip("*.")
    saving = t("card.saves_about", saving=t.money(roof.appraisal.savings_eur)) if with_saving else ""
    return f'<div class="verdict" role="status"><span class="badge {roof.verdict}">{badge}</span> <b>{saving}</b></div>'


def bills(t: Texts, roof: Roof) -> str:
    """Two bars: the monthly bill without panels and with them."""
    before, after = money_words.monthly_bills(roof.appraisal)
    each_month = t("card.a_month" if after >= 0 else "card.paid_a_month", amount=t.whole_money(abs(after)))
    rows = (("without", before, t.whole_money(before)), ("with", after, each_month))
    bars = "".join(
        f'<span>{t(f"card.bill_{name}")}</span><div><i class="{name}" style="width:{_percent(0.62 * eur, before)}"></i>'
        f"<b>{amount}</b></div>"
        for name, eur, amount in rows
    )
    return f'<div class="bills">{bars}</div>'


def option_bars(option: Roof, among: Iterable[Roof]) -> tuple[str, str]:
    """Return a bar for an option's cost after subsidies and one for its gain, on a scale that all of them share."""

    def amounts(roof: Roof) -> tuple[float, float]:
        return roof.appraisal.cost_after_help_eur, roof.appraisal.lifetime_gain_eur

    most = max(abs(eur) for each in among for eur in amounts(each))
    cost, gain = (
        f'<i class="bar {"ahead" if eur > 0 else "behind"}" style="width:{_percent(abs(eur), most)}"></i>'
        for eur in (-amounts(option)[0], amounts(option)[1])
    )
    return cost, gain


def figures(t: Texts, roof: Roof) -> str:
    """The four figures, each over a strip with its likely range."""
    tiles = []
    for name in FIGURES:
        meaning = escape(words.meaning(t, name, roof))
        label, value = t(f"figures.{name}.label"), words.value(t, name, roof)
        tiles.append(
            f'<div class="figure" id="figure-{name}" title="{meaning}">'
            f"<span>{label}</span> <b>{value}</b>{_range(t, roof, name)}</div>"
        )
    return f'<div class="figures">{"".join(tiles)}</div>'


def money(t: Texts, roof: Roof) -> str:
    """A bar a year of the running total, with the cost, the year in which it is back, and the gain."""
    appraisal = roof.appraisal
    total, years, lifetime = (
        appraisal.cash_flows_eur.cumsum(),
        appraisal.lasting_payback_years,
        len(appraisal.cash_flows_eur) - 1,
    )
    top, span = max(total.max(), 0), np.ptp(np.append(total, 0))
    bars = "".join(
        f'<i class="{"ahead" if eur >= 0 else "behind"}" '
        f'style="top:{_percent(top - max(eur, 0), span)};height:{_percent(abs(eur), span)}"></i>'
        for eur in total
    )
    cost, gain = money_words.cost_in_short(t, roof), money_words.gain_in_short(t, roof)
    back = ""
    if not math.isnan(years):
        side = "left" if years < 0.3 * lifetime else "right"
        at = (years + 0.5) / (lifetime + 1)
        year = t("card.back_in", year=roof.project.scenario.day.year + round(years))
        back = f'<u class="{side}" style="left:{at:.1%};height:{_percent(top, span)}"><span>{year}</span></u>'
    text = escape(" ".join(line.replace("**", "") + "." for line in money_words.summary(t, roof)[2:]))
    return (
        f'<div class="money"><div class="years" role="img" aria-label="{text}">{bars}{back}</div>'
        f'<p><b class="behind">{cost}</b> <b class="{"ahead" if total[-1] >= 0 else "behind"}">{gain}</b></p></div>'
    )


def _range(t: Texts, roof: Roof, name: str) -> str:
    """A payback that may never come, or a return that may be none, runs off the end of its strip."""
    if not (text := words.likely_range(t, name, roof)):
        return ""
    (low, high), value = roof.likely[name], getattr(roof.appraisal, name)
    end = FIGURES[name] or len(roof.town.params.ageing)
    end = max(end, 1.15 * (high or 0)) if name == "irr" else end
    start, stop = low or 0, end if high is None else high
    band = f'<i style="left:{_percent(start, end)};right:{_percent(end - stop, end)}"></i>'
    dot = "" if math.isnan(value) else f'<u style="left:{_percent(value, end)}"></u>'
    scale = 1 if name.endswith("years") else 100
    first, last = (t.number(scale * each) for each in (max(start, 0), max(stop, 0)))
    numbers = (
        "" if first == last else f"{first}–{last}{'+' if high is None else ''}" if start > 0 else f"≤{last}"
    )
    said = escape(t("card.likely", range=text))
    return f'<div class="range" role="img" aria-label="{said}"><div>{band}{dot}</div><small>{numbers}</small></div>'


def _percent(part: float, whole: float) -> str:
    return f"{min(max(part / whole, 0), 1) if whole > 0 else 0:.1%}"

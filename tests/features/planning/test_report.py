import pytest

from tests.reports.test_export import SCENARIO, words_of
from urbanpv_core import Scenario, run
from urbanpv_core.features.planning.budget import plan_budget
from urbanpv_core.features.planning.report import town_brief
from urbanpv_core.features.planning.words import amount
from urbanpv_core.i18n import LANGUAGES, Texts


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_brief_has_the_totals_and_keeps_ids_and_names_as_text(hamlet, language):
    t, results = Texts(language), run(hamlet, SCENARIO)
    plan, compared = plan_budget(results, 1e7), {"<i>**mine**</i>": results}
    words = words_of(town_brief(t, hamlet, results, SCENARIO, None, plan, compared))
    assert f"{100 * results['self_consumed_kwh'].sum() / results['demand_kwh'].sum():.0f} %" in words
    for text in ("=1+1", "007", "<b>x</b>", "<i>**mine**</i>", t.counted("planning.no_result", 1)):
        assert text in words


def test_a_brief_of_nothing_says_so(hamlet):
    assert "No roof with a result" in words_of(town_brief(Texts(), hamlet, run(hamlet).tail(1), Scenario()))


def test_totals_take_the_unit_that_suits_them():
    values = {
        "demand_kwh": 27_991_958,
        "kwp": 999.9,
        "npv_eur": -1_830_370,
        "savings_eur": 4321,
        "co2_saved_kg": 52e3,
    }
    shown = [amount(Texts("es"), name, value).replace("\u00a0", " ") for name, value in values.items()]
    assert shown == ["28 GWh", "1 MWp", "−1,83 M€", "4.320 €", "52 t"]

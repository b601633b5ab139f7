import numpy as np
import pytest

from urbanpv_core import InputError, roof
from urbanpv_core.assumptions import LowIrradiance
from urbanpv_core.features.monitoring.simulated import EXAMPLE_KWP, example_file
from urbanpv_core.features.monitoring.words import sentence, why_no_fit
from urbanpv_core.i18n import Texts


def scaled(table, by_day):
    return table.assign(ac_kw=table["ac_kw"] * np.repeat(by_day, len(table) // len(by_day)))


@pytest.mark.parametrize(
    ("by_day", "verdict"),
    [
        ([1.0] * 30, "healthy"),
        ([1.0] * 10 + [0.0] + [1.0] * 19, "healthy"),
        ([0.82] * 30, "low"),
        ([0.5] * 30, "poor"),
        ([1.0] * 25 + [0.7] * 5, "dropped"),
        ([1.0] * 29 + [0.0], "stopped"),
        ([0.0] * 30, "stopped"),
        ([1.35] * 30, "doubtful"),
    ],
)
def test_the_verdict_by_the_measured_light(check, sunny, by_day, verdict):
    assert check(scaled(sunny(30, "60min"), by_day)).health.verdict == verdict


@pytest.mark.parametrize(("share", "verdict"), [(1, "healthy"), (0.8, "low"), (0.5, "poor")])
def test_without_a_sensor_the_cadastre_is_the_yardstick(check, hamlet, share, verdict):
    output = roof(hamlet, "house", kwp=3).hourly["pv_kwh"] * share
    system = check(output[output.index.month != 5], 3, town=hamlet, building_id="house")
    assert system.health == (verdict, "cadastre", pytest.approx(share, rel=2e-3), None)
    assert f"{share:.0%}".replace("%", "\u00a0%") in sentence(Texts(), system)


def test_a_system_larger_than_the_roof_takes_is_compared_with_the_full_roof(check, hamlet):
    full = roof(hamlet, "house").figures["max_kwp"]
    output = roof(hamlet, "house", kwp=full).hourly["pv_kwh"] * 2
    figures = check(output, 2 * full, town=hamlet, building_id="house").figures
    assert figures["expected_kwh"] == pytest.approx(output.sum(), rel=1e-3)


def test_no_verdict_without_a_yardstick_or_from_a_few_days(check, sunny, hamlet):
    table = sunny()[["ac_kw"]]
    assert "nothing to judge" in sentence(Texts(), check(table))
    assert "too early" in sentence(Texts(), check(table, town=hamlet, building_id="house"))
    with pytest.raises(InputError, match="no production to expect"):
        check(table, town=hamlet, building_id="shed")


def test_too_few_days_get_a_message_and_no_fit(check, sunny):
    system = check(sunny(29, "60min"))
    assert system.expectation is None
    assert "at least 30 whole days" in why_no_fit(Texts(), system)


def test_a_known_low_irradiance_loss_is_found_and_dull_days_are_not_blamed(check, sunny):
    random = np.random.default_rng(3)
    table = sunny(120, "60min", peaks=random.uniform(60, 1000, 120))
    light = table["poa"].resample("D").sum().to_numpy() / 1000
    kept = 1 - 0.8 * light**0.3 * np.exp(-0.9 * light)
    condition = kept * random.normal(1, 0.005, 120)
    faulty = np.flatnonzero(light > 3)[[10, 11, 12, 50]]
    condition[faulty] *= 0.85
    # A cell temperature of 25 °C throughout leaves the weak light as the only loss that varies.
    fit = check(scaled(table, condition).assign(temp_air=25 - table["poa"] / 32)).expectation
    scale, a, b, c = fit.low_irradiance.values()
    LowIrradiance(a=a, b=b, c=c)
    np.testing.assert_allclose(1 - a * light**c * np.exp(b * light), kept, atol=0.01)
    assert scale == pytest.approx(0.8 / (0.8592 * 0.96), abs=0.005)
    assert fit.scores["mae"].sort_values().index.tolist() == ["low_irradiance", "forest", "linear", "losses"]
    assert np.flatnonzero(fit.days["short"]).tolist() == faulty.tolist()


def test_the_example_shows_its_outage_dusty_week_and_gap(check, hamlet):
    system = check(example_file(hamlet), EXAMPLE_KWP)
    days = system.expectation.days
    assert (system.health.verdict, system.warnings) == ("healthy", [])
    assert (days.index[days["short"]].day_of_year - 1).tolist() == [130, 131, *range(200, 206)]
    assert system.daily["coverage"].sum() == pytest.approx(362, abs=0.1)

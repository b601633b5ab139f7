"""A roof and a design read a series of prices alike."""

import pandas as pd
import pytest

from urbanpv_core import InputError, Scenario, design, roof

HOURS = pd.date_range("2022-01-01", "2023-12-31 23:00", freq="h", tz="Europe/Madrid")
SELLING = Scenario(billing="feed-in")


def with_roof(town, bought=None, sold=None):
    return roof(town, "house", SELLING, kwp=3, price=bought, surplus_price=sold)


def with_design(town, bought=None, sold=None):
    return design(town, "house", SELLING, kwp=3, tilt=25, purchase_prices=bought, market_prices=sold)


both = pytest.mark.parametrize("answer", [with_roof, with_design])


@both
def test_of_two_years_the_last_counts(hamlet, answer):
    bought = pd.Series(0.15, HOURS).mask(HOURS.year == 2022, 0.45)
    sold = pd.Series(0.0, HOURS).mask(HOURS.year == 2022, 0.2)
    result = answer(hamlet, bought, sold)
    assert result.figures["savings_eur"] == pytest.approx(
        result.figures["self_consumed_kwh"] * 0.15 * 1.05113 * 1.21
    )
    assert not any("covers only" in warning for warning in result.warnings)


@both
@pytest.mark.parametrize("side", ["bought", "sold"])
@pytest.mark.parametrize(
    ("series", "cause"),
    [
        (pd.Series(146.8, HOURS), "146.8 a kWh cannot be right; if the prices are by the MWh"),
        (pd.Series(0.1, HOURS.tz_localize(None)), "with a time zone"),
        (pd.Series([0.1, 0.2]), "with a time zone"),
        (pd.Series(float("nan"), HOURS), "must hold numbers"),
        (pd.Series("dear", HOURS), "must hold numbers"),
    ],
)
def test_a_series_that_cannot_be_prices_is_refused(hamlet, answer, side, series, cause):
    with pytest.raises(InputError, match=cause):
        answer(hamlet, **{side: series})


@both
def test_a_part_year_is_said(hamlet, answer):
    assert any(
        "covers only 31 days" in warning for warning in answer(hamlet, pd.Series(0.15, HOURS[:744])).warnings
    )

import numpy as np
import pandas as pd
import pytest

from urbanpv_core import InputError
from urbanpv_core.features.monitoring.quality import fill_short_gaps

NAN = np.nan


def events(system):
    return [
        (e.kind, e.quantity, f"{e.start:%d %H:%M}", e.hours, e.filled) for e in system.events.itertuples()
    ]


def test_only_short_inner_gaps_are_filled_and_long_ones_not_even_in_part():
    filled = fill_short_gaps(pd.Series([NAN, 1, NAN, NAN, 4, NAN, NAN, NAN, 8, NAN]), step_h=0.5)
    np.testing.assert_array_equal(filled, [NAN, 1, 2, 3, 4, NAN, NAN, NAN, 8, NAN])


def test_sound_data_has_no_events(check, sunny):
    assert events(check(sunny())) == []


def test_an_inverter_that_sleeps_at_night_has_no_gaps(check, sunny):
    table = sunny()[["ac_kw"]]
    system = check(table[table["ac_kw"] > 0])
    assert events(system) == []
    assert system.figures == check(table).figures


def test_gaps_are_listed_and_days_on_end_make_one(check, sunny):
    table = sunny(5)[["ac_kw"]]
    table.loc["2023-06-01 10:00":"2023-06-01 10:15"] = NAN
    assert events(check(table[~table.index.day.isin([3, 4])])) == [
        ("gap", "ac", "01 10:00", 0.5, True),
        ("gap", "ac", "03 06:00", 36, False),
    ]


@pytest.mark.parametrize(
    ("column", "quantity", "value"),
    [
        ("ac_kw", "ac", 5.2),
        ("ac_kw", "ac", -0.1),
        ("poa", "poa", 1600),
        ("poa", "poa", -999),
        ("load_kw", "load", 65535),
    ],
)
def test_an_impossible_value_is_replaced_from_its_neighbours(check, sunny, column, quantity, value):
    table = sunny()
    sound = check(table).by("month")
    table.loc["2023-06-02 09:00", column] = value
    system = check(table)
    assert events(system) == [("out_of_range", quantity, "02 09:00", 0.25, True)]
    pd.testing.assert_frame_equal(system.by("month"), sound, rtol=1e-3)


def test_a_stuck_sensor_is_left_out(check, sunny):
    table = sunny()
    table.loc["2023-06-02 09:00":"2023-06-02 14:45", "poa"] = 333
    system = check(table)
    assert events(system) == [("stuck", "poa", "02 09:00", 6, False)]
    assert system.figures["performance_ratio"] == pytest.approx(0.8)


def test_clipping_is_not_stuck(check, sunny):
    table = sunny()
    assert events(check(table.assign(ac_kw=table["ac_kw"].clip(upper=2.5)))) == []


def test_an_outage_counts_against_the_system(check, sunny):
    table = sunny()
    table.loc["2023-06-02 12:00":"2023-06-02 23:00", "ac_kw"] = 0
    system = check(table)
    assert events(system) == [("outage", "ac", "02 12:00", 5.5, False)]
    assert system.figures["performance_ratio"] == pytest.approx(0.8 * 2.5 / 3)


def test_without_a_sensor_only_a_whole_day_is_an_outage(check, sunny):
    table = sunny()[["ac_kw"]]
    table.loc["2023-06-01 12:00":"2023-06-02 23:00"] = 0
    assert check(table).figures["outage_days"] == ["2023-06-02"]


def test_the_exchange_with_the_grid_does_not_pass_for_consumption(check, sunny):
    table = sunny()
    with pytest.raises(InputError, match="exchange with the grid"):
        check(table.assign(load_kw=table["load_kw"] - table["ac_kw"]))

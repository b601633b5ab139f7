import numpy as np
import pytest

from urbanpv_core import InputError, Scenario, roof, run
from urbanpv_core.io.scenario_file import named_scenario_from_json, scenario_to_json
from urbanpv_core.town.cases import demand_for, loads_for

#: 2021 began on a Friday.
WEEKDAYS_2021 = ("4560123" * 53)[:365]


def profile(use):
    """`use(weekday, hour)` over 2021."""
    return {
        "weekdays": WEEKDAYS_2021,
        "hourly": [use(int(day), h) for day in WEEKDAYS_2021 for h in range(24)],
    }


def local(**parts):
    return Scenario(local_demand=parts)


def test_a_sector_adds_up_to_its_total_with_the_roofs_that_take_no_panels(hamlet):
    before, after = (
        demand_for(hamlet, Scenario()),
        demand_for(hamlet, local(sector_kwh={"residential": 50_000})),
    )
    homes = [0, 2, 4]  # The last is the shed, which has no result.
    assert after[homes] == pytest.approx(
        before[homes] * 50_000 / (before * hamlet.buildings["in_use"])[homes].sum()
    )
    assert after[[1, 3]].tolist() == before[[1, 3]].tolist()


def test_calibration_gives_the_studys_factor_for_a_sector_of_its_size(hamlet):
    # Table 2 of the study: 52,247.8 MWh over 760 contracts of 416.81 m² is 164.88 kWh/m².
    area = hamlet.buildings["floor_area"][1]
    total = 52_247_800 * area / (760 * 416.81)
    assert run(hamlet, local(sector_kwh={"industrial": total}))["demand_kwh"][1] / area == pytest.approx(
        164.88, rel=1e-3
    )


def test_a_metered_building_keeps_its_figure_in_the_town_and_on_its_own(hamlet):
    scenario = local(sector_kwh={"residential": 50_000}, building_kwh={"house": 9000, "elsewhere": 1})
    assert demand_for(hamlet, scenario)[[0, 2, 4]].sum() == pytest.approx(50_000)
    assert run(hamlet, scenario)["demand_kwh"][0] == 9000
    assert roof(hamlet, "house", scenario.replace(demand_level=2)).figures["demand_kwh"] == 18_000


def test_a_building_metered_at_nothing_has_no_result(hamlet):
    row = run(hamlet, local(building_kwh={"007": 0})).iloc[1]
    assert row["status"] == "no-demand"
    assert np.isnan(row["kwp"])


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"sector_kwh": {"residential": 100}, "building_kwh": {"house": 200}}, "no more than the 200 kWh"),
        ({"sector_kwh": {"other": 100}}, "no building of that sector"),
        ({"sector_kwh": {"farms": 100}}, "'farms'"),
        ({"profiles": {"other": {"weekdays": WEEKDAYS_2021, "hourly": [1, 2]}}}, "8,760 hours"),
    ],
)
def test_demand_that_cannot_be_is_refused(hamlet, parts, cause):
    with pytest.raises(InputError, match=cause):
        run(hamlet, local(**parts))


def test_a_profile_keeps_its_weekdays_and_clock_hours_in_another_year(hamlet):
    scenario = local(profiles={"industrial": profile(lambda day, hour: float(day == 0 and hour == 9))})
    used = hamlet.hours[loads_for(hamlet, scenario)[hamlet.kinds[1]] > 0]
    assert (len(used), set(used.day_of_week), set(used.hour)) == (52, {0}, {9})


def test_a_factory_that_works_at_midnight_uses_no_sun_and_the_town_keeps_no_trace(hamlet):
    before = run(hamlet)
    scenario = local(profiles={"industrial": profile(lambda day, hour: float(hour == 0))})
    after = run(hamlet, scenario, engine="regression")
    assert after["self_consumed_kwh"][1] == pytest.approx(0, abs=1e-6)
    assert after["savings_eur"][0] == pytest.approx(before["savings_eur"][0])
    assert run(hamlet).equals(before)


def test_all_of_it_survives_in_a_file():
    scenario = local(
        sector_kwh={"tertiary": 2e6, "industrial": 1e6},
        building_kwh={"007": 1234.5},
        profiles={"other": profile(lambda day, hour: day + hour / 7)},
    ).replace(grant_share=0.4)
    name, again = named_scenario_from_json(scenario_to_json(scenario, "Pla d'acció").encode())
    assert (name, again, hash(again)) == ("Pla d'acció", scenario, hash(scenario))

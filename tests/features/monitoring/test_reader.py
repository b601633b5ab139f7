import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from urbanpv_core import InputError
from urbanpv_core.features.monitoring.words import remarks, sentence
from urbanpv_core.i18n import Texts
from urbanpv_core.io.series.units import stated_unit

SAME = ("production_kwh", "irradiation_kwh_m2", "self_consumed_kwh", "first_day", "last_day")


def essentials(system):
    return {name: system.figures[name] for name in SAME}


def workbook(table):
    file = io.BytesIO()
    table.to_excel(file)
    return file.getvalue()


def apart(table):
    stamps = [table.index.strftime("%d/%m/%Y").rename("Fecha"), table.index.strftime("%H:%M").rename("Hora")]
    return table.set_index(stamps)


FORMS = {
    "workbook": workbook,
    "spanish": lambda table: (
        apart(table)
        .set_axis(["Producción (kW)", "Irradiancia (W/m²)", "Consumo (kW)"], axis=1)
        .to_csv(sep=";", decimal=",")
        .encode("cp1252")
    ),
    "preamble": lambda table: b"Plant name,My PV roof\nDate,2023-06-04\n\n" + table.to_csv().encode(),
    "newest first": lambda table: table[::-1],
    "overlapping exports": lambda table: pd.concat([table[:150], table[100:]]),
    "stamped at the end": lambda table: table.shift(freq="15min"),
    "with an offset": lambda table: table.tz_localize("Australia/Sydney"),
    "drifting seconds": lambda table: table.set_axis(
        table.index + pd.to_timedelta(np.arange(len(table)) * 7 % 50, unit="s")
    ).rename_axis("time"),
    "watts, unsaid": lambda table: (table * [1000, 1, 1000]).set_axis(["pv", "poa", "load"], axis=1),
    "energies": lambda table: (table * [250, 0.25, 0.25]).set_axis(
        ["Energy Produced (Wh)", "Irradiation (Wh/m2)", "Energy Consumed (kWh)"], axis=1
    ),
    "two inverters": lambda table: table.drop(columns="ac_kw").assign(
        inv1_ac=table["ac_kw"] * 600, inv2_ac=table["ac_kw"] * 400
    ),
    "look-alikes": lambda table: table.assign(
        **{
            "AC voltage": 230.5,
            "Self-consumption (kW)": 0.1,
            "GHI (W/m2)": 5,
            "Export power": 1,
            "Status": "ok",
        }
    ).iloc[:, ::-1],
    "a counter": lambda table: table.drop(columns="ac_kw").assign(
        **{"Total yield (kWh)": 20_000 + table["ac_kw"].cumsum().shift(fill_value=0) / 4}
    ),
    "a daily counter": lambda table: table.drop(columns="ac_kw").assign(
        **{"Yield today (kWh)": table["ac_kw"].shift(fill_value=0).groupby(table.index.day).cumsum() / 4}
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_gives_the_same_energies(check, sunny, form):
    table = sunny()
    system = check(FORMS[form](table))
    assert system.figures["production_kwh"] == pytest.approx(table["ac_kw"].sum() / 4)
    assert essentials(system) == pytest.approx(essentials(check(table)))


@pytest.mark.parametrize("start", ["2023-03-25", "2023-10-28"])
@pytest.mark.parametrize("zone", ["Europe/Madrid", None])
def test_a_clock_may_or_may_not_change_for_summer(check, start, zone):
    times = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=3), freq="30min", tz=zone)[:-1]
    load = np.random.default_rng(1).uniform(0.2, 2, len(times))
    system = check(pd.DataFrame({"ac_kw": 0.0, "load_kw": load}, times.tz_localize(None).rename("time")))
    assert system.figures["demand_kwh"] == pytest.approx(load.sum() / 2)
    assert len(system.daily) == 3


@pytest.mark.parametrize(
    ("quantity", "headers", "expected"),
    [
        ("ac", ["Generation (kW)", "Performance ratio"], ["Generation (kW)"]),
        ("ac", ["Potencia fotovoltaica", "Potencia de red"], ["Potencia fotovoltaica"]),
        ("ac", ["PV1 power", "PV2 power", "Output power", "Vac"], ["Output power"]),
        ("ac", ["Pac", "Pac1", "Pac2", "Pac3"], ["Pac"]),
        ("ac", ["Pac1", "Pac2", "Pac3"], ["Pac1", "Pac2", "Pac3"]),
        ("load", ["PV power", "Grid consumption", "Net consumption", "Consumption"], ["Consumption"]),
    ],
)
def test_columns_are_told_by_their_names(check, sunny, quantity, headers, expected):
    output = sunny(1)["ac_kw"] / 4
    system = check(pd.DataFrame(dict.fromkeys(headers, output)))
    assert list(system.choice.sources[quantity].columns) == expected


@pytest.mark.parametrize(
    ("name", "unit"),
    [("pv_k_w", "kW"), ("ae_kwh", "kWh"), ("powerkw", "kW"), ("inv_w_1047", "W"), ("flow", None)],
)
def test_a_unit_is_found_in_a_name(name, unit):
    assert stated_unit("ac", name) == unit


def test_guesses_are_told_and_can_be_overruled(check, sunny):
    table = sunny().rename(columns={"ac_kw": "pv"})
    table = table.assign(poa_east=table["poa"].shift(-8, fill_value=0)).iloc[:, ::-1]
    guessed = check(table)
    assert "pv states no unit, and was read as kW." in guessed.warnings
    assert "poa was used, but poa_east may be the right column." in guessed.warnings
    told = check(table, 20, columns={"poa": "POA east", "load": None}, units={"ac": "kWh"})
    assert told.figures["production_kwh"] == pytest.approx(table["pv"].sum())
    assert (told.choice.sources["poa"].columns, told.figures["demand_kwh"]) == (("poa_east",), None)


def test_a_spoilt_column_is_refused_only_if_it_was_asked_for(check, sunny):
    table = sunny().astype(object)
    table.iloc[40, 1] = "error"
    assert "poa was left out" in check(table).warnings[0]
    with pytest.raises(InputError, match="line 42: 'error' in column poa is not a number"):
        check(table, columns={"poa": "poa"})


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda table: table.resample("D").sum(), "528 kWh a day for each kWp, which no roof can give"),
        (lambda table: table[["load_kw"]].set_axis(["Power (kW)"], axis=1), "goes on all night"),
        (lambda table: table.resample("3h").mean(), "its rows are hours apart"),
        (lambda table: table.assign(ac_kw=table["load_kw"] * 3), "kWh a day for each kWp, which no roof"),
        (lambda table: table[["poa", "load_kw"]], "no column looks like the production"),
        (lambda table: table.reset_index(drop=True), "no column of dates"),
        (lambda table: table.to_csv(header=False).encode(), "no row of column names"),
        (lambda table: pd.concat([table, table / 2]), "repeats an earlier time with other values"),
        (lambda table: table.rename({table.index[5]: pd.Timestamp("1970-01-01")}), "look for a wrong date"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(check, sunny, spoil, cause):
    with pytest.raises(InputError, match=f"log.csv: .*{cause}"):
        check(spoil(sunny()))


seeded = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
JUNK = [
    "",
    "nan",
    "-",
    "1e999",
    "1e300",
    "-9999",
    "0",
    "x",
    '"',
    ",",
    ";",
    "\n",
    "\x00",
    "2023-13-45",
    "9999-01-01 00:00",
]


def production_or_a_refusal(check, content):
    """The kWh that were read, or None if the file was refused."""
    try:
        system = check(content)
    except InputError:
        return None
    json.dumps(system.figures, allow_nan=False)
    assert sentence(Texts(), system).endswith(".") and all(remarks(Texts(), system))
    assert all(0 <= (system.figures[name] or 0) <= 1 for name in ("self_consumption", "self_sufficiency"))
    return system.figures["production_kwh"]


@seeded
@given(
    st.lists(st.tuples(st.integers(0, 48), st.integers(0, 3), st.sampled_from(JUNK)), max_size=4),
    st.integers(0, 49),
)
def test_spoilt_cells_give_the_other_rows_energy_or_a_refusal(check, sunny, changes, lost_rows):
    table = sunny(2, "60min")
    rows = [line.split(",") for line in table.to_csv().splitlines()]
    for row, column, junk in changes:
        rows[row][column] = junk
    kwh = production_or_a_refusal(check, "\n".join(map(",".join, rows[: 49 - lost_rows])).encode())
    written = table["ac_kw"].reset_index(drop=True)[: max(48 - lost_rows, 0)]
    sound = written.drop([row - 1 for row, *_ in changes], errors="ignore")
    assert kwh is not None or changes or lost_rows > 24
    assert kwh is None or sound.sum() - 0.01 <= kwh <= written.sum() + 0.01


@seeded
@given(
    st.sampled_from(["spanish", "workbook", "preamble"]),
    st.floats(0, 1),
    st.integers(0, 400),
    st.binary(max_size=6),
)
def test_spoilt_bytes_invent_no_energy_or_give_a_refusal(check, sunny, form, place, lost, junk):
    content = FORMS[form](sunny(2, "60min", "2023-06-13"))
    at = int(place * len(content))
    kwh = production_or_a_refusal(check, content[:at] + junk + content[at + lost :])
    assert kwh is not None or junk or lost
    # Two days make 55 kWh, and one spoilt digit can add no more than the 5 kWp system gives in an hour.
    assert (kwh or 0) <= 55.2 + 5


@settings(seeded, max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 287), st.integers(1, 40)), max_size=4))
def test_lost_rows_never_move_the_performance_ratio(check, sunny, holes):
    table = sunny()
    lost = [row for first, count in holes for row in range(first, first + count)]
    figures = check(table[~np.isin(np.arange(len(table)), lost)]).figures
    assert figures["performance_ratio"] == pytest.approx(0.8, abs=1e-3)
    assert figures["production_kwh"] <= table["ac_kw"].sum() / 4 * 1.01

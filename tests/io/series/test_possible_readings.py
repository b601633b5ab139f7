"""Files that could be misread in silence. Each case has two more of its kind, by another maker or in another layout."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest

from tests.io.series.test_cases import case
from tests.replay import zipped
from urbanpv_core import InputError, inspect, monitor, read_load
from urbanpv_core.io.meters.reader import load_from_bytes
from urbanpv_core.io.series.prices import read_prices

CUPS = "ES0000000000000001AA"
HOURS = pd.date_range("2025-05-05", periods=8 * 24, freq="h")
_RANDOM = np.random.default_rng(5)
#: Eight days of a home with 4 kWp, in kWh.
USE = pd.Series(_RANDOM.integers(200, 900, len(HOURS)) / 1000, HOURS)
PV = pd.Series(np.sin(np.pi * (HOURS.hour - 6.5) / 14).to_numpy().clip(0), HOURS)
PV = (PV * _RANDOM.uniform(2.4, 3, 8).repeat(24)).round(3)
TAKEN, GIVEN = (USE - PV).clip(lower=0).round(3), (PV - USE).clip(lower=0).round(3)
LATER = HOURS >= "2025-05-09 13:00"


def csv(columns, time="time", sep=",", form="%Y-%m-%d %H:%M"):
    table = pd.DataFrame(columns).rename_axis(time)
    return table.to_csv(sep=sep, decimal="," if sep == ";" else ".", date_format=form).encode()


def distributor(kwh, **more):
    days = {"CUPS": CUPS, "Fecha": kwh.index.strftime("%d/%m/%Y"), "Hora": kwh.index.hour + 1}
    return pd.DataFrame(days | {"AE_kWh": kwh} | more).to_csv(sep=";", decimal=",", index=False).encode()


def records(kwh, time="date", value="value"):
    return [{time: str(hour), value: each} for hour, each in kwh.items()]


def dumped(document):
    return json.dumps(document).encode()


@pytest.fixture
def saved(tmp_path):
    def save(content):
        if isinstance(content, str):
            return case(content)
        (path := tmp_path / "file").write_bytes(content)
        return path

    return save


def warned(warnings, words):
    return sum(words in warning for warning in warnings) == 1


def test_the_control_is_read_with_no_doubt():
    system = monitor(case("f01"), 4)
    figures = [system.figures[f"{name}_kwh"] for name in ("production", "demand", "self_consumed")]
    assert figures == pytest.approx([654.112, 335.036, 186.530])
    assert [warning.key for warning in system.warnings] == ["tables.use_worked_out"]


WRAPPED_USE = {
    "e-distribución's zip": ("f10", 335.036),
    "a file for each part, and a leaflet": (
        zipped({"a/1.csv": distributor(USE[:96]), "a/2.csv": distributor(USE[96:]), "info.pdf": b"%PDF-1.4"}),
        USE.sum(),
    ),
    "a zip in a zip": (zipped({"in.zip": zipped({"x.txt": csv({"Verbrauch [kWh]": USE}, "Zeit", ";")})}), USE.sum()),
    "beside the prices": (
        zipped({"a.csv": csv({"price (EUR/kWh)": PV, "b": 1}), "b.csv.gz": gzip.compress(csv({"load_kwh": USE}))}),
        USE.sum(),
    ),
    "i-DE's portal": ("f19", 24.404),
    "i-DE's other answer": (
        dumped([{"fechaDesde": "05-05-2025", "total": 1, "valores": [*(USE * 1000).round(), None]}]),
        USE.sum(),
    ),
    "a list for each column": (
        dumped({"result": {"time": list(map(str, HOURS)), "consumption_kwh": list(USE)}}),
        USE.sum(),
    ),
    "hours within days": (
        dumped(
            [
                {"fecha": str(day), "horas": [{"hora": at.hour + 1, "consumo_kwh": x} for at, x in kwh.items()]}
                for day, kwh in USE.groupby(HOURS.date)
            ]
        ),
        USE.sum(),
    ),
    "periods named electricity": ("f17", 148.506),
    "periods in Dutch": (
        csv({f"Elektriciteit {n + 1} (kWh)": USE.where(HOURS.hour // 12 == n, 0) for n in range(2)}),
        USE.sum(),
    ),
    "periods in Spanish": (
        csv({f"Electricidad {n + 1}": USE.where(HOURS.hour // 8 == n) for n in range(3)}, "Fecha", ";"),
        USE.sum(),
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", WRAPPED_USE)
def test_a_use_is_found_in_its_wrapper(saved, name):
    content, kwh = WRAPPED_USE[name]
    assert inspect(saved(content)).summary["total_kwh"] == pytest.approx(kwh)
    assert read_load(saved(content)).total_kwh == pytest.approx(kwh)


def test_a_table_of_an_archive_that_is_not_read_is_named(saved):
    assert warned(read_load(saved(WRAPPED_USE["beside the prices"][0])).warnings, "a.csv")
    assert read_load(case("f10")).warnings == ()


def with_rows_above(*rows):
    return (
        "\n".join(rows).encode()
        + b"\n"
        + pd.DataFrame({"a": PV * 1000, "b": "Ok"}).to_csv(header=False).encode()
    )


def by_inverter(**flags):
    rows = [pd.DataFrame({"device_id": n, "time": HOURS, "power_w": PV * 500, **flags}) for n in (7, 8)]
    return pd.concat(rows).to_csv(index=False).encode()


PRODUCTION = {
    "SMA": ("f16", 4, 64.1),
    "a row of kinds under the names": (
        with_rows_above(",WR 1,WR 1", ",SN 21,SN 21", ",Pac,Betrieb", ",Mittelwert,Mittelwert", "Zeit,W,"), 4, PV.sum()
    ),
    "a title, sep= and units": (with_rows_above("sep=,", "Planta 1", "Fecha,Producción,Estado", ",W,"), 4, PV.sum()),
    "SolarEdge": ("f15", 4, 42.466),
    "a list for each meter": (
        dumped({"energyDetails": {"timeUnit": "HOUR", "unit": "kWh", "meters": [
            {"type": "Consumption", "values": records(USE)}, {"type": "Production", "values": records(PV)},
        ]}}),
        4, PV.sum(),
    ),
    "pairs under each flow": (
        dumped({"unit": "kWh", "records": {
            name: [[hour.timestamp() * 1000, x] for hour, x in kwh.items()]
            for name, kwh in (("consumption", USE), ("solar_yield", PV))
        }}),
        4, PV.sum(),
    ),
    "times as keys": (dumped({"unit": "kWh", "data": {str(hour): x for hour, x in PV.items()}}), 4, PV.sum()),
    "millions": (csv({"Total yield (Wh)": (PV.cumsum() * 1000 + 2e6).map("{:,.0f}".format)}), 4, PV.sum()),
    "a flag": ("f11", 7, 128.2),
    "a flag named as the output": (by_inverter(producing=(PV > 0).astype(int)), 4, PV.sum()),
    "a code": (csv({"Modo inversor": 2 + (PV > 0), "Potencia (kW)": PV}, "Fecha", ";"), 4, PV.sum()),
}  # fmt: skip


@pytest.mark.parametrize("name", PRODUCTION)
def test_the_production_is_found(saved, name):
    content, kwp, kwh = PRODUCTION[name]
    assert monitor(saved(content), kwp).figures["production_kwh"] == pytest.approx(kwh, abs=0.05)


def test_dates_in_the_last_column_do_not_take_their_neighbours_name(saved):
    rows = [line.split(",")[::-1] for line in case("f16").read_text().splitlines()]
    turned = monitor(saved("\n".join(map(",".join, rows[1:])).encode()), 4)
    assert turned.cleaned.values["ac"].equals(monitor(case("f16"), 4).cleaned.values["ac"])


ESTIMATES = {
    "first": ("f03", 335.036),
    "last": (distributor(USE, Tipo="Real") + distributor(USE[-72:] * 0 + 0.5, Tipo="Estimada"), USE.sum()),
    "each beside its reading, and some that stay": (
        csv(
            pd.concat(
                [pd.DataFrame({"kWh": USE[:96] * 2, "Quality": "Estimated"}),
                 pd.DataFrame({"kWh": USE, "Quality": np.where(LATER, "Estimated", "Actual")})]
            ).sort_index()
        ),
        USE.sum(),
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", ESTIMATES)
def test_a_real_reading_replaces_an_estimate(saved, name):
    content, kwh = ESTIMATES[name]
    load = read_load(saved(content))
    assert load.total_kwh == pytest.approx(kwh) and warned(load.warnings, "estimate")


@pytest.mark.parametrize(
    ("content", "kwh"),
    [
        ("f05", 335.036),
        (csv({"Consum (Wh)": (USE * np.where(LATER, 1, 1000)).round(3)}, "Data", ";"), USE.sum()),
        (distributor((USE * np.where((HOURS.day > 7) & (HOURS.day < 10), 1000, 1)).round(3)), USE.sum()),
    ],
    ids=["kWh, then Wh", "Wh, then kWh", "two days in Wh"],
)
def test_a_use_that_changes_its_unit_is_put_in_one(saved, content, kwh):
    load = read_load(saved(content))
    assert load.total_kwh == pytest.approx(kwh) and warned(load.warnings, "changes its unit")


@pytest.mark.parametrize(
    ("content", "kwh"),
    [
        ("f05c", 654.112),
        (csv({"AC power (kW)": (PV * np.where(LATER, 1000, 1)).round(3)}), PV.sum()),
        (
            csv({"Ertrag [kWh]": (PV.resample("D").sum() * np.repeat([1, 1000], 4)).round(3)}, "Datum", ";"),
            PV.sum(),
        ),
    ],
    ids=["Wh, then kWh", "kW, then W", "days"],
)
def test_a_production_that_changes_its_unit_is_put_in_one(saved, content, kwh):
    system = monitor(saved(content), 4)
    assert system.figures["production_kwh"] == pytest.approx(kwh) and warned(
        system.warnings, "changes its unit"
    )


def test_prices_that_change_their_unit_are_put_in_one():
    prices = read_prices(csv({"price (EUR/MWh)": (USE * np.where(HOURS.day > 8, 0.2, 200)).round(4)}))
    assert prices.tolist() == pytest.approx((USE / 5).tolist()) and warned(
        prices.attrs["warnings"], "its unit"
    )


def test_the_trickle_of_a_dead_inverter_is_not_taken_for_another_unit(saved):
    watts = (PV * np.where(HOURS.day > 8, 1, 1000)).round()
    system = monitor(saved(csv({"AC power (W)": watts})), 4)
    assert system.figures["production_kwh"] == pytest.approx(watts.sum() / 1000)
    assert system.health.verdict == "stopped"


@pytest.mark.parametrize(
    "content",
    [
        "f04",
        distributor(TAKEN + 0.02 * (GIVEN < 1), Generación_kWh=GIVEN),
        csv({"Consumption (kWh)": TAKEN, "Generation (kWh)": GIVEN}),
        csv({"Import (kWh)": TAKEN, "Export (kWh)": GIVEN}),
    ],
    ids=["i-DE", "both within an hour", "no supply code", "named so"],
)
def test_a_surplus_is_not_taken_for_the_production(saved, content):
    with pytest.raises(InputError, match="surplus"):
        monitor(saved(content), 4)
    assert warned(read_load(saved(content)).warnings, "panels already")


def test_the_owner_may_say_that_it_is_the_production():
    figures = monitor(case("f04"), 4, columns={"ac": "GENERACION Wh"}).figures
    assert figures["production_kwh"] == pytest.approx(654.112 - 186.530)


def test_imports_beside_a_true_production_give_no_self_consumption(saved):
    figures = monitor(saved(csv({"Consumption (kWh)": TAKEN, "Generation (kWh)": PV})), 4).figures
    assert (figures["production_kwh"], figures["self_consumed_kwh"]) == (pytest.approx(PV.sum()), None)


@pytest.mark.parametrize(
    "content",
    [
        "f01c",
        distributor(TAKEN),
        csv({"Power (W)": TAKEN.where(HOURS.day % 2 == 0, USE).clip(lower=0.002) * 1000}),
    ],
    ids=["Datadis", "e-distribución", "every other day is dull"],
)
def test_a_use_that_vanishes_at_midday_tells_of_panels(saved, content):
    assert warned(read_load(saved(content)).warnings, "panels already")


def test_an_empty_house_tells_of_no_panels():
    assert load_from_bytes(distributor(USE.where(HOURS.day % 2 == 0, 0))).warnings == ()


def dial(kwh, resolution):
    count = 700 + kwh.cumsum().shift(1, "h").resample("10min").interpolate()
    return (count // resolution * resolution).round(3)


@pytest.mark.parametrize(
    ("content", "kwh"),
    [
        ("f07", 654.112),
        (
            csv(
                {"Producción total (kWh)": dial(PV, 0.001), "Consumo total (kWh)": dial(USE, 1)}, "Fecha", ";"
            ),
            PV.sum(),
        ),
        (csv({"PV (kWh)": (PV.cumsum() // 1).diff(), "Load (kWh)": (USE.cumsum() // 1).diff()}), PV.sum()),
    ],
    ids=["both", "only the use", "whole kWh in each row"],
)
def test_coarse_counters_give_no_self_consumption(saved, content, kwh):
    system = monitor(saved(content), 4)
    assert system.figures["production_kwh"] == pytest.approx(kwh, abs=1)
    assert system.figures["self_consumed_kwh"] is None and warned(system.warnings, "too coarse")


def test_fine_counters_do_give_it(saved):
    system = monitor(
        saved(csv({"Total yield (kWh)": dial(PV, 0.01), "Total load (kWh)": dial(USE, 0.01)})), 4
    )
    assert system.figures["self_consumed_kwh"] == pytest.approx(np.minimum(PV, USE).sum(), rel=0.01)


@pytest.mark.parametrize(
    "pv", [PV.shift(12, "h"), PV + 0.25 * (HOURS.hour < 3)], ids=["a clock", "a battery"]
)
def test_production_at_night_is_named(saved, pv):
    assert warned(monitor(saved(csv({"pv_kwh": pv})), 4).warnings, "at night")


@pytest.mark.parametrize(
    "above", ["sep=;\n", "Término de facturación PVPC\n", "Precios;2025;;;;\n\n", "sep=;\nPVPC;\n"]
)
@pytest.mark.parametrize("header", ["{}", "{}\n;;-;;-;"])
@pytest.mark.parametrize("letters", [str.lower, str.upper])
def test_esios_prices_under_a_title(above, header, letters):
    header = header.format(letters("id;name;geoid;geoname;value;datetime"))
    rows = "".join(
        f"1001;PVPC;8741;Península;{100 + at.hour}.5;{at:%Y-%m-%dT%H:%M:%S}+02:00\n" for at in HOURS[:24]
    )
    prices = read_prices(f"{above}{header}\n{rows}".encode())
    assert prices.tolist() == pytest.approx([(100.5 + hour) / 1000 for hour in range(24)])

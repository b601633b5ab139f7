import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from tests.support import real
from urbanpv_core import InputError, inspect
from urbanpv_core.io.meters.reader import load_from_bytes
from urbanpv_core.io.series.prices import read_prices

TOTALS = {
    "datadis_quoted_2022.csv": 2261.594,
    "ide_cnmc_2021-05_2022-04.csv": 2835.800,
    "ide_cnmc_2025-03-27_spring_dst.csv": 141.909,
    "cnmc_2020-02_leap.csv": 472.931,
    "datadis_19_months.csv": 6850.493,
}


@pytest.mark.parametrize(("name", "total"), TOTALS.items())
def test_real_files_give_their_totals_with_no_gap(name, total):
    summary = inspect(real(f"meters/{name}")).summary
    assert (summary["kind"], summary["missing_hours"], summary["warnings"]) == ("load", 0, [])
    assert summary["total_kwh"] == pytest.approx(total, abs=1e-6)
    assert summary["start"][11:16] == summary["end"][11:16] == "00:00"


def as_workbook(text):
    """As a spreadsheet keeps it: real dates, spans of time and numbers."""
    table = pd.read_csv(io.StringIO(text), sep=";", decimal=",", dtype={0: str})
    table.isetitem(1, pd.to_datetime(table.iloc[:, 1], dayfirst=table.iloc[0, 1][2] == "/"))
    buffer, workbook = io.BytesIO(), openpyxl.Workbook()
    workbook.active.append(list(table))
    for row in table.astype(object).where(table.notna(), None).to_numpy().tolist():
        hour = pd.Timedelta(row[2] + ":00").to_pytimedelta() if isinstance(row[2], str) else row[2]
        workbook.active.append([*row[:2], hour, *row[3:]])
    workbook.save(buffer)
    return buffer.getvalue()


RESAVED = {
    "utf-16 with tabs": lambda text: text.replace(";", "\t").encode("utf-16"),
    "commas and points": lambda text: text.replace(",", ".").replace(";", ",").encode(),
    "a title, capitals and a total": lambda text: (
        f"Consumo por día;\r\n\r\n{text.upper().strip()}\nTotal;;;9\n".encode("cp1252")
    ),
    "24:00 as 0:00": lambda text: text.replace("24:00", "0:00").encode(),
    "newest first": lambda text: "\n".join(text.split("\n")[:1] + text.strip().split("\n")[:0:-1]).encode(),
    "xlsx": as_workbook,
}


@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("name", list(TOTALS)[:2])
def test_resaved_forms_give_the_same_hours(name, form):
    content = real(f"meters/{name}").read_bytes()
    resaved = load_from_bytes(RESAVED[form](content.decode("utf-8-sig").replace("\r", "")))
    pd.testing.assert_series_equal(resaved.hourly, load_from_bytes(content).hourly)


def three_days(middle, step="h"):
    """Each reading is distinct, so that one out of place shows."""
    day = pd.Timestamp(middle)
    starts = pd.date_range(
        day - pd.Timedelta(days=1), day + pd.Timedelta(days=2), freq=step, tz="Europe/Madrid"
    )[:-1]
    return pd.Series((np.arange(len(starts)) * 37 % 293 + 1) / 1000, starts), pd.Timedelta(starts.freq)


def comma(kwh):
    return f"{kwh:.3f}".replace(".", ",")


def number_in_day(start, step):
    return (start - start.normalize()) // step + 1


def clock_end(start, step):
    return f"{start + step:%H:%M}".replace("00:00", "24:00")


def start_plus_step(start, step):
    return f"{start.tz_localize(None) + step:%H:%M}".replace("00:00", "24:00")


LAYOUTS = {
    "CUPS;Fecha;Hora;Consumo_kWh;Metodo_obtencion": lambda s, d, v: (
        f"ES01;{s:%d/%m/%Y};{number_in_day(s, d)};{comma(v)};R"
    ),
    "CUPS;Fecha;Hora;AE_kWh;AS_KWh;AE_AUTOCONS_kWh;REAL/ESTIMADO": lambda s, d, v: (
        f"ES01;{s:%d/%m/%Y};{number_in_day(s, d)};{comma(v)};0,000;0,000;R"
    ),
    "cups;fecha;hora;consumo_kWh": lambda s, d, v: f"000000000007;{s:%Y/%m/%d};{clock_end(s, d)};{comma(v)}",
    "fecha;hora;consumo (kWh)": lambda s, d, v: f"{s:%Y/%m/%d};{start_plus_step(s, d)};{comma(v)}",
    "CUPS;FECHA-HORA;INV / VER;CONSUMO Wh;GENERACION Wh;": lambda s, d, v: (
        f"ES01;{s + d:%Y/%m/%d %H:%M};{int(bool((s + d).dst()))};{v * 1000:.0f};0;"
    ),
    "time,load_kwh": lambda s, d, v: f"{s.isoformat()},{v}",
    "Date,Time,Power (W)": lambda s, d, v: f"{s:%m/%d/%Y,%I:%M %p},{v * 1000 * (pd.Timedelta('1h') / d):.0f}",
    ",kWh": lambda s, d, v: f"{s:%Y-%m-%d %H:%M:%S},{v}",
}


@pytest.mark.parametrize("step", ["h", "15min"])
@pytest.mark.parametrize("day", ["2022-03-27", "2022-10-30"])
@pytest.mark.parametrize("header", LAYOUTS)
def test_every_layout_keeps_each_reading_in_place_through_a_clock_change(header, day, step):
    truth, step = three_days(day, step)
    text = "\n".join([header, *(LAYOUTS[header](start, step, kwh) for start, kwh in truth.items())])
    load = load_from_bytes(text.encode())
    assert list(load.readings.index) == list(truth.index)
    np.testing.assert_allclose(load.readings, truth)
    assert not load.warnings


def cnmc(*rows, header="CUPS;Fecha;Hora;Consumo_kWh"):
    return "\n".join([header, *rows, ""]).encode()


def test_a_reading_at_one_oclock_is_the_days_first_hour():
    load = load_from_bytes(cnmc("ES1;14/06/2022;01:00;0,5", "ES1;14/06/2022;02:00;0,25"))
    assert load.hourly.index[0].isoformat() == "2022-06-14T00:00:00+02:00"


def test_a_spanish_files_lone_day_is_day_first():
    assert load_from_bytes(cnmc("ES1;02/01/2022;1;0,5", "ES1;02/01/2022;2;0,5")).hourly.index[0].day == 2


@pytest.mark.parametrize("name", ["Consumo K Wh", "consumo (kW·h)", "ConsumoKWh"])
def test_spellings_of_kwh_are_neither_wh_nor_kw(name):
    rows = ("14/06/2022 10:00;0,5", "14/06/2022 10:15;0,25")
    assert load_from_bytes(cnmc(*rows, header=f"Fecha;{name}")).total_kwh == 0.75


def test_exports_get_a_warning():
    rows = ("ES1;14/06/2022;12;0,5;1,5", "ES1;14/06/2022;13;0,25;0")
    load = load_from_bytes(cnmc(*rows, header="CUPS;Fecha;Hora;AE_kWh;AS_KWh"))
    assert load.total_kwh == 0.75
    assert "also exports" in load.warnings[0]


def test_a_table_that_ignores_the_clock_change_keeps_its_total_and_says_so():
    stamps = pd.date_range("2022-03-26", periods=72, freq="h")
    load = load_from_bytes(pd.DataFrame({"time": stamps, "kwh": 0.5}).to_csv(index=False).encode())
    assert load.total_kwh == 36
    assert "ignores the clock changes" in load.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7 my bill", "seems to be a bill"),
        (b"name,age\nAna,3\n", "not a meter file"),
        (cnmc("ES1;14/06/2022;1;0,5", "ES1;14/06/2022;2;0,5") + b"ES1;14/0", "cut short, in line 4"),
        (cnmc("ES1;14/06/2022;1;0,5", "ES2;14/06/2022;1;0,5"), "2 supply points"),
        (cnmc("ES1;14/06/2022;1;0,5", "ES1;14/06/2022;1;0,6"), "line 3 repeats"),
        (cnmc("ES1;14/06/2022;1;0,5", "ES1;14/06/2022;25;0,6"), "line 3 has no valid hour"),
        (cnmc("ES1;14/06/2022;1;0,5", "ES1;14/06/2022;2;-0,6"), "line 3: -0.6 cannot be"),
        (cnmc("14/06/2022;8,5", "15/06/2022;9,5", header="Fecha;Consumo_kWh"), "daily or monthly"),
        (cnmc("14/06/2022;1;350", "14/06/2022;2;410", header="Fecha;Hora;Consumo"), "does not say its unit"),
    ],
)
def test_wrong_files_get_their_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        load_from_bytes(content)


@given(st.sampled_from(list(LAYOUTS)), st.randoms(use_true_random=False), st.booleans())
def test_a_damaged_file_gives_a_result_or_a_refusal(header, random, as_prices):
    truth, step = three_days("2022-10-30")
    lines = [
        header.replace("load", "price"),
        *(LAYOUTS[header](start, step, kwh) for start, kwh in truth.items()),
    ]
    content = bytearray("\n".join(lines).encode())
    for _ in range(random.randint(1, 4)):
        at = random.randrange(len(content))
        content[at : at + random.randint(0, 9)] = random.choice(
            [b"", b"9", b";", b'"', b"\n", b"-", b"\xff", b"e99"]
        )
    try:
        values = read_prices(bytes(content)) if as_prices else load_from_bytes(bytes(content)).readings
    except InputError as refusal:
        assert "\n" not in str(refusal)
    else:
        assert np.isfinite(values).all()


@pytest.mark.parametrize(
    ("name", "mean", "negative"), [("1001_pvpc", 0.14680, 0), ("1739_surplus", 0.08568, 196)]
)
def test_esios_exports(name, mean, negative):
    prices = (
        read_prices(real(f"prices/esios_{name}_2023.csv").read_bytes())
        .tz_convert("Europe/Madrid")
        .loc["2023"]
    )
    assert (prices.mean(), (prices < 0).sum()) == pytest.approx((mean, negative), abs=1e-5)


@pytest.mark.parametrize(
    ("header", "price"), [("Precio (€/MWh)", "120,5"), ("price", "0,1205"), ("preu (cent/kWh)", "12,05")]
)
def test_price_units(header, price):
    content = f"time;{header}\n2023-06-14 10:00;{price}\n2023-06-14 11:00;{price}\n".encode()
    assert read_prices(content).tolist() == pytest.approx([0.1205] * 2)

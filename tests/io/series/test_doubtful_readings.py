"""A meter file that is not what it seems, or has odd values: refused with its cause, or read with a warning."""

import pytest

from tests.io.series.test_layouts import written
from urbanpv_core import InputError
from urbanpv_core.io.meters.reader import load_from_bytes


def plain(header, values=lambda r: r.use, step="h", days=3):
    return written(f"time,{header}", lambda r: f"{r.start:%Y-%m-%d %H:%M},{values(r)}", step, days=days)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: plain("Energy (kWh)", lambda r: r.pv), "what panels produce"),
        (
            lambda: plain("Power (W),Yield (kWh)", lambda r: f"{r.pv},{r.pv}"),
            "what panels produce",
        ),
        (lambda: plain("Precio (€/kWh)"), "seems to be a file of prices"),
        (lambda: plain("Consumo casa (kWh),Consumo coche (kWh)", lambda r: f"{r.use},2"), "which column"),
        (lambda: plain("Channel 1 (kWh),Channel 2 (kWh)", lambda r: f"{r.use},{r.pv}"), "which column"),
        (lambda: plain("value", step="15min"), "Is it Wh, kWh, W,? or kW"),
        (lambda: plain("Consumo (kWh)", step="2h"), "a row for every hour"),
        (lambda: plain("Consumo (kWh)", lambda r: -r.use), "cannot be a consumption"),
        (lambda: b"Fecha;Consumo\nayer;1\nhoy;2\n", "line 2: 'ayer' is not a date"),
        (
            lambda: written("Fecha;Tramo;kWh", lambda r: f"{r.start:%d/%m/%Y};{r.start.hour};1"),
            "no column of hours",
        ),
        (lambda: b"<html><table><tr><td>Fecha</td></tr></table></html>", "web page"),
    ],
)
def test_a_refusal_says_what_the_file_seems_to_be(content, cause):
    with pytest.raises(InputError, match=cause):
        load_from_bytes(content())


def test_a_few_impossible_values_are_left_out_and_counted():
    spoilt = {5: -1, 30: 65535}
    load = load_from_bytes(
        plain("Consumo (kWh)", lambda r: spoilt.get(r.start.day % 13 * 24 + r.start.hour, 0.5))
    )
    assert (load.total_kwh, load.warnings) == (
        35,
        ("2 impossible readings were left out, the first on 13 Jun 2025.",),
    )


@pytest.mark.parametrize(("flag", "hours", "fate"), [("R", 288, "were kept"), ("E", 96, "taken as missing")])
def test_a_week_of_zeros_is_an_empty_house_only_if_the_meter_was_read(flag, hours, fate):
    def line(r):
        return f"0,{flag}" if 15 <= r.start.day < 23 else "0.5,R"

    load = load_from_bytes(plain("Consumo (kWh),Metodo", line, days=12))
    assert (load.hourly.count(), fate in load.warnings[0]) == (hours, True)


def test_a_use_that_grows_through_each_day_is_no_count():
    load = load_from_bytes(plain("Consumo (kWh)", lambda r: 0.2 + r.start.hour / 20))
    assert (load.total_kwh, load.warnings) == (pytest.approx(3 * (24 * 0.2 + 276 / 20)), ())

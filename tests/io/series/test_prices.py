import pytest

from urbanpv_core import InputError
from urbanpv_core.io.series.prices import read_prices


def esios(*series):
    rows = [
        f"{indicator};PVPC;1;{zone};{value + hour};2023-01-01T{hour:02}:00:00+01:00"
        for indicator, zone, value in series
        for hour in range(3)
    ]
    return "\n".join(["id;name;geoid;geoname;value;datetime", *rows]).encode()


def test_an_esios_export_gives_the_mainlands_price_by_the_kwh():
    prices = read_prices(esios((1001, "Canarias", 200), (1001, "Península", 100)))
    assert prices.tolist() == pytest.approx([0.1, 0.101, 0.102])
    assert prices.index[0].isoformat() == "2022-12-31T23:00:00+00:00"


def test_two_series_in_one_export_are_refused():
    with pytest.raises(InputError, match="several series"):
        read_prices(esios((1001, "Península", 100), (1739, "Península", 50)))


@pytest.mark.parametrize(
    ("column", "value"), [("price", 0.12), ("price (EUR/MWh)", 120), ("precio (c€/kWh)", 12)]
)
def test_a_plain_table_in_each_unit(column, value):
    table = f"time,{column}\n2023-01-01 00:00,{value}\n2023-01-01 01:00,{value}\n"
    assert read_prices(table.encode()).tolist() == pytest.approx([0.12, 0.12])


def test_large_prices_with_no_unit_are_refused():
    with pytest.raises(InputError, match="does not say its unit"):
        read_prices(b"time,price\n2023-01-01 00:00,120\n2023-01-01 01:00,130\n")


@pytest.mark.parametrize(
    "content",
    [
        "MARGINALPDBC;\n" + "".join(f"2025;10;26;{n};7.5;{n // 4 if n > 96 else 60};\n" for n in range(1, 101)) + "*\n",
        "OMIE - Mercado de electricidad;Fecha Emisión :25/10/2025 - 13:10;;26/10/2025;Precio (EUR/MWh);;\n\n;"
        + "".join(f"H{n // 4 + 1}Q{n % 4 + 1};" for n in range(100))
        + "\nPrecio marginal en el sistema portugués (EUR/MWh);" + "7,50;" * 100
        + "\nPrecio marginal en el sistema español (EUR/MWh);" + "60,00;" * 96 + "24,00;" * 3 + "25,00;\n",
    ],
    ids=["marginalpdbc", "the day's report"],
)  # fmt: skip
def test_omies_quarters_are_spains_on_the_mainlands_clock(content):
    prices = read_prices(content.encode("cp1252"), "Atlantic/Canary")
    assert prices.tolist() == pytest.approx([0.06] * 24 + [0.02425])
    assert (prices.index[0].isoformat(), prices.attrs["warnings"]) == ("2025-10-25T22:00:00+00:00", ())

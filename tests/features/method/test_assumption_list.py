import pytest

from tests.support import SPAIN
from urbanpv_core.assumptions import bundled_names
from urbanpv_core.features.method.assumption_list import assumptions_in_words
from urbanpv_core.i18n import Texts, catalogue
from urbanpv_core.io.assumptions_file import read_assumptions


@pytest.mark.parametrize("name", bundled_names())
def test_every_assumption_is_listed(name):
    assumptions = read_assumptions(name)
    listed = assumptions_in_words(Texts(), assumptions).index
    assert all(key in listed or listed.str.startswith(f"{key}.").any() for key in assumptions.units)


def test_values_are_in_the_readers_words_and_units():
    table = assumptions_in_words(Texts("es"), SPAIN).replace("\u00a0", " ", regex=True)
    assert table.loc["market.vat"].tolist()[1:] == ["IVA", "21 %", "Estudio de Catarroja, tabla 4"]
    assert table.loc["production.losses.soiling"].tolist()[1:] == ["Pérdida: suciedad", "2 %", "PVWatts"]
    assert table.loc["tariffs.2.0TD.prices", "value"] == "0,149 · 0,129 · 0,118 €/kWh"
    assert table.loc["tariffs.2.0TD.seasons", "value"].startswith("0–8 h P3, 8–10 h P2, 10–14 h P1")


def test_an_assumption_with_no_wording_shows_as_it_is(monkeypatch):
    for key in ("name.finance.lifetime_years", "section.finance", "unit.years"):
        monkeypatch.delitem(catalogue("ca"), f"assumed.{key}")
    own = SPAIN.model_copy(update={"sources": SPAIN.sources | {"finance.lifetime_years": "my {own} survey"}})
    row = assumptions_in_words(Texts("ca"), own).loc["finance.lifetime_years"]
    assert row.tolist() == ["finance", "finance.lifetime_years", "25 years", "my {own} survey"]

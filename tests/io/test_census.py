from collections import defaultdict
from functools import cache

import pandas as pd
import pytest

from tests.support import real
from tools.made_up_files import census_table
from urbanpv_core import InputError, open_town
from urbanpv_core.io.buildings.provinces import province_of
from urbanpv_core.io.census import matching
from urbanpv_core.io.census.reader import CensusRow, read_census
from urbanpv_core.io.web import catastro_feeds
from urbanpv_core.town.build.home_demand import town_facts

FIGURES = 12_000, 2000, 400, 1000, 2100
NAMES = {
    "46019": "Alcúdia, l'",
    "46220": "Sagunt/Sagunto",
    "46999": "Resto de Valencia",
    "12033": "Cabanes",
    "17030": "Cabanes",
    "17160": "Sant Feliu de Guíxols",
    "08184": "Rubí",
    "07040": "Palma",
    "18159": "Píñar",
    "25040": "Balaguer",
    "36057": "Vigo",
    "48020": "Bilbao",
}
TABLE = census_table(
    *((code, name, {"48": "Bizkaia"}.get(code[:2], f"P{code[:2]}"), *FIGURES) for code, name in NAMES.items())
)


@pytest.fixture
def census(tmp_path):
    (tmp_path / "59531.csv").write_bytes(TABLE)
    return tmp_path / "59531.csv"


def test_the_dots_are_thousands(census):
    assert read_census(census)["48020"] == CensusRow("48020", "Bilbao", "Bizkaia", *FIGURES)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (b"2.100", b"2.1", "line 7: '2.1' is not a whole number"),
        (b"12.000", b"12", "cannot be right"),
        (b"Municipios", b"x", "table 59531"),
    ],
)
def test_a_table_that_a_spreadsheet_changed_is_refused(census, old, new, said):
    census.write_bytes(TABLE.replace(old, new))
    with pytest.raises(InputError, match=f"59531.csv: .*{said}"):
        read_census(census)


@pytest.mark.parametrize(
    ("name", "catastro", "places", "row"),
    [
        ("L ALCUDIA", "46019", (), "46019"),
        ("SAGUNTO   SAGUNT", "46222", (), "46220"),
        ("CABANES", "17033", (), "17030"),
        ("S FELIU GUIXOLS", "17170", (), "17160"),
        ("VIGO", "54057", (), "36057"),
        ("PALMA DE MALLORCA", "07040", (), "07040"),
        ("EMPERADOR", "46119", (), "46999"),
        ("Sagunt", "", (), "46220"),
        ("Bilbao", "", ("Bilbao", "Bizkaia", "España"), "48020"),
        ("RUBIO", "08184", (), None),
        ("EL PINAR", "18105", (), None),
        ("OS DE BALAGUER", "25196", (), None),
        ("Palma", "", ("Palma", "Cabo Delgado"), None),
    ],
)
def test_a_town_gets_its_own_row_or_none(census, name, catastro, places, row):
    found = town_facts([name], catastro, None, census, None, places).census_row
    assert (found and found.code) == row


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (("--name", "Cabanes", "--census", "FILE"), "12033 Cabanes or 17030 Cabanes; say which"),
        (("--census-code", "99001", "--census", "FILE"), "no town '99001'"),
        (("--census-code", "46019"), "needs the census"),
        (("--population", "0"), "above 0"),
    ],
)
def test_what_cannot_be_used_is_refused(cli, census, hamlet_file, weather_file, tmp_path, flags, said):
    flags = [census if flag == "FILE" else flag for flag in flags]
    code, _, errors = cli("build", hamlet_file, "--weather", weather_file, "--out", tmp_path / "town", *flags)
    assert (code, said in errors, (tmp_path / "town").exists()) == (2, True, False)


def test_the_command_takes_a_code_without_its_zero(cli, census, hamlet_file, weather_file, tmp_path):
    flags = "--census", census, "--census-code", "8184", "--out", tmp_path / "town"
    assert "census (08184 Rubí)" in cli("build", hamlet_file, "--weather", weather_file, *flags)[2]
    assert "© INE" in open_town(tmp_path / "town").manifest.credits


@pytest.mark.filterwarnings("ignore:Workbook contains no default style")
def test_catastros_towns_are_matched_and_none_to_anothers_row(monkeypatch):
    monkeypatch.setattr(matching, "_gists", cache(matching._gists))
    monkeypatch.setattr(matching.town_names, "words", cache(matching.town_names.words))
    monkeypatch.setattr(
        catastro_feeds, "_feed", lambda _: catastro_feeds._entries(real("catastro/ES.SDGC.BU.atom.xml"))
    )
    rows, near = read_census(real("demand/ine-59531.csv")), defaultdict(list)
    for row in rows.values():
        near[row.code[:2]].append(row)
    codes = pd.read_excel(real("catastro/catastro-to-ine-codes.xlsx"), dtype=str)
    truth, right = dict(zip(codes.iloc[:, 1], codes.iloc[:, 0], strict=True)), []
    for town in catastro_feeds.municipalities():
        if town.code in truth:
            found = [
                row.code for row in matching.rows_called(near[province_of(town.code)], town.name, town.code)
            ]
            assert found in ([], [truth[town.code]]), town
            right += [bool(found)] * (truth[town.code] in rows)
    assert len(right) > 2800
    assert sum(right) >= 0.97 * len(right)

"""Lists of buildings as councils and communities keep them. Each yearly use is worked out by hand."""

import pytest
from shapely import box

from tests.replay import zipped
from tests.support import scene
from urbanpv_core import InputError, Member
from urbanpv_core.features.community import parse_members
from urbanpv_core.features.planning import known_demand, own_list
from urbanpv_core.resources import ROOT
from urbanpv_core.town.building_list import list_notes, read_list

HALL, GYM, FARM = "2296502YK3729N", "2594309YK3729S", "000100200YK38A"
MONTHS = "ene;feb;mar;abr;may;jun;jul;ago;sep;oct;nov;dic"


@pytest.fixture(scope="module")
def town():
    doors = {HALL: "Plaça Església 1", GYM: "Carrer Major 12", FARM: "Carrer Major 14"}
    return scene(
        *(
            {"id": name, "address": door, "geometry": box(30 * n, 0, 30 * n + 20, 20), "height": 6}
            for n, (name, door) in enumerate(doors.items())
        )
    )


def content_of(given):
    if given.startswith("l0"):
        return next((ROOT / "tests" / "fixtures" / "lists").glob(f"{given}_*")).read_bytes()
    return given.replace("@", HALL).encode("cp1252")


@pytest.mark.parametrize(
    ("given", "kwh", "said"),
    [
        ("l01", 47_650, "mean"),
        ("Exercici;Ref. cat.;CUPS;Consum kWh\n2023;@;A;100\n2023;@;B;10\n2024;@;A;300\n2024;@;B;30\n", 220, "mean"),
        ("id,kWh 2023,kWh 2024,kWh 2026\n@,1000,3000,700\n", 2000, "mean"),
        ("Consumos (kWh)\nid;2023;2024\n@;1000;3000\n", 2000, "mean"),
        ("id,year,kwh\n@,2025,1000\n@,2026,400\n", 1000, "2026"),
        ("id;Año;kWh\n@;2.023;1000\n@;2.024;3000\n", 2000, "mean"),
        ("id;Nombre;Año;kWh\n@;Escuela;1950;4000\n@;Gimnasio;1990;1000\n", 5000, "added"),
        ("id;Periodicidad;kWh\n@0001AB;bimestral;100\n@0002CD;Mensual;100\n", 1800, "Periodicidad"),
        ("id;Días;kWh\n@;73;1000\n", 5000, "Días"),
        ("id;Consumo 6 meses (kWh)\n@;1000\n", 2000, "multiplied by 2"),
        ("id;Periodo;kWh\n@;1T 2024;100\n@;2T 2024;300\n", 800, "less than a year"),
        ("id;Calefacción eléctrica kWh;Consumo total kWh\n@;10;1000\n", 1000, "not used: Calefacción"),
        ("l02", 28_920, "multiplied by 6"),
        ("id,Monthly use (kWh)\n@,100\n", 1200, "multiplied by 12"),
        ("id;Consum trimestral\n;MWh\n@;1,5\n", 6000, "multiplied by 4"),
        ("id;Consumo\n;kWh/mes\n@;100\n", 1200, "multiplied by 12"),
        (f"id;{MONTHS}\n@{';100' * 12}\n", 1200, "added"),
        ("id;Año;Mes;kWh\n@;2024;enero;100\n@;2024;febrero;300\n", 2400, "less than a year"),
        ("id;Fecha;kWh\n@;15/01/2024;100\n@;15/03/2024;100\n@;15/05/2024;100\n", 600, "less than a year"),
        ("id;Desde;Hasta;kWh;Importe\n@;01/01/2025;14/03/2025;730;1\n@;15/03/2025;26/05/2025;730;1\n", 3650, "less"),
        ("id;kWh P1;kWh P2;kWh P3\n@;100;200;300\n", 600, "added"),
        ("id;kWh punta;kWh valle;Total kWh\n@;100;200;300\n", 300, "Total kWh"),
        ("id;Consumo gas (kWh);Consumo eléctrico (kWh)\n@;9000;4000\n", 4000, "Consumo gas"),
        ("id;Suministro;kWh\n@;Gas natural;9000\n@;Electricidad;4000\n", 4000, "line 2"),
        ("id,Consumption,Unit\n@,90,m3\n@,4,MWh\n", 4000, "line 2"),
        ("id,Annual consumption\n@,4000\n", 4000, "read as kWh"),
        ("id;Consum elèctric;Potència (kW);Cost (€)\n@;4000;15;900\n", 4000, "read as kWh"),
        ("id;nombre;kWh\n@;Ajuntament;85.000\n", 85_000, "thousands"),
        ("id;lat;kWh\n@0001AB;39.47;1.085.000\n@0002CD;39.47;900\n", 1_085_900, "added"),
        ("sep=;\nEdificis\n\nREF. CADASTRAL;Consum (kWh/any)\n2296502yk3729n;4000\nTotal;4000\n", 4000, "kWh/any"),
    ],
)  # fmt: skip
def test_a_years_electricity(town, given, kwh, said):
    content = content_of(given)
    assert own_list(town, content).known_kwh == {
        HALL: pytest.approx(kwh, rel=0.015 if "/20" in given else 1e-9)
    }
    assert known_demand(town, content)[0] == own_list(town, content).known_kwh
    assert said in " ".join(list_notes(town, content))


def test_a_use_with_no_unit_is_read_as_kwh(town):
    assert own_list(town, content_of("l04")) == (
        {HALL: "Ajuntament", GYM: "Pavello"},
        {HALL: 48_200, GYM: 9100},
        [],
    )
    assert "Consumo anual states no unit, and was read as kWh." in list_notes(town, content_of("l04"))


@pytest.mark.parametrize(
    ("given", "column"),
    [
        ("l03", "Consumo gas"),
        ("id;Consum tèrmic anual kWh\n@;100\n", "Consum tèrmic"),
        ("id,Heating oil (kWh),Water use (m3)\n@,100,3\n", "Heating oil"),
    ],
)
def test_gas_is_not_taken_for_electricity(town, given, column):
    assert own_list(town, content_of(given)).known_kwh == {}
    assert any(column in note and "not electricity" in note for note in list_notes(town, content_of(given)))
    with pytest.raises(InputError, match=f"{column}.*not electricity"):
        known_demand(town, content_of(given))


@pytest.mark.parametrize(
    "given",
    [
        "id;Dirección;Nombre\n@;;Ajuntament\n;C/ Major, 12;Pavelló\n",
        "Adreca,Equipament\nPl. Esglesia 1,Ajuntament\nMajor 12,Pavelló\n",
        "ID;Calle;Número;Edificio\n1;Plaza Església;1;Ajuntament\n2;Major;12;Pavelló\n",
    ],
)
def test_a_building_is_found_by_its_address(town, given):
    for content in (content_of(given), zipped({"a.csv": content_of(given)})):
        rows = read_list(content, town).rows
        assert dict(zip(rows["id"], rows["name"], strict=True)) == {HALL: "Ajuntament", GYM: "Pavelló"}


def test_a_reference_may_be_typed_with_spaces(town):
    assert read_list(b"2296502 YK3729N 0001 AB\n", town).rows["id"].tolist() == [HALL]


def test_a_list_may_be_bare_addresses(town):
    assert read_list(b"Major 12\nCarrer Major 14\n", town).rows["id"].tolist() == [GYM, FARM]


def test_a_total_beside_gas_is_asked_about():
    with pytest.raises(InputError, match="Total kWh may include other energy"):
        read_list(b"id,Gas kWh,Total kWh\na,1,3\n")


def test_no_row_or_column_is_dropped_in_silence(town):
    content = content_of("id;address;name;Teléfono\n@;;A;1\n;;Lost;2\n;Major;Vague;3\n")
    notes = " ".join(list_notes(town, content))
    assert "Teléfono" in notes and "no single building of this town: 3, 4." in notes
    assert own_list(town, content).unknown_ids == ["Major"]


@pytest.mark.parametrize(
    ("given", "member"),
    [
        ("l05", Member(FARM, name="Socio 1")),
        ("l06", Member(FARM, name="Member 1")),
        ("Dirección;Socio;Uso;Contadores\nMajor 14;Ana;vivienda;2\n", Member(FARM, "residential", 2, name="Ana")),
        ("Adreça;Nom;Ús;Consum mensual (kWh)\nMajor 14;Pau;comerç;100\n", Member(FARM, "tertiary", None, 1200, "Pau")),
        ("RC;Titular;Año;kWh\n@0001AB;Eva;2023;100\n@0001AB;Eva;2024;300\n", Member(HALL, None, None, 200, "Eva")),
    ],
)  # fmt: skip
def test_members_are_read_as_the_councils_list_is(town, given, member):
    assert parse_members(content_of(given), town, {}.get) == [member]


def test_the_command_says_what_it_understood(cli, hamlet, tmp_path):
    (path := tmp_path / "list.csv").write_text("id;kWh bimestral;Notas\n007;5000;x\n")
    code, _, said = cli("run", hamlet.folder, "--only", path, "--out", tmp_path / "out.csv")
    assert code == 0 and "multiplied by 6" in said and "Notas" in said

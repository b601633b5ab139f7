import os

import pandas as pd
import pytest

from tests.replay import EMPERADOR, SOURCES, boundary, replaying
from tests.support import real
from tools.driver import free_port
from urbanpv_core import InputError, open_town
from urbanpv_core.features.add_town.town_finder import find_towns
from urbanpv_core.i18n import Texts
from urbanpv_core.io.web import catastro_feeds, nominatim, overpass, pvgis, settings

ZIP = "A.ES.SDGC.BU.46119.zip"
BOUNDS = (-0.5, 39.3, -0.3, 39.5)
SQUARE = "".join(
    f'<node id="{i}" lon="{8 + x * 2e-4}" lat="{45 + y * 2e-4}"/>'
    for i, (x, y) in enumerate([(0, 0), (1, 0), (1, 1), (0, 1)], 1)
)
OVERPASS = (
    '<?xml version="1.0" encoding="UTF-8"?><osm version="0.6" generator="Overpass API"><note>ODbL</note>'
    f'<meta osm_base="2026-01-01T00:00:00Z" areas="2026-01-01T00:00:00Z"/>{SQUARE}<way id="7">'
    + "".join(f'<nd ref="{node}"/>' for node in "12341")
    + '<tag k="building" v="house"/></way></osm>\n'
).encode()


@pytest.fixture(params=SOURCES)
def services(request, monkeypatch, tmp_path, clock):
    with replaying(SOURCES[request.param]() | {"/overpass/interpreter": OVERPASS}) as server:
        for name, value in (server.settings | {"URBANPV_HOME": str(tmp_path / "home")}).items():
            monkeypatch.setenv(name, value)
        yield server


#: For the tests that are about the real feed's own spellings.
real_feed = pytest.mark.parametrize("services", ["real"], indirect=True)


def kept(tmp_path):
    return sorted(path.name for path in (tmp_path / "home").rglob("*") if path.is_file())


def test_a_name_gives_a_town_through_every_failure_and_then_needs_no_network(services, cli, tmp_path):
    services.faults["BU.atom.xml"] = ["html", 504]
    services.faults["bu.atom_46.xml"] = ["cut, with no length", "dropped"]
    services.faults[ZIP] = [429, "cut", "html"]
    services.faults["tmy"] = [429, "html", "cut, with no length"]
    code, out, said = cli("fetch", "emperador", "--out", tmp_path / "town")
    assert (code, out) == (0, "")
    assert "Emperador, Valencia" in said and "25% weather" in said
    assert not any(services.faults.values())

    town = open_town(tmp_path / "town")
    assert (town.name, len(town.ids)) == ("Emperador", 67)
    assert town.manifest.credits == (
        "© Dirección General del Catastro",
        "PVGIS © European Union",
        "© INE",
    )
    assert town.buildings["address"][0] == "Calle Major 8; Calle Major 10; Plaza de España"
    site = services.asked("tmy")[0]
    assert (float(site["lat"]), float(site["lon"])) == pytest.approx((39.554, -0.340), abs=0.003)
    assert all(agent.startswith("urbanpv") for *_, agent in services.requests)

    services.requests.clear()
    assert cli("fetch", "46119", "--out", tmp_path / "again")[0] == 0
    assert services.requests == []


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        ("CATARROJA ", "46096"),
        *(
            (name, "46019")
            for name in ("l'Alcúdia", "Alcúdia (L')", "Alcudia, L’", "alcudia", "Alcúdia (L'), València")
        ),
        ("València", "46900"),
        ("Buñol", "46079"),
        ("Puçol", "46207"),
        *((name, "46222") for name in ("Sagunt", "Sagunto", "Sagunt/Sagunto")),
        ("Alboraya", "46013"),
        ("Riba-roja de Túria", "46216"),
        ("la Font d'en Carròs", "46129"),
        ("Xodos", "12055"),
        ("Cabanes, Girona", "17033"),
        ("Cabanes (Castelló)", "12033"),
    ],
)
@real_feed
def test_a_name_is_found_however_it_is_spelt(services, typed, code):
    assert [(place.code, place.suggested) for place in find_towns(typed)] == [(code, False)]


@real_feed
def test_towns_of_the_real_feed_are_found_by_the_name_that_we_show(services, monkeypatch):
    towns = catastro_feeds.municipalities()
    monkeypatch.setattr(catastro_feeds, "municipalities", lambda: towns)
    codes = [town.code for town in towns if town.province == "Valencia"]
    assert len(codes) == 266
    for code in codes[::5]:
        assert [place.code for place in find_towns(find_towns(code)[0].full_name)] == [code]


@pytest.mark.parametrize(
    ("typed", "listed"),
    [
        ("Cabanes", ["12033  Cabanes, Castellón", "17033  Cabanes, Girona"]),
        ("Albalat", ["46008  Albalat de la Ribera", "46009", "46010"]),
        ("Catarrosa", ["46096  Catarroja"]),
        ("Xyzzy", ["no town called Xyzzy"]),
    ],
)
@real_feed
def test_a_doubtful_name_gives_a_list_and_no_town(services, cli, tmp_path, typed, listed):
    code, _, said = cli("fetch", typed, "--out", tmp_path / "town")
    assert code == 2 and all(line in said for line in listed)
    assert not (tmp_path / "town").exists()


@pytest.mark.parametrize(("code", "encoding"), [("46019", "utf-8"), ("46079", "utf-8"), ("46079", "latin-1")])
def test_links_with_spaces_and_tildes(services, code, encoding):
    services.path_encoding = encoding
    assert catastro_feeds.download_buildings(code).read_bytes() == services.files[EMPERADOR]


def test_elsewhere_comes_from_openstreetmap(services, cli, tmp_path):
    point = {**boundary("Poirino", "a hamlet", 3, "IT-21"), "osm_type": "node"}
    services.places["Poirino"] = [
        boundary("Poirino", "Piemonte", 1, "IT-21"),
        boundary("Poirino", "Ohio", 2, "US-OH"),
        point,
    ]
    code, _, said = cli("fetch", "Poirino", "--out", tmp_path / "town")
    assert code == 2 and "relation/2  Poirino, Ohio" in said and "hamlet" not in said

    services.faults["interpreter"] = [429, 504, "remark"]
    assert (
        cli(
            "fetch",
            "Poirino",
            "--choose",
            "relation/1",
            "--assumptions",
            "flat-example",
            "--out",
            tmp_path / "town",
        )[0]
        == 0
    )
    town = open_town(tmp_path / "town")
    assert (town.name, list(town.ids), town.manifest.timezone) == ("Poirino", ["way/7"], "Europe/Rome")
    assert "© OpenStreetMap contributors" in town.manifest.credits
    assert "relation(1);map_to_area" in services.asked("interpreter")[0]["data"]
    assert len(services.asked("search")) == 1


def test_a_navarrese_namesake_is_not_taken_from_catastro(services):
    services.places["Cabanes, Navarra"] = [boundary("Cabanes", "Navarra", 5, "ES-NC")]
    assert [place.code for place in find_towns("Cabanes, Navarra")] == ["relation/5"]


@real_feed
def test_an_old_name_leads_back_to_catastro(services):
    services.places["Játiva"] = [boundary("Xàtiva", "España", 5, "ES-VC")]
    assert [place.code for place in find_towns("Játiva")] == ["46147", "relation/5"]


@real_feed
def test_the_name_shown_keeps_the_user_s_accents(services):
    typed = ("puçol", "la font d'en carròs", "Alcúdia (L')", "46222")
    shown = ["Puçol", "La Font d'En Carròs", "L'Alcudia", "Sagunto / Sagunt"]
    assert [find_towns(name)[0].name for name in typed] == shown


def test_when_catastro_is_down_only_foreign_towns_go_to_openstreetmap(services):
    services.faults["BU.atom.xml"] = [403, 403]
    services.places["Lyon"] = [boundary("Lyon", "France", 1, "FR-ARA")]
    services.places["Silla"] = [boundary("Silla", "España", 2, "ES-VC")]
    assert find_towns("Lyon")[0].code == "relation/1"
    with pytest.raises(InputError, match=r"HTTP 403.* data centres"):
        find_towns("Silla")


def test_pauses_grow_and_obey_the_server_and_nothing_is_left_half_written(services, clock, tmp_path):
    services.faults[ZIP] = [429, "busy for a minute", "cut", "html"]
    with pytest.raises(InputError, match="something other than the data"):
        catastro_feeds.download_buildings("46119")
    assert clock == [30, 60, 20]
    assert kept(tmp_path) == ["feed.xml", "feed.xml"]


def test_a_refusal_is_not_retried_and_gives_the_service_s_reason(services):
    services.faults["tmy"] = [400]
    with pytest.raises(InputError, match="Location over the sea"):
        pvgis.download_typical_year(40, 3)
    assert len(services.asked("tmy")) == 1


def test_a_town_with_no_mapped_buildings_says_so(services):
    services.files["/overpass/interpreter"] = b'<osm version="0.6"><note>ODbL</note></osm>'
    with pytest.raises(InputError, match="no buildings"):
        overpass.download_buildings("relation/1")


def test_an_old_copy_is_renewed_or_else_used_and_a_damaged_one_is_replaced(services):
    path = pvgis.download_typical_year(45, 8)
    whole = path.read_bytes()
    os.utime(path, (0, 0))
    services.faults["tmy"] = [503]
    assert pvgis.download_typical_year(45, 8).stat().st_mtime == 0
    assert pvgis.download_typical_year(45, 8).stat().st_mtime > 0
    path.write_bytes(whole[:100])
    assert pvgis.download_typical_year(45, 8).read_bytes() == whole


def test_a_town_is_built_without_its_addresses_if_they_fail(services, cli, tmp_path, weather_file):
    services.faults["AD.46119.zip"] = [404]
    code, _, said = cli("fetch", "Emperador", "--weather", weather_file, "--out", tmp_path / "town")
    assert code == 0 and "built without addresses" in said
    assert services.asked("tmy") == []


def test_a_survey_reaches_the_build(services, cli, tmp_path):
    code, _, said = cli(
        "fetch", "Emperador", "--lidar", real("lidar/sevilla/PlazaNueva.laz"), "--out", tmp_path / "town"
    )
    assert code == 2 and "PlazaNueva.laz" in said  # Seville's points are far from Emperador.


def test_with_no_network_it_says_what_to_download(monkeypatch, clock, cli, tmp_path):
    for service in ("CATASTRO", "PVGIS", "GEOCODER", "OVERPASS"):
        monkeypatch.setenv(f"URBANPV_{service}", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("URBANPV_HOME", str(tmp_path / "home"))
    code, _, said = cli("fetch", "Catarroja", "--out", tmp_path / "town")
    assert code == 2 and said.count("\n") == 1
    assert all(
        each in said for each in ("cannot be reached", "A.ES.SDGC.BU", "catastro.hacienda", "pvg_tools")
    )
    assert sum(clock) < 10 and kept(tmp_path) == []
    with pytest.raises(InputError) as refusal:
        find_towns("Catarroja")
    assert Texts("es").message(refusal.value).endswith(": no se puede conectar")


def test_the_geocoder_asks_once_a_second_and_keeps_no_address(services, clock, tmp_path):
    services.places["major 8"] = [{"lat": "39.4", "lon": "-0.41"}]
    found = [nominatim.geocode(query, BOUNDS) for query in ("Major 8", "nowhere", " major  8", "elsewhere")]
    assert found == [(39.4, -0.41), None, (39.4, -0.41), None]
    assert clock == [0, 1, 1, 1] and kept(tmp_path) == []
    asked = services.asked("search")[0]
    assert (asked["viewbox"], asked["bounded"]) == ("-0.50000,39.30000,-0.30000,39.50000", "1")


def test_the_geocoder_fails_clearly_and_can_be_turned_off(services, monkeypatch):
    services.faults["search"] = [429, "html"]
    for _ in range(2):
        with pytest.raises(InputError, match="cannot be reached"):
            nominatim.geocode("a", BOUNDS)
    assert nominatim.enabled() and nominatim.geocode("a", BOUNDS) is None
    monkeypatch.setenv("URBANPV_GEOCODER", "off")
    assert not nominatim.enabled()
    with pytest.raises(InputError, match="off"):
        nominatim.geocode("b", BOUNDS)


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("Alcúdia (L')", [("46019", False)]),
        ("bunol, València", [("46079", False)]),
        ("Cabanes", [("12033", False), ("17033", False)]),
        ("Catarrosa", [("46096", True)]),
    ],
)
def test_accents_articles_namesakes_and_slips(services, typed, found):
    assert [(town.code, town.suggested) for town in find_towns(typed)] == found


@pytest.mark.parametrize(
    ("name", "source", "said"),
    [("Buñol", "census", "census (46077 Buñol)"), ("Emperador", "province", "villages (Valencia/València)")],
)
def test_the_census_is_downloaded_and_matched_by_name(services, cli, tmp_path, name, source, said):
    code, _, errors = cli("fetch", name, "--out", tmp_path / "town")
    assert (code, open_town(tmp_path / "town").manifest.home_demand.source) == (0, source)
    assert said in errors


def test_a_town_is_built_without_the_census_and_says_so(services, cli, tmp_path):
    services.faults["59531.csv"] = ["html"] * 4
    code, _, errors = cli("fetch", "Buñol", "--population", 120, "--out", tmp_path / "town")
    assert (code, open_town(tmp_path / "town").manifest.home_demand.source) == (0, "population")
    assert "The census could not be had" in errors


def test_offline_turns_off_each_service_that_has_no_setting(monkeypatch):
    monkeypatch.setenv("URBANPV_PVGIS", "http://127.0.0.1:9/pvgis")
    assert [settings.address_of(name) for name in ("INE", "CATASTRO", "PVGIS")] == [
        None,
        None,
        "http://127.0.0.1:9/pvgis",
    ]


@pytest.fixture
def real_index(services, monkeypatch):
    services.files["/INSPIRE/buildings/ES.SDGC.BU.atom.xml"] = real(
        "catastro/ES.SDGC.BU.atom.xml"
    ).read_bytes()
    towns = catastro_feeds.municipalities()
    monkeypatch.setattr(catastro_feeds, "municipalities", lambda: towns)
    return towns


@real_feed
def test_every_town_of_the_real_index_is_found_by_its_name_with_its_true_province(real_index):
    codes = pd.read_excel(real("catastro/catastro-to-ine-codes.xlsx"), dtype=str).dropna(subset="PROVINCIA")
    province = dict(zip(codes["CÓDIGO CATASTRO"], codes["PROVINCIA"], strict=True))
    by_office = {code[:2]: name for code, name in province.items()}
    assert len(real_index) == 7611
    for town in real_index:
        true = province.get(town.code, by_office[town.code[:2]])
        found = {place.code: place for place in find_towns(f"{town.name.title()}, {true}")}
        assert not found[town.code].suggested and found[town.code].full_name.upper().endswith(true)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("Vigo, Pontevedra", "Vigo, Pontevedra"),
        ("Catarroja, Valencia, España", "Catarroja, Valencia"),
        ("Gijón (Asturias)", "Gijón, Asturias"),
        ("Sóller, Mallorca", "Sóller, Illes Balears"),
        ("Saus, Camallera i Llampaies", "Saus, Camallera i Llampaies, Girona"),
        ("San Martín de la Vega del Alberche", "San Martín de la Vega del Alberche, Ávila"),
        ("Hondón de las Nieves", "Hondón de las Nieves, Alicante"),
    ],
)
@real_feed
def test_offices_countries_and_cut_names(real_index, typed, shown):
    assert [(place.full_name, place.suggested) for place in find_towns(typed)] == [(shown, False)]


@real_feed
def test_a_run_of_spaces_in_a_link_is_sent_as_one(services):
    services.files["/INSPIRE/Buildings/46/46222-SAGUNTO SAGUNT/A.ES.SDGC.BU.46222.zip"] = services.files[
        EMPERADOR
    ]
    assert catastro_feeds.download_buildings("46222").read_bytes() == services.files[EMPERADOR]
    assert len(services.asked("46222.zip")) == 1

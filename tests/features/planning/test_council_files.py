import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support import frame, real
from urbanpv_core import InputError
from urbanpv_core.features.planning.boundaries import holds_boundaries, read_boundaries
from urbanpv_core.features.planning.building_lists import read_ids, read_yearly_kwh
from urbanpv_core.io.meters.sector_profile import read_sector_profile

MADRID = "Europe/Madrid"
AREAS = frame(
    {"NOMBRE": "L'Horta Vella", "geometry": shapely.box(0, 0, 100, 100)},
    {"NOMBRE": None, "geometry": shapely.box(100, 0, 300, 100)},
).to_crs(25830)


def saved(tmp_path, suffix, without=""):
    AREAS.to_file(tmp_path / f"areas{suffix}")
    if suffix != ".shp":
        return (tmp_path / f"areas{suffix}").read_bytes()
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for path in tmp_path.glob("areas.*"):
            if path.suffix != without:
                archive.write(path, f"Barris/{path.name}")
    return packed.getvalue()


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp"])
def test_boundaries_keep_their_names_and_place(tmp_path, suffix):
    content = saved(tmp_path, suffix)
    areas = read_boundaries(content)
    assert holds_boundaries(content)
    assert list(areas.index) == ["L'Horta Vella", "#2"]
    assert areas.to_crs(25830).total_bounds == pytest.approx(AREAS.total_bounds)
    with pytest.raises(InputError):
        read_boundaries(content[: len(content) // 2])


def test_boundaries_need_a_coordinate_system(tmp_path):
    for content in (
        saved(tmp_path, ".shp", without=".prj"),
        AREAS.set_crs(None, allow_override=True).to_json().encode(),
    ):
        with pytest.raises(InputError, match="coordinate system"):
            read_boundaries(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"type": "Point", "coordinates": [0, 39]}', "must be polygons"),
        (b'{"type": "FeatureCollection", "features": []}', "cannot be read|no areas"),
        (b"[1, 2]", "cannot be read"),
        (b"<kml></kml>", "cannot be read"),
        (b"", "cannot be read"),
    ],
)
def test_what_is_not_a_boundary_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_boundaries(content)


def test_a_cadastral_reference_wins_over_a_row_number():
    table = "Catàleg\nID;Ref. catastral;Nom\n1;007;Església\n2;008;Molí\n".encode("cp1252")
    assert read_ids(table) == ["007", "008"]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("id,consumo\na,1", "yearly kWh"),
        ("id,kwh_mes\na,1", "yearly kWh"),
        ("id,kwh 2023,kwh 2024\na,1,2", "keep one"),
        ("id,kwh\na,-1", "line 2: -1"),
        ("id,kwh\na,1\n,2", "line 3 has a consumption but no id"),
        ("id,kwh\na,1\na,1", "line 3 is a copy"),
        ("id;kwh\na;3.500", "decimals or thousands"),
    ],
)
def test_doubtful_consumption_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        read_yearly_kwh(table.encode())


@pytest.mark.filterwarnings("ignore:Print area")
@pytest.mark.parametrize(("sector", "column"), [("residential", 3), ("industrial", 4)])
def test_red_electricas_workbook(sector, column):
    path = real("profiles/perfiles_iniciales_2021.xlsx")
    profile = read_sector_profile([path.read_bytes()], sector, MADRID)
    sheet = pd.read_excel(path, sheet_name=1, header=1)
    days = np.reshape(profile.hourly, (365, 24)) / sum(profile.hourly)
    for day, month, date in ((14, 1, 15), (195, 7, 15), (364, 12, 31)):
        printed = sheet[(sheet["Mes"] == month) & (sheet["Día"] == date)].iloc[:, column]
        assert days[day] == pytest.approx(printed / sheet.iloc[:, column].sum(), rel=1e-4)
    assert profile.weekdays.startswith("456")


def test_one_of_red_electricas_months_is_not_a_year():
    with pytest.raises(InputError, match="covers 30 days"):
        read_sector_profile([real("profiles/PERFF_202106.gz").read_bytes()], "residential", MADRID)


def test_twelve_monthly_files_of_a_leap_year_in_any_order():
    starts = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h", tz=MADRID)
    header = "AÑO;MES;DIA;HORA;VERANO(1)/INVIERNO(0);COEF. PERFIL P2.0TD;COEF. PERFIL P3.0TD;RESERVADO;\n"
    months = dict.fromkeys(range(12, 0, -1), header)
    for start, end in zip(starts, starts + pd.Timedelta(hours=1), strict=True):
        value = 0.0003 if start.hour == 12 else 0.0001
        months[start.month] += (
            f"{start:%Y;%m;%d};{end.hour or 24};{int(bool(end.dst()))};0.5;{value:.12f};;\n"
        )
    files = [gzip.compress(text.encode("cp1252")) for text in months.values()]
    profile = read_sector_profile(files, "tertiary", MADRID)
    day = np.where(np.arange(24) == 12, 3, 1) * 24 / 26
    assert np.reshape(profile.hourly, (365, 24)) == pytest.approx(np.tile(day, (365, 1)), abs=1e-4)
    assert profile.weekdays[57:60] == "124"  # 27 and 28 February, and 1 March


def test_a_plain_table_from_june_to_june_is_put_in_calendar_order():
    times = pd.date_range("2022-06-01", "2023-05-31 23:00", freq="h", tz=MADRID)
    table = pd.DataFrame({"time": times.map(pd.Timestamp.isoformat), "load_kwh": times.month})
    profile = read_sector_profile([table.to_csv(index=False).encode()], "other", MADRID)
    assert profile.hourly[-1] / profile.hourly[0] == pytest.approx(12, rel=1e-3)
    assert (profile.weekdays[0], profile.weekdays[-1]) == ("6", "5")  # 1 January 2023 and 31 December 2022

import gzip

import numpy as np
import pandas as pd
import pytest

from tests.support import real
from urbanpv_core import InputError
from urbanpv_core.helpers.clock import model_year
from urbanpv_core.io.meters.sector_profile import read_sector_profile

MADRID = "Europe/Madrid"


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


@pytest.mark.parametrize(("sector", "noon"), [("residential", 2), ("tertiary", 5)])
def test_a_made_up_workbook_with_its_year_in_the_title(tmp_path, sector, noon):
    hours = model_year(2021, MADRID)
    numbered = pd.Series(1, hours).groupby(hours.date).cumsum()
    columns = {"Mes": hours.month, "Día": hours.day, "Hora": numbered.to_numpy()}
    columns |= {
        name: np.where(hours.hour == 12, peak, 1.0)
        for name, peak in (("P2.0TD,0m,d,h", 2), ("P3.0TD,0m,d,h", 5))
    }
    with pd.ExcelWriter(path := tmp_path / "profiles.xlsx") as workbook:
        pd.DataFrame([["Perfiles 2021"]]).to_excel(workbook, header=False, index=False)
        pd.DataFrame(columns).to_excel(workbook, startrow=1, index=False)
    profile = read_sector_profile([path.read_bytes()], sector, MADRID)
    july_day = np.reshape(profile.hourly, (365, 24))[195]
    assert july_day / july_day[0] == pytest.approx([1] * 12 + [noon] + [1] * 11, rel=1e-5)
    assert profile.weekdays.startswith("456")  # 2021 began on a Friday.

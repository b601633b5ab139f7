"""python -m tests.io.damage FOLDER KIND ROUNDS [SEED]: damage a sample of each format, and read it.

A process of its own, so that its memory and processor time can be capped, and a crash inside a library is seen.
Each case is kept in FOLDER, and named before it is read.
"""

import gzip
import json
import random
import re
import signal
import sys
import traceback
import warnings
from pathlib import Path

import osmium
import pandas as pd
import shapely

from tests.io.series.test_cases import case as case_file, old_workbook
from tests.io.series.test_layouts import PORTALS, USE
from tests.io.series.test_possible_readings import PRODUCTION, WRAPPED_USE
from tests.io.test_kinds import FILES
from tests.replay import DOORS, addresses_gml, zipped
from tests.support import VALENCIA, frame
from tools.made_up_files import weather_table
from urbanpv_core import InputError, monitor, read_load
from urbanpv_core.geometry.site import localise
from urbanpv_core.helpers.clock import model_year
from urbanpv_core.io.buildings.reader import read_buildings
from urbanpv_core.io.kinds import PLACES, identify
from urbanpv_core.io.weather.reader import read_weather
from urbanpv_core.solar.year import hourly_weather

MAX_BYTES, MAX_SECONDS = 2 << 30, 10
_ODD = [
    b"",
    b"-1",
    b"0",
    b"1e308",
    b"NaN",
    b"99999999999999999999",
    b"null",
    b"[]",
    b"{}",
    b'"x"',
    b"\xff\x00",
    b"-",
]
_POWER_NAMES = {
    **{"ghi": "ALLSKY_SFC_SW_DWN", "dni": "ALLSKY_SFC_SW_DNI", "dhi": "ALLSKY_SFC_SW_DIFF"},
    **{"temp_air": "T2M", "wind_speed": "WS10M"},
}
_HOURS = model_year(2026, "Europe/Madrid")


def damaged(content: bytes, rng: random.Random) -> bytes:
    """Cut, overwritten, shortened or stuttering; or with a word or number replaced by an odd one."""
    at = rng.randrange(min(len(content), rng.choice([100, 1000, len(content), len(content)])))
    span = rng.choice([1, 4, 50, 2000])
    words = list(re.finditer(rb'-?\d+(?:\.\d+)?|"[^"\n]*"|\[[^\[\]]*\]', content[at : at + 3000]))
    match rng.choice(["cut", "noise", "full", "gap", "stutter", *["word"] * 3 * bool(words)]):
        case "cut":
            return content[:at]
        case "noise":
            return content[:at] + rng.randbytes(span) + content[at + span :]
        case "full":
            return content[:at] + b"\xff\xff\xff\x7f" + content[at + 4 :]
        case "gap":
            return content[:at] + content[at + span :]
        case "stutter":
            return content[:at] + content[at : at + span] * rng.choice([1, 500]) + content[at:]
    start, end = rng.choice(words[:20]).span()
    return content[: at + start] + rng.choice(_ODD) + content[at + end :]


def _catastro_gml(kind: str, suffix: str) -> bytes:
    ring = "728500 4381500 728510 4381500 728510 4381510 728500 4381510 728500 4381500"
    members = "".join(
        f'<gml:featureMember><bu:{kind} gml:id="ES.SDGC.BU.{reference}{suffix}"><bu:localId>{reference}{suffix}'
        "</bu:localId><bu:currentUse>1_residential</bu:currentUse><bu:numberOfFloorsAboveGround>2"
        '</bu:numberOfFloorsAboveGround><bu:geometry><gml:Polygon srsName="urn:ogc:def:crs:EPSG::25830">'
        f"<gml:exterior><gml:LinearRing><gml:posList>{ring}</gml:posList></gml:LinearRing></gml:exterior>"
        f"</gml:Polygon></bu:geometry></bu:{kind}></gml:featureMember>"
        for reference in (DOORS[0][0], "B")
    )
    names = 'gml:id="ES.SDGC.BU" xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:bu="urn:bu"'
    return f'<?xml version="1.0"?><gml:FeatureCollection {names}>{members}</gml:FeatureCollection>'.encode()


def building_samples(folder: Path) -> dict[str, dict[str, bytes]]:
    """For each file to read, the files that go with it."""
    rows = (
        {"geometry": shapely.box(20 * i, 0, 20 * i + 9, 9), "height": 5.5, "use": "house"} for i in range(4)
    )
    table = frame(*rows).to_crs(4326)
    table.to_parquet(folder / "a.parquet")
    for suffix in ("gpkg", "shp", "fgb", "geojson", "geojsonl", "gml", "kml", "sqlite"):
        table.to_file(folder / f"a.{suffix}", driver={"sqlite": "SQLite", "kml": "KML"}.get(suffix))
    corners = [(0, 0), (9, 0), (9, 9), (0, 9)]
    osm = "".join(
        f'<node id="{i}" lon="{x / 1e5}" lat="{39 + y / 1e5}"/>' for i, (x, y) in enumerate(corners, 1)
    )
    osm += '<way id="1">' + "".join(f'<nd ref="{i}"/>' for i in "12341") + '<tag k="building" v="yes"/></way>'
    osm += '<relation id="1"><member type="way" ref="1" role="outer"/><tag k="building:part" v="yes"/></relation>'
    (folder / "a.osm").write_text(f'<osm version="0.6">{osm}</osm>')
    with osmium.SimpleWriter(folder / "a.pbf") as writer:
        for element in osmium.FileProcessor(folder / "a.osm"):
            writer.add(element)
    solid = {"type": "Solid", "lod": "1", "boundaries": [[[[3, 2, 1, 0]], [[4, 5, 6, 7]], [[0, 1, 5, 4]]]]}
    city = {
        "type": "CityJSON",
        "metadata": {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/7415"},
        "transform": {"scale": [1, 1, 1], "translate": [85000, 447000, 0]},
        "CityObjects": {
            "a": {"type": "Building", "children": ["b"], "geometry": [solid]},
            "b": {"type": "BuildingPart", "geometry": [solid]},
        },
        "vertices": [[*corner, z] for z in (0, 5) for corner in corners],
    }
    files = {path.name: path.read_bytes() for path in folder.glob("a.*")}
    files |= {"a.osm.gz": gzip.compress(files["a.osm"], mtime=0), "city.json": json.dumps(city).encode()}
    footprints = table.to_wkt(rounding_precision=8).to_csv(index=False).encode()
    files |= {"a.csv": footprints, "a.csv.gz": gzip.compress(footprints, mtime=0)}
    files |= {"a.kmz": zipped({"doc.kml": files["a.kml"]})}
    table[["geometry"]].assign(REFCAT=[*"ABCD"], CONSTRU="-I+II").to_file(folder / "constru.gpkg")
    files["constru.gpkg"] = (folder / "constru.gpkg").read_bytes()
    shapefile = {name: files.pop(name) for name in ("a.shp", "a.shx", "a.dbf", "a.prj", "a.cpg")}
    pair = {
        "a.building.gml": _catastro_gml("Building", ""),
        "a.buildingpart.gml": _catastro_gml("BuildingPart", "_part1"),
    }
    cadastre = {"A.BU.1.zip": zipped(pair), "A.AD.1.zip": zipped({"a.gml": addresses_gml(*DOORS)})}
    together = {
        "a.shp": shapefile,
        "a.zip": {"a.zip": zipped(shapefile)},
        "a.building.gml": pair,
        "A.BU.1.zip": cadastre,
    }
    return {name: {name: files[name]} for name in sorted(files) if name != "a.xsd"} | together


def weather_samples(folder: Path) -> dict[str, dict[str, bytes]]:
    """Three days in each format: damage shows as well as in a year, and far sooner."""
    table = weather_table()[:72]
    rows = table.assign(time=pd.to_datetime(table["time"]))
    pvgis = table.assign(time=rows["time"].dt.strftime("%Y%m%d:%H10"))
    pvgis = pvgis.rename(columns={"temp_air": "T2m", "wind_speed": "WS10m"})
    typical = pvgis.rename(columns={"time": "time(UTC)", "ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)"})
    series = pvgis.rename(columns={"ghi": "G(i)"}).drop(columns=["dni", "dhi"])
    site = "Latitude (decimal degrees): 39.4\nLongitude (decimal degrees): -0.4\n"
    plane = {"fixed": {"slope": {"value": 30}, "azimuth": {"value": 0}}}
    inputs = {
        "location": {"latitude": 39.4, "longitude": -0.4, "irradiance_time_offset": 0.17},
        "mounting_system": plane,
    }
    epw = "LOCATION,A,-,ESP,IWEC,1,39.4,-0.4,0.0,10\n" + "COMMENTS,none\n" * 7
    tmy3 = '1,"A",VA,0.0,39.4,-0.4,10\n'
    tmy3 += "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2),DHI (W/m^2),Dry-bulb (C),Wspd (m/s)\n"
    for row in rows.itertuples():
        light, hour = f"{row.ghi},{row.dni},{row.dhi}", row.time.hour + 1
        epw += f"2001,1,{row.time.day},{hour},60,?,{row.temp_air},"
        epw += f"{'0,' * 6}{light},{'0,' * 5}{row.wind_speed}{',0' * 13}\n"
        tmy3 += f"{row.time:%m/%d/%Y},{hour:02}:00,{light},{row.temp_air},{row.wind_speed}\n"
    calendar = {name: getattr(rows["time"].dt, name) for name in ("year", "month", "day", "hour")}
    sam = pd.DataFrame(calendar).join(table.drop(columns="time"))
    power = sam.set_axis(
        ["YEAR", "MO", "DY", "HR", *(_POWER_NAMES[name] for name in sam.columns[4:])], axis=1
    )
    ends = (rows["time"] + pd.Timedelta(hours=1)).dt.strftime("%Y-%m-%dT%H:%M")
    meteo = table.assign(time=ends).rename(columns={"ghi": "shortwave_radiation"})
    place = {"latitude": 39.4, "longitude": -0.4, "utc_offset_seconds": 0}
    texts = {
        "sam.csv": f"Latitude,Longitude,Time Zone\n39.4,-0.4,0\n{sam.to_csv(index=False)}",
        "power.csv": f"Location: Latitude 39.4 Longitude -0.4\n{power.to_csv(index=False)}",
        "meteo.csv": f"{pd.DataFrame([place]).to_csv(index=False)}\n{meteo.to_csv(index=False)}",
        "meteo.json": json.dumps(place | {"hourly": meteo.to_dict("list")}),
        "table.csv": table.to_csv(index=False),
        "a.epw": epw,
        "tmy3.csv": tmy3,
        "typical.csv": f"{site}Irradiance Time Offset (h): 0.17\n{typical.to_csv(index=False)}",
        "series.csv": f"{site}Slope: 30 deg.\nAzimuth: 0 deg.\n{series.to_csv(index=False)}",
        "typical.json": json.dumps({"inputs": inputs, "outputs": {"tmy_hourly": typical.to_dict("records")}}),
        "series.json": json.dumps({"inputs": inputs, "outputs": {"hourly": series.to_dict("records")}}),
    }
    table.to_excel(folder / "table.xlsx", index=False)
    files = {name: text.encode() for name, text in texts.items()} | {
        "table.xlsx": (folder / "table.xlsx").read_bytes()
    }
    return {name: {name: content} for name, content in files.items()}


def series_samples(folder: Path) -> dict[str, dict[str, bytes]]:
    """Three days of use, or of production, in each format that is not a plain table."""
    use = (
        "P5D",
        "Datadis, second version",
        "a day to a row, with a spare hour",
        "Home Assistant's energy.csv",
    )
    files = {f"use-{number}.csv": USE[name]() for number, name in enumerate(use)}
    files |= {"use.xls": old_workbook(), "pv.csv": PORTALS["Home Assistant's history"][1]()}
    return {name: {name: content} for name, content in files.items()}


def kind_samples(folder: Path) -> dict[str, dict[str, bytes]]:
    """A file of each kind, and each way of wrapping one."""
    contents = [each for files in FILES.values() for each in files]
    wrapped = [each[0] for each in (*WRAPPED_USE.values(), *PRODUCTION.values())]
    contents += [case_file(each).read_bytes() if isinstance(each, str) else each for each in wrapped]
    return {f"file-{number}": {f"file-{number}": content} for number, content in enumerate(contents)}


def _use_kind(path: Path) -> None:
    assert set(identify(path).kinds) <= set(PLACES)


def _use_series(path: Path) -> None:
    if path.stem == "pv":
        json.dumps(monitor(path, 5).figures, allow_nan=False)
    else:
        assert read_load(path).readings.between(0, 200_000).all()


def _use_buildings(path: Path) -> None:
    buildings = localise(read_buildings(path))[0].buildings
    assert len(buildings) and buildings["id"].is_unique and not (buildings["height"] <= 0).any()


def _use_weather(path: Path) -> None:
    weather = read_weather(path)
    assert not (weather.samples["ghi"] < 0).any() and not (weather.samples["ghi"] > 1600).any()
    try:
        hourly_weather(weather, _HOURS, VALENCIA[1])
    except InputError as error:
        if "part year" not in str(error):
            raise
    else:
        raise AssertionError("three days passed for a year")


def _cap_memory() -> None:
    """On top of what the libraries have mapped by now. Only Linux says how much that is."""
    if (status := Path("/proc/self/statm")).exists():
        import resource

        most = int(status.read_text().split()[0]) * resource.getpagesize() + MAX_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def main(folder: Path, kind: str, rounds: int, seed: int = 0) -> int:
    warnings.simplefilter("ignore")
    make, use = {
        "buildings": (building_samples, _use_buildings),
        "weather": (weather_samples, _use_weather),
        "kinds": (kind_samples, _use_kind),
        "series": (series_samples, _use_series),
    }[kind]
    samples, faults = make(folder), 0
    for number in range(rounds + 1):
        for name, files in samples.items():
            rng, case = random.Random(f"{seed} {name} {number}"), folder / f"{name}-{number}"
            case.mkdir()
            victim = rng.choice(sorted(files)) if number else None  # Round 0 shows that each sample is sound.
            for each, content in files.items():
                (case / each).write_bytes(damaged(content, rng) if each == victim else content)
            print(case.name, flush=True)
            if number and hasattr(signal, "setitimer"):
                signal.setitimer(signal.ITIMER_PROF, MAX_SECONDS)
            try:
                use(case / name)
            except Exception as error:
                if not (number and isinstance(error, InputError)):
                    faults += 1
                    print(case, *traceback.format_exception(error)[-4:], file=sys.stderr)
        if not number:
            _cap_memory()
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2], *map(int, sys.argv[3:])))

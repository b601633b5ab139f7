"""What the benchmarks build: real files if they are there, and otherwise the demo town's, written to `scratch`."""

from pathlib import Path

from tools import made_up_files, real_files


def default_buildings(scratch: Path) -> Path:
    if (real := real_files.FOLDER / "catastro/A.ES.SDGC.BU.12129.zip").exists():
        return real
    print("Vilafranca's buildings are not here, so the demo town is measured.")
    return demo_buildings(scratch)


def demo_buildings(scratch: Path) -> Path:
    path = scratch / "A.ES.SDGC.BU.00000.zip"
    path.write_bytes(made_up_files.catastro_zip(made_up_files.demo_buildings(), "00000", "Demo"))
    return path


def default_weather(scratch: Path) -> Path:
    if (real := real_files.FOLDER / "weather/valencia-2018-derived.csv").exists():
        return real
    made_up_files.weather_table().to_csv(path := scratch / "weather.csv", index=False)
    return path

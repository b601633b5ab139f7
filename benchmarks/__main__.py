"""python -m benchmarks: time and memory on a town and on it tiled, beside PySAM and a plain pvlib loop.

The town is Vilafranca where the real files are, and otherwise the demo town.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import rivals
from benchmarks.inputs import default_buildings, default_weather
from benchmarks.tiling import write_tiled
from urbanpv_core import Scenario, open_town, roof, run
from urbanpv_core.vocabulary import ENGINES


def command(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a whole `urbanpv` command, which is a single process."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "urbanpv_core", *map(str, arguments)], stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"urbanpv {arguments[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def in_process(work: Callable[[Scenario], object], rounds: int) -> float:
    """The median seconds, after a first call that loads the compiled code."""
    seconds = []
    for turn in range(rounds + 1):
        start = time.perf_counter()
        work(Scenario(price_level=1 + turn / 10))
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[1:])


def measure(buildings: Path, weather: Path, folder: Path) -> None:
    rows: dict[str, tuple[float, float | None]] = {
        "build": command("build", buildings, "--weather", weather, "--out", folder)
    }
    town = open_town(folder)
    count, pysam, pvlib = len(town.ids), rivals.pysam_seconds(town), rivals.pvlib_seconds(town)
    for engine in ENGINES:
        seconds = in_process(partial(run, town, engine=engine), 5 if count < 1e5 else 1)
        rows[f"{engine}, in process"] = seconds, None
        rows[f"{engine}, whole command"] = command(
            "run", folder, "--engine", engine, "--out", folder.with_suffix(".csv")
        )
    print(
        f"\n{count:,} buildings. One takes PySAM {1000 * pysam:.0f} ms, and a pvlib loop {1000 * pvlib:.1f} ms."
    )
    print(f"{'':28}{'seconds':>9}{'peak MB':>9}{'× PySAM':>9}{'× pvlib':>9}")
    for name, (seconds, peak_mb) in rows.items():
        ratios = "".join(f"{count * rival / seconds:9,.1f}" for rival in (pysam, pvlib))
        print(f"{name:28}{seconds:9.2f}{f'{peak_mb:,.0f}' if peak_mb else '':>9}{ratios}")
    one_roof = in_process(lambda scenario: roof(town, town.ids[town.usable[0]], scenario), 5)
    print(f"one roof, physical, sized: {1000 * one_roof:.0f} ms", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=Path, help="a Catastro zip")
    parser.add_argument("--weather", type=Path)
    parser.add_argument(
        "--copies", type=int, nargs="+", default=[1, 10, 18, 100], help="the sizes to measure"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        command("demo", "--out", scratch / "warm-up")  # The first run after an install also compiles.
        buildings = arguments.buildings or default_buildings(scratch)
        weather = arguments.weather or default_weather(scratch)
        for copies in arguments.copies:
            tiled = buildings if copies == 1 else write_tiled(buildings, copies, scratch / "tiled.zip")
            measure(tiled, weather, scratch / f"town-{copies}")


if __name__ == "__main__":
    main()

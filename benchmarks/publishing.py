"""python -m benchmarks.publishing [--beside COMMIT] [PART ...]: what a published app carries, and how quickly."""

import argparse
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import browser, rivals, visitors
from benchmarks.inputs import default_buildings, default_weather, demo_buildings
from benchmarks.releases import THIS, Release, checked_out
from benchmarks.tiling import write_tiled
from urbanpv_core import Town, open_town

PARTS = ("engine", "first-visit", "crowd", "city")
#: Copies of the demo town, which is all close-built blocks, with only a street between them.
_CITY_COPIES, _STREET_M = 14, 15
_TURNS = 9
_TIME_A_SCENARIO = """
import statistics, sys, time
from urbanpv_core import Scenario, open_town, run
town, laps = open_town(sys.argv[1]), []
for turn in range(12):
    start = time.perf_counter()
    run(town, Scenario(price_level=1 + turn / 20))
    laps.append(time.perf_counter() - start)
print(statistics.median(laps[1:]))
"""

Figures = dict[str, float]


def _beside_pysam(town: Town, folders: dict[Release, Path]) -> Iterator[tuple[str, Release, Figures]]:
    """All take turns, since a shared machine's speed changes from one second to the next."""
    pysam, laps = [], {release: list[float]() for release in folders}
    for _ in range(_TURNS):
        pysam.append(rivals.pysam_seconds(town))
        for release, folder in folders.items():
            laps[release].append(float(release.python("-c", _TIME_A_SCENARIO, folder)))
    for name, pick in (("median", statistics.median), ("best", min)):
        for release, seconds in laps.items():
            times = len(town.ids) * pick(pysam) / pick(seconds)
            figures = {"s": pick(seconds), "PySAM s": pick(pysam), "× PySAM": times}
            yield f"physical scenario, {name} turns", release, figures


def _town(
    parts: list[str], folders: dict[Release, Path], arguments: argparse.Namespace
) -> Iterator[tuple[str, Release, Figures]]:
    town = open_town(folders[THIS])
    if "engine" in parts:
        yield from _beside_pysam(town, folders)
    for release, folder in folders.items():
        if "first-visit" in parts:
            yield "first visit", release, browser.first_visit(release, folder, "br, gzip")
            if not release.is_the_first:
                yield "first visit, gzip only", release, browser.first_visit(release, folder, "gzip")
        if "crowd" in parts:
            yield (
                "crowd",
                release,
                visitors.crowd(release, folder, town, arguments.visitors, arguments.seconds),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; default: all")
    parser.add_argument("--beside", metavar="COMMIT", help="measure that one too")
    parser.add_argument("--visitors", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=300)
    arguments = parser.parse_args()
    parts = arguments.parts or list(PARTS)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        releases = [THIS, *([checked_out(arguments.beside, scratch)] if arguments.beside else [])]
        weather = default_weather(scratch)

        def built(buildings: Path) -> dict[Release, Path]:
            return {
                each: each.build(buildings, weather, scratch / f"{buildings.stem}-{n}")
                for n, each in enumerate(releases)
            }

        if set(parts) - {"city"}:
            for measured in _town(parts, built(default_buildings(scratch)), arguments):
                _show(*measured)
        if "city" in parts:
            folders = built(
                write_tiled(demo_buildings(scratch), _CITY_COPIES, scratch / "city.zip", _STREET_M)
            )
            city = open_town(folders[THIS])
            for release, folder in folders.items():
                _show(f"{len(city.ids):,} buildings", release, browser.latencies(release, folder, city))


def _show(what: str, release: Release, figures: Figures) -> None:
    shown = (
        f"{name} {value:,.0f}" if value >= 100 else f"{name} {value:.3g}" for name, value in figures.items()
    )
    print(f"{what}, {release.name}: {', '.join(shown)}", flush=True)


if __name__ == "__main__":
    main()

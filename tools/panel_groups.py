"""python -m tools.panel_groups BUILDINGS WEATHER: what it costs to lay houses' panels together."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from urbanpv_core import Scenario, Town, build, run
from urbanpv_core.features.roof.layout import Layout, stored_layout
from urbanpv_core.geometry import groups
from urbanpv_core.town.cases import status_for
from urbanpv_core.vocabulary import HOUSES

_LOOSE = 'format_version = 1\nbased_on = "spain-2026"\n[roofs]\ngroup_modules = false\n'


def groups_at(roof: Layout, count: int) -> list[int]:
    """The sizes of the groups that the first panels make."""
    modules = roof.modules.iloc[:count].reset_index(drop=True)
    modules["plane"] = roof.planes.index.get_indexer(modules["plane"])
    return list(np.bincount(groups.groups_of(groups.touching(roof.planes, modules), len(modules))).tolist())


def grouping_cost(grouped: Town, loose: Town) -> pd.DataFrame:
    """For each house at its advised size, against the same number of panels each in its sunniest place."""
    results, rows = run(grouped, engine="regression"), []
    for row in np.flatnonzero(
        results["typology"].isin(HOUSES) & (results["modules"] > 1) & status_for(loose, Scenario()).eq("ok")
    ):
        count, roofs = (
            int(results["modules"].iloc[row]),
            [stored_layout(town, int(row)) for town in (grouped, loose)],
        )
        ours, best = (
            np.repeat(roof.places.specific_yield, roof.places.modules)[:count].mean() for roof in roofs
        )
        sizes, scattered = (groups_at(roof, count) for roof in roofs)
        rows.append(
            {"cost": 1 - ours / best, "groups": len(sizes), "lone": 1 in sizes, "loose": len(scattered)}
        )
    return pd.DataFrame(rows)


def main(buildings: str, weather: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        (loose := Path(name) / "loose.toml").write_text(_LOOSE, encoding="utf-8")
        grouped = build(buildings, weather, Path(name) / "grouped")
        houses = grouping_cost(grouped, build(buildings, weather, Path(name) / "loose", assumptions=loose))
    median, ninth = houses["cost"].quantile([0.5, 0.9])
    print(
        f"{len(houses):,} houses lose {median:.2%} of their yield in the median, and {ninth:.2%} at the 90th percentile"
    )
    print(
        f"At most two groups: {np.mean(houses['groups'] <= 2):.1%}; ungrouped {np.mean(houses['loose'] <= 2):.1%}"
    )
    print(f"With a panel alone: {houses['lone'].mean():.1%}")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Our figures against real meters."""

import tomllib
from typing import Any

import pandas as pd

from urbanpv_core.i18n import Texts
from urbanpv_core.resources import DATA


def comparisons() -> dict[str, dict[str, Any]]:
    return tomllib.loads((DATA / "real_world.toml").read_text(encoding="utf-8"))


def real_world_table(t: Texts) -> pd.DataFrame:
    """In words, with a row for each comparison."""
    rows = {
        t(f"method.real.row.{name}", count=row["count"]): (
            _bias(t, row["bias"]),
            *(t.percent(row[score]) if score in row else "–" for score in ("error", "held")),
        )
        for name, row in comparisons().items()
    }
    return pd.DataFrame(rows, index=[t(f"method.real.{name}") for name in ("bias", "error", "held")]).T


def _bias(t: Texts, ends: list[float]) -> str:
    if not any(ends):
        return t("method.real.even")
    size = t.percent(abs(ends[-1]))
    size = t("format.range", low=t.number(100 * abs(ends[0])), high=size) if len(ends) > 1 else size
    return t("method.real.high" if ends[0] > 0 else "method.real.low", size=size)

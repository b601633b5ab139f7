"""An energy community as tables for people, and as a plan to pick its buildings on."""

import html

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from urbanpv_core.features.community.answer import Community
from urbanpv_core.features.community.coefficients import Sharing
from urbanpv_core.geometry.shapes import polygons
from urbanpv_core.i18n import Texts
from urbanpv_core.reports.chart_style import GRID, SUN, styled
from urbanpv_core.town.town import Town

_OTHERS = "#C9C9C9"
_CLOSE_M = 100


def coefficient_table(community: Community, sharing: Sharing) -> pd.DataFrame:
    """`time`, then a column a member, headed by its number in the list and its id."""
    ids = community.members[sharing]["id"]
    names = [f"{number}: {name}" for number, name in enumerate(ids, start=1)]
    return community.coefficients(sharing).set_axis(names, axis=1).rename_axis("time").reset_index()


def ways_table(t: Texts, community: Community) -> pd.DataFrame:
    """The ways of sharing side by side. They differ by little, so the gain over sharing by demand is shown too."""
    totals = community.totals
    lifetime = totals["lifetime_savings_eur"]
    gain = (lifetime / lifetime["by-demand"] - 1).fillna(0).round(3)
    columns = {
        t("figures.savings_eur.label"): totals["savings_eur"].map(t.money),
        t("community.column.lifetime"): lifetime.map(t.money),
        t("community.column.against"): gain.map(lambda share: "+" * (share > 0) + t.percent(share, 1)),
        t("figures.self_consumption.label"): totals["self_consumption"].map(t.percent),
        t("figures.simple_payback_years.label"): totals["simple_payback_years"].map(t.years),
    }
    return (
        pd.DataFrame(columns).rename(index=lambda way: t(f"community.sharing.{way}.label")).rename_axis(None)
    )


def members_table(t: Texts, community: Community, sharing: Sharing) -> pd.DataFrame:
    """Money is for one meter, since that is what a household wants to know."""
    members = community.members[sharing]
    takes_part, has_roof = members["share"] > 0, members["alone_kwp"].notna()

    def each(column: str) -> pd.Series:
        return (members[column] / members["meters"]).map(t.money, na_action="ignore")

    kinds = [t.counted(f"community.use.{use}", count) for use, count in members[["use", "meters"]].to_numpy()]
    columns = {
        "member": (members["name"] + " " + members["id"]).str.strip(),
        "kind": kinds,
        "share": members["share"].map(lambda share: t.percent(share, 1)),
        "cost": each("investment_eur"),
        "saving": each("savings_eur"),
        "payback": members["simple_payback_years"].map(t.years).where(takes_part, "–"),
        "alone_cost": each("alone_investment_eur").where(has_roof, t("community.no_roof")),
        "alone_saving": each("alone_savings_eur").where(has_roof, "–"),
        "alone_payback": members["alone_simple_payback_years"].map(t.years).where(has_roof, "–"),
        "gain": each("gain_over_alone_eur"),
    }
    return pd.DataFrame({t(f"community.column.{name}"): column for name, column in columns.items()})


def plan(
    t: Texts, town: Town, roofs: np.ndarray, members: np.ndarray, others: np.ndarray, close: bool
) -> go.Figure:
    """The footprints of these rows. The last trace has a point to click on each, with its row as `customdata`.

    `close` shows only the surroundings of the first roof, where single houses are large enough to hit.
    """
    shapes, rows = town.buildings.geometry.to_numpy(), np.unique(np.concatenate([roofs, members, others]))
    rows = rows[~(shapely.is_missing(shapes[rows]) | shapely.is_empty(shapes[rows]))]
    traces: list[object] = [
        _footprints(
            shapes[np.setdiff1d(rows, np.append(roofs, members))], t("community.plan.others"), _OTHERS
        ),
        _footprints(shapes[members], t("community.members"), GRID),
        _footprints(shapes[roofs], t("community.roofs"), SUN),
    ]
    x, y = shapely.get_coordinates(shapely.point_on_surface(shapes[rows])).T
    traces.append(
        go.Scatter(
            x=x,
            y=y,
            customdata=rows.tolist(),
            text=[html.escape(name) for name in town.ids[rows]],
            hovertemplate="%{text}<extra></extra>",
            mode="markers",
            marker={"size": 12, "color": "rgba(0,0,0,0)"},
            showlegend=False,
        )
    )
    hidden: dict[str, object] = {"visible": False, "fixedrange": False}
    across, up = dict(hidden), hidden | {"scaleanchor": "x"}
    if close and len(roofs) and roofs[0] in rows:
        at = np.searchsorted(rows, roofs[0])
        across["range"], up["range"] = ([middle - _CLOSE_M, middle + _CLOSE_M] for middle in (x[at], y[at]))
    return styled(t, traces, across, up, height=440, hovermode="closest", dragmode="pan")


def _footprints(shapes: np.ndarray, name: str, colour: str) -> go.Scatter:
    rings = shapely.get_exterior_ring(polygons(shapely.simplify(shapes, 0.5))[0])
    points, ring = shapely.get_coordinates(rings, return_index=True)
    x, y = np.insert(points, np.flatnonzero(np.diff(ring)) + 1, np.nan, axis=0).T.astype(np.float32)
    line = {"color": "white", "width": 0.5}
    return go.Scatter(
        x=x, y=y, name=name, mode="lines", fill="toself", fillcolor=colour, line=line, hoverinfo="skip"
    )

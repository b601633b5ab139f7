"""The colours and the look that all charts share."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from urbanpv_core.i18n import Texts

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
SUN, USED, GRID, LOSS, INK = "#E69F00", "#009E73", "#0072B2", "#D55E00", "#4A4A4A"


def styled(
    t: Texts, traces: Sequence[object], x: dict[str, Any], y: dict[str, Any], **layout: object
) -> go.Figure:
    """Zooming is off, so that a finger on a chart still scrolls the page."""
    defaults = {
        "template": "none",
        "height": 340,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0, "traceorder": "normal"},
        "separators": t.separators,
        "hovermode": "x unified",
        "dragmode": False,
        "xaxis": {"fixedrange": True, "automargin": True, **x},
        "yaxis": {"fixedrange": True, "automargin": True, **y},
    }
    return go.Figure(traces, layout=defaults | layout)

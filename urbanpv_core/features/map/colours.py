"""The map's classes. Breaks are fixed, so that a colour means the same under every scenario."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from urbanpv_core.features.roof import Roof
from urbanpv_core.i18n import Texts
from urbanpv_core.vocabulary import Status

#: From the best, which is the darkest and so stands out most on a pale map. It stays in order for colour-blind readers.
_RAMP = ("#00382B", "#00614B", "#1B8A6B", "#4DAF8C", "#84CCAC", "#B5E0C8")
NEVER, NO_RESULT = len(_RAMP), len(_RAMP) + 1
PALETTE = (*_RAMP, "#C9B8B0", "#DADADA")
#: A plane's sunlight, from the least, and where each class ends as a share of the town's sunniest.
SUNLIGHT = ("#51648F", "#9AAACB", "#F3D9A4", "#F7A23B", "#F26A1B")
_SUNLIGHT_BREAKS = (0.65, 0.78, 0.87, 0.94)
#: The dots on marked groups of buildings, which must stand out from the roofs' greens.
MARKS = ("#D55E00", "#0072B2", "#AA3377", "#222222")


class Scale(NamedTuple):
    breaks: tuple[float, ...]
    more_is_better: bool
    unit: str


SCALES = {
    "lasting_payback_years": Scale((6, 9, 11, 13, 16), False, "years"),
    "self_sufficiency": Scale((0.25, 0.32, 0.38, 0.42, 0.46), True, "percent"),
    "self_consumption": Scale((0.2, 0.3, 0.45, 0.6, 0.8), True, "percent"),
    "irr": Scale((0.03, 0.06, 0.09, 0.13, 0.2), True, "percent"),
    "kwp": Scale((2, 4, 8, 20, 100), True, "power"),
    "shading_loss": Scale((0.02, 0.05, 0.1, 0.2, 0.3), False, "percent"),
}


def classes(results: pd.DataFrame | Mapping[str, list[Any]], figure: str) -> np.ndarray:
    """Each row's position in `PALETTE`."""
    scale, values = SCALES[figure], np.asarray(results[figure], float)
    step = np.searchsorted(scale.breaks, values, side="right")
    missing = np.where(pd.Series(results["status"]) == Status.OK, NEVER, NO_RESULT)
    return np.where(np.isnan(values), missing, len(scale.breaks) - step if scale.more_is_better else step)


def with_answer(classes_by_figure: dict[str, np.ndarray], roof: Roof) -> dict[str, np.ndarray]:
    """Colour one roof by its owner's own answer, so that the map agrees with her card."""
    own = {name: [value] for name, value in (roof.building._asdict() | vars(roof.appraisal)).items()}
    painted = {figure: each.copy() for figure, each in classes_by_figure.items()}
    for figure, each in painted.items():
        each[roof.project.row] = classes(own, figure)[0]
    return painted


def only(classes_by_figure: dict[str, np.ndarray], rows: np.ndarray) -> dict[str, np.ndarray]:
    """With every other building as pale as one with no result."""
    return {
        figure: np.where(np.isin(np.arange(len(each)), rows), each, NO_RESULT)
        for figure, each in classes_by_figure.items()
    }


def sunlight_classes(shares: np.ndarray) -> np.ndarray:
    """Each share's position in `SUNLIGHT`."""
    return np.searchsorted(_SUNLIGHT_BREAKS, shares)


def legend(t: Texts, figure: str) -> list[tuple[str, str]]:
    """Colours with their labels, from the lowest value up."""
    scale = SCALES[figure]
    ends = [t.number(100 * value if scale.unit == "percent" else value) for value in scale.breaks]
    steps = [f"< {ends[0]}", *map("{}–{}".format, ends, ends[1:]), f"> {ends[-1]}"]
    labels = [t(f"format.{scale.unit}", value=step) if step[0] in "<>" else step for step in steps]
    entries = list(zip(_RAMP[::-1] if scale.more_is_better else _RAMP, labels, strict=True))
    if figure.endswith(("payback_years", "irr")):
        entries.append((PALETTE[NEVER], t("format.none" if figure == "irr" else "format.never")))
    return [*entries, (PALETTE[NO_RESULT], t("map.no_result"))]

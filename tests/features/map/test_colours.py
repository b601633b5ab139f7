import itertools

import numpy as np
import pandas as pd
import pytest

from tests.features.roof.test_words import plain, t
from urbanpv_core.features.map import colours

#: Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "usual": np.eye(3),
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.01182, 0.04294, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.3039],
    ],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(colour, vision):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    x, y, z = np.cbrt(TO_XYZ @ np.clip(VISION[vision] @ linear, 0, 1) / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def test_each_building_is_told_its_class_or_why_it_has_none():
    years = "lasting_payback_years"
    results = pd.DataFrame({years: [3, 11, 24, None, None], "status": ["ok", "ok", "ok", "ok", "ruin"]})
    said = [plain(colours.answers(t, years)[index]) for index in colours.classes(results, years)]
    assert said[:4] == [
        f"Paid back in {each}" for each in ("< 7 years", "10–12 years", *["> 15 years, or never"] * 2)
    ]
    assert "recorded as a ruin" in said[4]
    assert colours.classes(results.assign(irr=[0.5, 0.1, 0.01, None, None]), "irr")[:4].tolist() == [
        0,
        2,
        4,
        4,
    ]


@pytest.mark.parametrize("vision", VISION)
def test_the_classes_can_be_told_apart(vision):
    """By ten units of CIE76, which is about four times the least difference that can be seen."""
    seen = [lab(colour, vision) for colour, _ in colours.legend(t, "irr")]
    print(nearest := min(np.linalg.norm(one - other) for one, other in itertools.combinations(seen, 2)))
    assert nearest > 10

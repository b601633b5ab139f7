import pandas as pd

from tests.features.roof.test_words import plain, t
from urbanpv_core.features.map import colours


def test_the_best_roofs_are_brightest_and_never_is_not_no_result():
    results = pd.DataFrame({"payback_years": [3, 24, None, None], "status": ["ok", "ok", "ok", "ruin"]})
    labels = dict(colours.legend(t, "payback_years"))
    shown = [plain(labels[colours.PALETTE[index]]) for index in colours.classes(results, "payback_years")]
    assert shown == ["< 6 years", "> 20 years", "Never", "No result"]
    assert colours.classes(results.assign(irr=[0.5, 0.01, None, None]), "irr")[:2].tolist() == [0, 5]

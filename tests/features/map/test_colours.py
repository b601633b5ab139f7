import pandas as pd

from tests.features.roof.test_words import plain, t
from urbanpv_core.features.map import colours


def test_the_best_roofs_are_darkest_and_never_is_not_no_result():
    years = "lasting_payback_years"
    results = pd.DataFrame({years: [3, 10, 24, None, None], "status": ["ok", "ok", "ok", "ok", "ruin"]})
    painted = [colours.PALETTE[index] for index in colours.classes(results, years)]
    labels = dict(colours.legend(t, years))
    assert [plain(labels[each]) for each in painted] == [
        "< 6 years",
        "9–11",
        "> 16 years",
        "Never",
        "No result",
    ]
    best, middling, worst = (sum(bytes.fromhex(each[1:])) for each in painted[:3])
    assert best < middling < worst
    assert colours.classes(results.assign(irr=[0.5, 0.1, 0.01, None, None]), "irr")[:3].tolist() == [0, 2, 5]

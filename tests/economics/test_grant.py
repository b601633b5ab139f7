import numpy as np
import pytest
from urbanpv_core.economics.grant import apply_grant

from urbanpv_core import Offer, Scenario, community, design, roof, run


def test_a_share_and_a_sum_come_off_the_price_alone():
    flows = np.array([-5000.0, 400, -300])
    assert apply_grant(flows, 0.3, 500.0) == 2000
    assert flows.tolist() == [-3000, 400, -300]


@pytest.mark.parametrize(
    "figures",
    [
        lambda town, scenario: run(town, scenario).iloc[0],
        lambda town, scenario: roof(town, "house", scenario, kwp=3, offer=Offer(quote_eur=4000)).figures,
        lambda town, scenario: roof(town, "house", scenario, kwp=3, battery_kwh=5).figures,
        lambda town, scenario: design(town, "house", scenario, kwp=3, tilt=25, objective="energy").figures,
        lambda town, scenario: community(town, ["007"], ["007", "house"], scenario, kwp=20).totals.loc[
            "equal"
        ],
    ],
    ids=["town", "quote", "battery", "design", "community"],
)
def test_forty_percent_is_worth_forty_percent_of_the_price_everywhere(hamlet, figures):
    plain, helped = (figures(hamlet, Scenario(sizing="whole-roof", grant_share=share)) for share in (0, 0.4))
    grant = 0.4 * plain["investment_eur"]
    assert helped["investment_eur"] == pytest.approx(plain["investment_eur"] - grant)
    assert helped["npv_eur"] == pytest.approx(plain["npv_eur"] + grant)
    assert helped.get("grant_eur", grant) == pytest.approx(grant)

import pytest

from urbanpv_core import Offer, Scenario, community, design, roof, run


def test_a_share_and_a_sum_come_off_the_price_alone(hamlet):
    plain, granted = (
        roof(
            hamlet, "house", Scenario(grant_share=share), kwp=3, offer=Offer(quote_eur=5000, grant_eur=eur)
        ).figures
        for share, eur in ((0, 0), (0.3, 500))
    )
    assert granted["grant_eur"] == pytest.approx(2000)
    assert granted["cash_flows_eur"] == pytest.approx([-3000, *plain["cash_flows_eur"][1:]])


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

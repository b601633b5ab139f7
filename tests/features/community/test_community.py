import itertools
import json

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, strategies as st
from scipy import sparse
from scipy.optimize import linprog

from tests.support import changed, scene
from urbanpv_core import InputError, Scenario, roof
from urbanpv_core.billing.consumers import HOME
from urbanpv_core.features.community.answer import community
from urbanpv_core.features.community.coefficients import SHARINGS
from urbanpv_core.features.community.member_list import Member, parse_members
from urbanpv_core.features.community.members import describe
from urbanpv_core.features.community.meters import meter_loads, pool_of
from urbanpv_core.features.community.neighbours import public_roofs, suggest_members
from urbanpv_core.features.community.plant import Plant
from urbanpv_core.features.community.sharing import bill
from urbanpv_core.vocabulary import BILLING_SCHEMES, SECTORS

HOUSE, FACTORY, BLOCK, OFFICE = "house", "007", "=1+1", "<b>x</b>"
MIXED = [HOUSE, Member(BLOCK, meters=4), Member(BLOCK, "tertiary", 1, 9000, "bakery")]
SMOOTH = changed(demand={"home_variability": 0.0}, module={"degradation": 0.0})


def building(name, east, side=12, **more):
    return {"id": name, "geometry": shapely.box(east, 0, east + side, side), "floors": 1, **more}


@pytest.fixture(scope="module")
def street():
    """With smooth loads and modules that do not age, so that a bill can be worked out by hand."""
    home = {"use": "residential", "dwellings": 1}
    return scene(
        building("school", 0, 20, use="tertiary", annual_demand_kwh=9000),
        building("sunny", 40, annual_demand_kwh=12000, **home),
        building("roofless", 100, 1.5, **home),
        building("far-roofless", 900, 1.5, **home),
        building("barn", 60, 30, use="other"),
        assumptions=SMOOTH,
    )


def load_and_price(town, use, demand_kwh):
    return town.loads()[SECTORS.index(use)] * demand_kwh, town.prices[SECTORS.index(use)]


def taxes(use):
    return 1.05113 * (1.21 if use == "residential" else 1)


@given(
    st.sampled_from(BILLING_SCHEMES),
    st.floats(0.5, 150),
    st.lists(
        st.tuples(st.sampled_from(SECTORS), st.integers(1, 3), st.floats(300, 4e4)), min_size=1, max_size=4
    ),
)
def test_shares_sum_to_one_and_the_optimised_never_save_less(hamlet, scheme, kwp, members):
    members = [Member(BLOCK, *member) for member in members]
    result = community(hamlet, [FACTORY], members, Scenario(billing=scheme), kwp=kwp)
    saved = result.totals["lifetime_savings_eur"] * (1 + 1e-12)
    assert saved["optimised"] >= result.totals["lifetime_savings_eur"].max()
    assert saved["best-fixed"] >= result.totals["lifetime_savings_eur"][["equal", "by-demand"]].max()
    for sharing in SHARINGS:
        shares = result.coefficients(sharing).to_numpy()
        assert shares.shape == (8760, len(members))
        assert shares.min() >= 0
        np.testing.assert_allclose(shares.sum(axis=1), 1, atol=1e-12)
        for column in ("savings_eur", "investment_eur", "self_consumed_kwh", "npv_eur"):
            assert result.members[sharing][column].sum() == pytest.approx(result.totals.loc[sharing, column])


@pytest.mark.parametrize("sharing", SHARINGS)
def test_each_bill_by_hand_with_unused_shares_as_surplus_under_the_monthly_cap(street, sharing):
    result = community(street, ["school"], ["school", "sunny", "roofless"], kwp=20)
    pv = roof(street, "school", kwp=20).hourly["pv_kwh"]
    for number, member in result.members[sharing].iterrows():
        load, price = load_and_price(street, member["use"], member["demand_kwh"])
        received = result.coefficients(sharing)[number] * pv
        used = np.minimum(received, load)
        charge, credit = (
            x.groupby(pv.index.month).sum() for x in ((load - used) * price, (received - used) * 0.04)
        )
        saved = ((used * price).sum() + np.minimum(charge, credit).sum()) * taxes(member["use"])
        assert member["self_consumed_kwh"] == pytest.approx(used.sum())
        assert member["savings_eur"] == pytest.approx(saved)
        years = np.arange(25)
        assert member["lifetime_savings_eur"] == pytest.approx(
            (saved * 1.02**years / 1.05 ** (years + 1)).sum()
        )
        vat = 1 if member["use"] == "residential" else 1.21
        assert member["investment_eur"] == pytest.approx((2000 + 930 * 20) * received.sum() / pv.sum() / vat)


@pytest.mark.parametrize("scheme", BILLING_SCHEMES)
@pytest.mark.parametrize("kwp", [4, 25])
def test_no_fixed_shares_on_a_grid_beat_the_best_fixed(hamlet, scheme, kwp):
    scenario = Scenario(billing=scheme)
    pool, _ = pool_of(hamlet, describe(hamlet, MIXED, scenario), scenario)
    production = Plant(hamlet, [FACTORY], scenario).output(2 * kwp)
    grid = [
        np.array([[a], [b], [40 - a - b]]) / 40
        for a, b in itertools.product(range(41), repeat=2)
        if a + b <= 40
    ]
    best = max(bill(pool, production, shares).lifetime_savings_eur.sum() for shares in grid)
    found = community(hamlet, [FACTORY], MIXED, scenario, kwp=kwp).totals.loc["best-fixed"]
    assert found["lifetime_savings_eur"] >= best * (1 - 1e-4)


def most_that_any_shares_save(town, members, pv):
    """A linear programme in each member's used and exported kWh an hour, and its saving a month."""
    day = np.flatnonzero(pv > 0)
    in_month = sparse.csr_array(np.arange(1, 13)[:, None] == town.hours.month.to_numpy()[day], dtype=float)
    same = sparse.eye_array(len(day))
    earns, shares, worth, upper = [], [], [], []
    for use, demand_kwh in members[["use", "demand_kwh"]].to_numpy():
        load, price = load_and_price(town, use, demand_kwh)
        earns.append(sparse.hstack([-in_month * price[day], -in_month * 0.04, sparse.eye_array(12)]))
        shares.append(sparse.hstack([same, same, sparse.csr_array((len(day), 12))]))
        worth += [np.zeros(2 * len(day)), np.full(12, -taxes(use))]
        upper += [load[day], pv[day], np.bincount(town.hours.month, load * price)[1:]]
    bounds = np.concatenate(upper)[:, None] * [0, 1]
    limits = sparse.block_diag(earns), np.zeros(12 * len(members)), sparse.hstack(shares), pv[day]
    return -linprog(np.concatenate(worth), *limits, bounds).fun


@pytest.mark.parametrize("kwp", [3, 8, 14, 20])
def test_the_optimised_shares_come_near_the_exact_optimum(street, kwp):
    result = community(street, ["school"], ["school", "sunny", "roofless"], kwp=kwp)
    pv = roof(street, "school", kwp=kwp).hourly["pv_kwh"].to_numpy()
    most = most_that_any_shares_save(street, result.members["optimised"], pv)
    reached = result.totals["savings_eur"] / most
    print(reached.round(4).to_dict())
    assert 0.99 <= reached["optimised"] <= 1 + 1e-6


@pytest.mark.parametrize("sizing", ["balanced", "npv", "whole-roof", "match-demand"])
def test_a_building_sharing_with_itself_is_that_roof_alone(hamlet, sizing):
    scenario = Scenario(sizing=sizing, price_level=1.3, cost_level=0.8, demand_level=0.4, grant_share=0.2)
    alone, result = roof(hamlet, OFFICE, scenario).figures, community(hamlet, [OFFICE], [OFFICE], scenario)
    member = result.members["optimised"].iloc[0]
    assert result.figures["kwp"] == alone["kwp"] == member["alone_kwp"]
    for name in ("self_sufficiency", "investment_eur", "savings_eur", "payback_years", "npv_eur"):
        assert member[name] == pytest.approx(alone[name]) == member[f"alone_{name}"]


def test_homes_are_each_as_spiky_as_the_models_home_but_not_at_once(hamlet):
    smooth, pv = hamlet.loads()[0], roof(hamlet, HOUSE, kwp=2.5).hourly["pv_kwh"].to_numpy()
    variability = np.full(30, hamlet.assumptions.demand.home_variability)
    loads = meter_loads(np.tile(smooth, (30, 1)), variability, pd.Series(["a", "b"] * 15), hamlet.hours)
    strays = loads / smooth
    assert strays.mean(axis=0).std() == pytest.approx(strays[0].std() / np.sqrt(30), rel=0.15)
    used = np.minimum(3500 * loads, pv).sum(axis=1) / np.minimum(3500 * hamlet.loads()[HOME], pv).sum()
    print(used.min(), used.mean(), used.max())
    assert used.mean() == pytest.approx(1, abs=0.01)
    np.testing.assert_allclose(used, 1, atol=0.04)


def test_a_blocks_lived_in_flats_use_as_much_of_their_shares_as_the_town_model_says(hamlet):
    flats = community(hamlet, [BLOCK], [BLOCK], kwp=20)
    assert flats.figures["meters"] == 16  # of 20, with 82 % in use
    block = roof(hamlet, BLOCK, kwp=20).figures["self_consumption"]
    assert flats.totals.loc["optimised", "self_consumption"] == pytest.approx(block, abs=0.02)


def test_the_order_of_the_members_does_not_matter(hamlet):
    one, other = (community(hamlet, [FACTORY], order, kwp=30) for order in ([HOUSE, OFFICE], [OFFICE, HOUSE]))
    pd.testing.assert_frame_equal(one.totals, other.totals)


def test_two_roofs_add_up_pay_two_fixed_costs_and_share_one_limit(hamlet):
    whole = Scenario(sizing="whole-roof")
    apart = [roof(hamlet, name, whole).figures for name in (HOUSE, BLOCK)]
    both = community(hamlet, [HOUSE, BLOCK, HOUSE], [BLOCK], whole)
    assert both.figures["production_kwh"] == pytest.approx(sum(x["production_kwh"] for x in apart))
    assert both.totals.loc["equal", "investment_eur"] == pytest.approx(
        sum(x["investment_eur"] for x in apart)
    )
    assert community(hamlet, [FACTORY, BLOCK], [BLOCK], whole).figures["over_power_limit"]
    limited = community(hamlet, [FACTORY, BLOCK], [BLOCK], whole.replace(limit_power=True)).figures
    assert (limited["kwp"], limited["over_power_limit"]) == (120, False)


def test_a_member_with_no_roof_gains_all_that_it_gets(street):
    member = community(street, ["school"], ["school", "roofless"]).members["by-demand"].iloc[1]
    assert np.isnan(member["alone_savings_eur"])
    assert member["gain_over_alone_eur"] == member["npv_eur"] > 0


def test_suggestions_put_those_without_a_roof_first_and_keep_within_the_distance(street):
    assert public_roofs(street, 1) == ["school"]
    assert suggest_members(street, ["school"], ["school"]) == ["roofless", "far-roofless", "sunny"]
    assert suggest_members(street, ["school"], ["school"], distance_m=500) == ["roofless", "sunny"]
    assert suggest_members(street, ["school"], [Member("school", annual_demand_kwh=1e6)]) == []


@pytest.mark.parametrize(
    ("roofs", "members", "settings", "cause"),
    [
        (["school"], ["far-roofless"], {"distance_m": 500}, "'far-roofless' is 891 m from a shared roof"),
        (["school", "barn"], ["school"], {"distance_m": 50}, "'school' is 65 m"),
        (["school"], ["sunny"], {"distance_m": float("nan")}, "more than 0 m"),
        (["roofless"], ["sunny"], {}, "takes no panels"),
        ([], ["sunny"], {}, "at least one roof"),
        (["school"], [], {}, "at least one member"),
        (["school"], ["nowhere"], {}, "no building has the id 'nowhere'"),
        (["school"], ["sunny", Member("sunny", name="again")], {}, "'sunny' is a member twice"),
        (["school"], [Member("sunny", "tertiary")], {}, "needs a yearly demand"),
        (["school"], [Member("sunny", meters=0)], {}, "whole number of meters"),
        (["school"], [Member("sunny", meters=501)], {}, "500 meters at most"),
        (["school"], ["sunny"], {"kwp": 0}, "must be above 0"),
        (["school"], ["sunny"], {"kwp": 900}, "must be above 0 and at most"),
    ],
)
def test_what_cannot_be_a_community_is_refused(street, roofs, members, settings, cause):
    with pytest.raises(InputError, match=cause):
        community(street, roofs, members, **settings)


def test_a_list_of_members_in_a_spanish_spreadsheet(hamlet):
    content = "ID;Name;Use;Meters;Annual demand (kWh);Notas\n007;Panadería;comercial;;9.000,5\n007;;;4;\n"
    assert parse_members(content.encode("cp1252"), hamlet, {}.get) == [
        Member("007", "tertiary", None, 9000.5, "Panadería"),
        Member("007", meters=4),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name\na", "a column named id"),
        ("id,demnad\na,3000", "the column demnad is not one of"),
        ("id,use\na,palace", "line 2: 'palace' is not a valid use"),
        ("id,meters\na,1.5", "line 2: '1.5' is not a valid meters"),
        ("id,annual_demand_kwh\na,-1", "line 2: -1 cannot be a year's kWh"),
        ("id,annual_demand_kwh\na,0", "line 2: '0' is not a valid"),
        ("id,metres\nhouse,", "the column metres is not one of"),
        ("id,cups\nhouse,\n007,ES0987543210987654ZG", "line 3: 'ES0987543210987654ZG' has a slip"),
        ("id,name\nhouse,Ana\nnowhere,Pau", "line 3: .*no building has the id 'nowhere'"),
        ("id,name\n,nobody", "line 2: '' is not a valid id"),
    ],
)
def test_a_doubtful_list_of_members_is_refused(hamlet, content, cause):
    with pytest.raises(InputError, match=cause):
        parse_members(content.encode(), hamlet, {}.get)


def test_the_command_on_a_building_with_homes_and_shops(cli, hamlet, tmp_path):
    (tmp_path / "shops.csv").write_text("id,name,use,annual_demand_kwh\n=1+1,@bakery,tertiary,9000\n")
    files = (
        "--members",
        tmp_path / "shops.csv",
        "--out",
        tmp_path / "m.csv",
        "--coefficients",
        tmp_path / "c.csv",
    )
    code, out, _ = cli("community", hamlet.folder, "--roof", BLOCK, "--member", BLOCK, *files, "--json")
    result, members = json.loads(out), pd.read_csv(tmp_path / "m.csv")
    assert (code, result["meters"], result["demand_kwh"]) == (
        0,
        16 + 1,
        roof(hamlet, BLOCK).figures["demand_kwh"] + 9000,
    )
    assert list(result["totals"]) == list(SHARINGS)
    assert members.loc[1, ["id", "name"]].tolist() == ["'=1+1", "'@bakery"]
    assert members["savings_eur"].sum() == pytest.approx(result["totals"]["optimised"]["savings_eur"])
    np.testing.assert_allclose(pd.read_csv(tmp_path / "c.csv", index_col="time").sum(axis=1), np.ones(8760))


def test_the_command_writes_nothing_when_a_name_is_wrong(cli, hamlet, tmp_path):
    files = "--out", tmp_path / "m.csv", "--coefficients", tmp_path / "c.txt"
    code, _, error = cli("community", hamlet.folder, "--roof", BLOCK, "--suggest", *files)
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert "must end in .csv" in error


def test_the_column_of_use_may_be_left_empty(hamlet):
    (member,) = parse_members(b"id,annual_demand_kwh\nhouse,\n", hamlet, lambda _: None)
    assert (member.building_id, member.annual_demand_kwh) == ("house", None)

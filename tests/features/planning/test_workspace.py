import json

import pytest

from urbanpv_core import InputError, Scenario
from urbanpv_core.features.community import Draft
from urbanpv_core.features.planning import Workspace, own_list, stories
from urbanpv_core.features.site import Site
from urbanpv_core.scenario import dated

SERVED = Site(
    name="Council",
    own_buildings={"007": "Depot"},
    built={"shed"},
    local_demand={"building_kwh": {"007": 1000, "house": 2000}},
)


@pytest.fixture
def work(hamlet):
    return Workspace.of(hamlet, SERVED)


def known(work):
    return dict(work.with_demand(Scenario()).local_demand.building_kwh)


def test_a_list_and_a_table_each_replace_only_their_own_figures(work, hamlet):
    work.enter_own_list(own_list(hamlet, b"id;kWh\n<b>x</b>;9000\n"))
    assert known(work) == {"<b>x</b>": 9000, "house": 2000}
    work.enter(metered_kwh={"=1+1": 40000, "<b>x</b>": 1})
    assert known(work) == {"<b>x</b>": 9000, "=1+1": 40000}
    work.enter(own_buildings={}, listed_kwh={})
    assert known(work) == {"<b>x</b>": 1, "=1+1": 40000}


def test_a_refused_entry_changes_nothing(work):
    work.enter(name="Ours")
    before = work.to_document()
    for entry in ({"sector_kwh": {"residential": 5}}, {"colour": "#FFEE00"}, {"rebate_share": 2}):
        with pytest.raises(InputError):
            work.enter(**entry)
        assert work.to_document() == before


def test_removing_a_file_removes_what_it_gave_and_no_more(work):
    work.add_to_list("built", "a.txt", frozenset({"house"}))
    work.add_to_list("built", "b.txt", frozenset({"house", "007"}))
    work.enter(contact="Ana", rebate_share=0.1)
    work.open_site("site.json", Site(name="Theirs", rebate_share=0.4))
    assert (work.site.name, work.site.contact, work.site.rebate_share) == ("Theirs", "Ana", 0.4)
    work.close_site()
    del work.lists["built"]["b.txt"]
    assert (work.site.name, work.site.built) == ("Council", {"shed", "house"})


def test_a_scenario_files_demand_counts_while_it_is_shown_and_wipes_nothing(work):
    work.shown = work.keep_scenario("Theirs", Scenario(local_demand={"building_kwh": {"house": 7000}}))
    assert known(work) == {"007": 1000, "house": 7000}
    assert work.keep_scenario("Theirs", Scenario(price_level=2)) == "Theirs (2)"
    work.remove_scenario("Theirs")
    assert known(work) == {"007": 1000, "house": 2000}


def test_the_work_comes_back_whole_from_the_browser_and_from_a_file_on_another_server(work, hamlet):
    work.budget_eur, work.subsidy_tried = 5e4, {"grant_share": 0.2}
    work.enter(home_eur_per_kwh=0.3, sector_kwh={"tertiary": 55000}, districts={"West": frozenset({"house"})})
    work.keep_scenario("Dear", Scenario(price_level=1.5))
    work.communities["house"] = draft = Draft.on_roof(hamlet, dated(), "house")
    draft.change(hamlet, dated(), 0, cups="not a code", name="Ana")
    again = Workspace.of(hamlet, SERVED).from_document(json.loads(json.dumps(work.to_document())))
    theirs = Workspace.of(hamlet, Site())
    theirs.keep_scenario("Dear", Scenario(price_level=3))
    theirs = theirs.with_file(work.to_file())
    for other in (again, theirs):
        assert (other.site, other.budget_eur, other.subsidy_tried) == (work.site, 5e4, {"grant_share": 0.2})
        assert other.communities["house"].supplies == draft.supplies
    assert [each.choices["price_level"] for each in theirs.scenarios.values()] == [3, 1.5]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"id;kWh", "not a file of work"),
        (b'{"format_version": 1, "name": "A site file"}', "not a file of work"),
        (b'{"format_version": 1, "kind": "workspace", "budget_eur": "lots"}', "not a file of work"),
        (
            b'{"format_version": 1, "kind": "workspace", "entered": {"own_buildings": 3}}',
            "not a file of work",
        ),
        (b'{"format_version": 2, "kind": "workspace"}', "format 2"),
        (b'{"format_version": 1, "kind": "workspace", "town": "Elsewhere"}', "Elsewhere"),
    ],
)
def test_another_file_is_refused_with_its_cause(work, content, cause):
    with pytest.raises(InputError, match=cause):
        work.with_file(content)


def test_the_crisis_has_the_prices_of_2022_whatever_the_councils_own_are(hamlet):
    def crisis_price(eur_per_kwh):
        assumptions = Site(prices={"home_eur_per_kwh": eur_per_kwh}).priced(hamlet).assumptions
        return eur_per_kwh * stories(assumptions, Scenario())["crisis"].price_level

    assert crisis_price(0.25) == pytest.approx(crisis_price(0.12), rel=0.03)

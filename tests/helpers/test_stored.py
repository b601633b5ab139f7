import json

import pytest

from urbanpv_core import Scenario
from urbanpv_core.features.roof import ENTRIES_FORMAT, OwnersEntries
from urbanpv_core.helpers.stored import Stored
from urbanpv_core.resources import ROOT


def text_of(**roofs):
    return json.dumps({"format_version": 1, "roofs": roofs})


@pytest.fixture
def stored():
    return Stored(OwnersEntries(), ENTRIES_FORMAT)


def test_nothing_is_sent_before_the_browser_is_read_and_then_only_the_field(stored):
    stored.record.of("a").people = 2
    assert stored.changes() == []
    stored.receive(text_of(a={"tilt": 30}), 0)
    assert (stored.record.of("a").people, stored.record.of("a").tilt) == (2, 30)
    assert stored.changes() == [(1, ("roofs", "a", "people"), [2])]


def test_a_change_that_the_browser_has_made_does_not_undo_another_tabs(stored):
    stored.receive(None, 0)
    stored.record.of("a").tilt = 10
    (change,) = stored.changes()
    stored.receive(None, change.number)
    assert stored.record.is_empty and stored.changes() == []


def test_an_emptied_field_is_deleted_and_an_unknown_one_is_left(stored):
    stored.receive(text_of(a={"tilt": 30, "of_a_later_release": 1}), 0)
    stored.record.of("a").tilt = None
    assert stored.changes() == [(1, ("roofs", "a", "tilt"), [])]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        *(
            (text, "damaged")
            for text in ("", "[]", "{}", '{"format_version": "1"}', text_of(a={"tilt": "x"}), text_of(a=3))
        ),
        ('{"format_version": 2}', "newer"),
    ],
)
def test_what_cannot_be_read_is_not_written_until_it_is_cleared(stored, text, problem):
    stored.receive(text, 0)
    stored.record.of("a").tilt = 10
    assert (stored.problem, stored.changes()) == (problem, [])
    stored.clear()
    stored.receive(text, 0)
    assert (stored.problem, [change[1:] for change in stored.changes()]) == (None, [((), [])])


def test_entries_of_format_1_open_whole(stored, hamlet):
    text = (ROOT / "tests/fixtures/browser-entries-1.json").read_text(encoding="utf-8")
    stored.receive(text, 0)
    assert {"format_version": 1} | stored.record.to_document() == json.loads(text)
    answer, problem = stored.record.of("house").answer(hamlet, "house", Scenario())
    assert (problem, answer.figures["kwp"], answer.figures["investment_eur"]) == (
        None,
        3.6,
        6200 + 3200 - 500,
    )

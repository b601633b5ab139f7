import pytest

from urbanpv_core.features.serving.server import ADDING_VARIABLE, AddTownPolicy

LOCAL = {"Host": "127.0.0.1:8501", "Origin": "http://localhost:8501"}


@pytest.fixture(autouse=True)
def unset(monkeypatch):
    monkeypatch.delenv(ADDING_VARIABLE, raising=False)


@pytest.mark.parametrize(
    ("address", "admitted"),
    [("127.0.0.1", True), ("localhost", True), ("::1", True), ("0.0.0.0", False), (None, False)],
)
def test_adding_needs_an_app_that_is_bound_to_loopback(address, admitted):
    assert AddTownPolicy().admits(address, LOCAL) is admitted


@pytest.mark.parametrize(
    "sign",
    [
        {"X-Forwarded-For": "127.0.0.1"},
        {"Forwarded": "for=192.0.2.1"},
        {"Host": "solar.example"},
        {"Origin": "https://127.0.0.1.solar.example"},
        {"Origin": ""},
    ],
)
def test_one_visit_through_a_proxy_ends_adding_for_all(sign):
    policy = AddTownPolicy()
    assert [policy.admits("127.0.0.1", each) for each in (LOCAL, LOCAL | sign, LOCAL)] == [
        True,
        False,
        False,
    ]


def test_the_operator_has_the_last_word(monkeypatch):
    monkeypatch.setenv(ADDING_VARIABLE, "on")
    assert AddTownPolicy().admits("0.0.0.0", {"Host": "solar.example"})
    for word in ("off", "no"):
        monkeypatch.setenv(ADDING_VARIABLE, word)
        assert not AddTownPolicy().admits("127.0.0.1", LOCAL)

import tomllib

import pytest

from urbanpv_core import InputError
from urbanpv_core.assumptions import bundled_names
from urbanpv_core.io.assumptions_file import _flatten, read_assumptions
from urbanpv_core.resources import DATA


def own(tmp_path, text, head='format_version = 1\nbased_on = "spain-2026"\n'):
    (tmp_path / "mine.toml").write_text(head + text)
    return read_assumptions(tmp_path / "mine.toml")


@pytest.mark.parametrize("name", bundled_names())
def test_every_bundled_value_has_a_unit_and_a_source(name):
    entries = _flatten(tomllib.loads((DATA / "assumptions" / f"{name}.toml").read_text(encoding="utf-8")))
    bare = [keys for keys, entry in entries.items() if len(keys) > 1 and not {"unit", "source"} <= set(entry)]
    assert not bare
    assert read_assumptions(name).name == name


def test_a_file_of_ones_own_changes_only_what_it_names(tmp_path):
    mine = own(tmp_path, "[market]\nsurplus_price = 0.07\n[production.losses]\nsoiling = 0.05\n")
    assert (mine.name, mine.market.surplus_price, mine.market.vat) == ("mine", 0.07, 0.21)
    assert (mine.production.losses["soiling"], mine.production.losses["wiring"]) == (0.05, 0.02)


def test_the_low_irradiance_loss_is_off_unless_asked_for(tmp_path):
    asked = own(tmp_path, "[production.low_irradiance]\nenabled = true\n").production.low_irradiance
    assert (asked.enabled, asked.a, asked.b, asked.c) == (True, 0.539, -1.067, 0.273)
    for name in bundled_names():
        assumptions = read_assumptions(name)
        assert not assumptions.production.low_irradiance.enabled
        stored_without = assumptions.model_dump(exclude={"production": {"low_irradiance"}})
        assert type(assumptions).model_validate(stored_without) == assumptions


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[market]\nsurplus_prize = 0.07", "market.surplus_prize is not a known setting"),
        ("[market]\nvat = 21", "market.vat is 21, but should be less than 1"),
        ('[market]\nsurplus_price = { value = 40, unit = "EUR/MWh" }', "must be in 'EUR/kWh'"),
        ('[tariffs."2.0TD"]\nprices = [0.1]', "has 1 prices, but uses periods"),
        ("[market", "not valid TOML"),
    ],
)
def test_mistakes_are_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"mine.toml: .*{cause}"):
        own(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * 50_000,
        "a = " + "{a = " * 50_000,
        "a." * 50_000 + "a = 1",
        "[" + '"a" . ' * 50_000 + "a]",
        "[" + "a." * 80 + "a]\n" + "a." * 80 + "a = 1",
    ],
    ids=["lists", "tables", "key", "header", "both"],
)
def test_a_file_nested_50_000_deep_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"mine\.toml: it is nested more than 100 levels"):
        own(tmp_path, text)


def test_a_newer_format_is_named_as_such(tmp_path):
    with pytest.raises(InputError, match="newer urbanpv"):
        own(tmp_path, "", head="format_version = 99\n")

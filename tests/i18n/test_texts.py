import ast
import datetime
import re
import tomllib

import pytest
from hypothesis import given, strategies as st

from tests.support import product_code
from urbanpv_core.i18n import LANGUAGES, Texts, catalogue, language_for, read_number, variant_for
from urbanpv_core.resources import DATA
from urbanpv_core.vocabulary import BILLING_SCHEMES

OTHERS = sorted(set(LANGUAGES) - {"en"})


def slots(text):
    return set(re.findall(r"\{(\w+)", text))


@pytest.mark.parametrize("language", OTHERS)
def test_every_text_is_there_with_the_same_slots(language):
    assert {key: slots(text) for key, text in catalogue(language).items()} == {
        key: slots(text) for key, text in catalogue("en").items()
    }


def test_every_key_in_the_code_has_a_text():
    for path, tree in product_code():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and (called := ast.unparse(node.func)) in ("t", "t.counted"):
                pieces = getattr(node.args[0], "values", node.args[:1])
                key = "".join(
                    re.escape(piece.value) if isinstance(piece, ast.Constant) else ".+" for piece in pieces
                )
                key += r"\.other" if called == "t.counted" else ""
                assert any(re.fullmatch(key, known) for known in catalogue("en")), (path, key)


def test_numbers_follow_the_language():
    assert [Texts(language).number(-12345.67, 1) for language in ("en", "es", "ca")] == [
        "−12,345.7",
        "−12.345,7",
        "−12.345,7",
    ]
    assert Texts().number(-0.04, 1) == "0.0"


def test_dates_and_plurals_follow_the_language():
    day = datetime.date(2026, 1, 5)
    assert (Texts("en").date(day), Texts("es").date(day)) == ("5 Jan 2026", "5 ene 2026")
    assert Texts("ca").date(day).startswith("5 de gen.")
    counts = (0, 1, 2, 1_000_000)  # A million has a plural form of its own in Spanish.
    assert [Texts("es").counted("roof.panels", count) for count in counts] == [
        "0 paneles",
        "1 panel",
        "2 paneles",
        "1.000.000 paneles",
    ]


@pytest.mark.parametrize(
    ("locale", "language"), [("es-MX", "es"), ("ca-ES-valencia", "ca"), ("de", "en"), (None, "en")]
)
def test_the_language_comes_from_the_browser(locale, language):
    assert language_for(locale) == language


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("6.500", 6500),
        ("6,500 €", 6500),
        ("1.234,56", 1234.56),
        ("1,234.56", 1234.56),
        ("2.000.000", 2_000_000),
        ("1 200", 1200),
        ("0,149", 0.149),
        ("0.149", 0.149),
        (",5", 0.5),
        ("7.5", 7.5),
        ("7,50", 7.5),
        ("1234.567", 1234.567),
        ("95,", 95),
        ("007", 7),
        ("-3", None),
        ("1.2.3", None),
        ("1,23,456", None),
        ("1e5", None),
        ("nan", None),
        (",", None),
    ],
)
def test_amounts_as_people_type_them(text, number):
    assert read_number(text) == number


@pytest.mark.parametrize("language", LANGUAGES)
@given(cents=st.integers(0, 10**11))
def test_an_amount_that_is_written_back_reads_the_same(language, cents):
    assert read_number(Texts(language).trimmed(cents / 100)) == cents / 100


def test_every_billing_scheme_has_its_words():
    for scheme in BILLING_SCHEMES:
        assert {
            f"scenario.billing.{scheme}.label",
            f"scenario.billing.{scheme}.help",
            f"planning.billing.{scheme}",
        } <= set(catalogue("en"))


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        ("50 %", "€", None),
        ("50 €", "%", None),
        ("50 euros", "€", 50),
        ("50%", "%", 50),
        ("5 kWh", "MWh", None),
    ],
)
def test_an_amount_in_another_unit_is_no_amount(text, unit, number):
    assert read_number(text, unit) == number


def test_catalan_and_valencian_are_each_consistent():
    changes = tomllib.loads((DATA / "texts/ca-valencia.toml").read_text(encoding="utf-8"))
    catalan, valencian = (
        set(
            re.findall(
                r"\w+", " ".join([*catalogue(code).values(), *catalogue(code, "messages").values()]).lower()
            )
        )
        for code in ("ca", "ca-valencia")
    )
    assert not catalan & set(changes.values()) and not valencian & set(changes)
    assert {key: slots(text) for key, text in catalogue("ca-valencia").items()} == {
        key: slots(text) for key, text in catalogue("ca").items()
    }


@pytest.mark.parametrize(
    ("town", "locale", "variant"),
    [
        ((39.4, -0.4), "ca", "ca-valencia"),
        ((40.47, 0.47), None, "ca-valencia"),
        ((40.54, 0.48), "ca-ES", "ca"),
        ((41.39, 1.93), "ca-ES-valencia", "ca-valencia"),
    ],
)
def test_valencian_goes_by_the_town_or_the_browser(town, locale, variant):
    assert (variant_for("ca", *town, locale), variant_for("es", *town, locale)) == (variant, "es")

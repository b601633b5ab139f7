import ast
import re

import pytest

from tools.messages import messages, missing
from urbanpv_core.i18n.messages import translations
from urbanpv_core.i18n.texts import LANGUAGES, Texts, catalogue, language_for, typed_number
from urbanpv_core.resources import PACKAGE, ROOT

OTHERS = sorted(set(LANGUAGES) - {"en"})


def slots(text):
    return set(re.findall(r"\{(\w+)", text))


@pytest.mark.parametrize("language", OTHERS)
def test_every_text_is_there_with_the_same_slots(language):
    assert {key: slots(text) for key, text in catalogue(language).items()} == {
        key: slots(text) for key, text in catalogue("en").items()
    }


def test_every_key_in_the_code_has_a_text():
    for path in [*PACKAGE.rglob("*.py"), *(ROOT / "pages").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "t":
                pieces = getattr(node.args[0], "values", node.args[:1])
                key = "".join(
                    re.escape(piece.value) if isinstance(piece, ast.Constant) else ".+" for piece in pieces
                )
                assert any(re.fullmatch(key, known) for known in catalogue("en")), (path, key)


@pytest.mark.parametrize("language", OTHERS)
def test_every_error_and_warning_is_translated_and_no_translation_is_stale(language):
    assert missing(language) == {}
    assert set(translations(language)) <= set(messages())
    assert all(
        wording and slots(wording) == slots(english) for english, wording in translations(language).items()
    )


def test_a_message_keeps_its_file_and_values():
    english = "my: file.csv: line 3: 'lots' in column kwh is not a number"
    assert Texts("es").message(english) == "my: file.csv: línea 3: 'lots', en la columna kwh, no es un número"
    assert Texts("es").message("something new") == "something new"


def test_numbers_follow_the_language():
    assert [Texts(language).number(-12345.67, 1) for language in ("en", "es", "ca")] == [
        "−12,345.7",
        "−12.345,7",
        "−12.345,7",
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
        ("1 200", 1200),
        ("0,149", 0.149),
        ("7.5", 7.5),
        ("-3", None),
        ("1.2.3", None),
    ],
)
def test_amounts_as_people_type_them(text, number):
    assert typed_number(text) == number

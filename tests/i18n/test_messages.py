import ast
import copy
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from tests.support import product_code
from urbanpv_core import Household, InputError, Offer, Scenario, design, read_load, roof
from urbanpv_core.errors import error_context
from urbanpv_core.i18n import LANGUAGES, Message, Texts, catalogue, from_stored, to_stored
from urbanpv_core.io.assumptions_file import read_assumptions
from urbanpv_core.io.tables import rows

SPANISH = Texts("es")


def slots(language):
    """By key, whatever the plural form."""
    found = {}
    for key, wording in catalogue(language, "messages").items():
        names = set(re.findall(r"\{(\w+)", wording))
        assert found.setdefault(re.sub(r"\.(one|other)$", "", key), names) == names
    return found


def refusal(action):
    with pytest.raises(InputError) as caught:
        action()
    return caught.value


@pytest.mark.parametrize("language", sorted(set(LANGUAGES) - {"en"}))
def test_every_message_is_translated_with_its_values_and_without_a_librarys_english(language):
    assert set(catalogue(language, "messages")) == set(catalogue("en", "messages"))
    assert slots(language) == {key: names - {"detail"} for key, names in slots("en").items()}


def test_the_code_gives_each_message_its_values_and_no_message_is_stale():
    known, named = slots("en"), set()
    for path, tree in product_code():
        named |= {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        for node in ast.walk(tree):
            worded = isinstance(node, ast.Call) and re.fullmatch(
                r"Message|\w+Error\.of", ast.unparse(node.func)
            )
            if worded and isinstance(key := node.args[0], ast.Constant):
                assert {value.arg for value in node.keywords} == known[key.value], (path, key.value)
    assert set(known) <= named


def test_only_the_command_line_raises_finished_english():
    for path, tree in product_code():
        if "cli" not in path.parts and path.name != "server.py":
            for node in ast.walk(tree):
                if isinstance(node, ast.Call) and ast.unparse(node.func) in ("InputError", "DownloadError"):
                    assert not isinstance(node.args[0], ast.Constant | ast.JoinedStr), (path, node.lineno)


def test_a_limit_has_the_languages_thousands():
    error = InputError.of("tables.too_many_rows", most=rows.MAX_ROWS)
    assert str(error) == "the table has more than 2,000,000 rows"
    assert SPANISH.message(error) == "la tabla tiene más de 2.000.000 filas"


def test_a_roofs_refusal_has_the_languages_decimals(hamlet):
    error = refusal(lambda: roof(hamlet, "house", battery_kwh=-1234.5))
    assert re.findall(r"-?\d[\d.,]*\d", SPANISH.message(error)) == ["100.000", "-1.234,5"]


@given(
    st.text()
    | st.sampled_from(["{0}", "{line}", "a: b", "1,234.5", "in column x is not a number", "x" * 900]),
    st.text() | st.sampled_from(["my: file.csv", "{problem}", "the file is empty"]),
)
def test_whatever_text_the_values_hold_stays_as_it_is(cell, name):
    def read():
        with error_context(name):
            raise InputError.of("tables.not_a_number", line=np.int64(12345), cell=cell, column=name)

    expected = f"{name}: línea 12345: {cell!r}, en la columna {name}, no es un número"
    assert SPANISH.message(refusal(read)) == expected


def test_a_real_files_fault_reads_in_spanish(tmp_path):
    path = tmp_path / "it is: 1,5 {kWh}.csv"
    path.write_text("time;load_kwh\n2026-01-01 00:00;1\n2026-01-01 01:00;-2500,5\n2026-01-01 02:00;1\n")
    assert (
        SPANISH.message(refusal(lambda: read_load(path)))
        == f"{path.name}: línea 3: -2.500,5 no puede ser un consumo"
    )
    assert (
        SPANISH.message(refusal(lambda: read_load("absent.csv")))
        == "absent.csv: no existe ese archivo o carpeta"
    )


@pytest.mark.parametrize(
    ("make", "spanish"),
    [
        (lambda: Scenario(grant_share=1.5), "«Subvención» es 1,5, pero debe ser como mucho 0,95"),
        (lambda: Scenario(price_level=0), "«Precio de la electricidad» es 0, pero debe ser mayor que 0"),
        (
            lambda: Scenario(price_level="dear"),
            "«Precio de la electricidad» es 'dear', pero debe ser un número",
        ),
        (
            lambda: Scenario(price_level=float("nan")),
            "«Precio de la electricidad» es nan, pero debe ser un número finito",
        ),
        (
            lambda: Scenario(limit_power="maybe"),
            "«No pasar del límite legal» es 'maybe', pero debe ser true o false",
        ),
        (lambda: Offer(loan_eur=2e9), "«Préstamo» es 2000000000, pero debe ser como mucho 1.000.000.000"),
        (lambda: Offer(loan_eur=1e300), "«Préstamo» es 1E300, pero debe ser como mucho 1.000.000.000"),
        (lambda: Household(people=10**400), f"«Personas en casa» es {10**400}, pero debe ser como mucho 20"),
        (lambda: Household(people=2.5), "«Personas en casa» es 2,5, pero debe ser un número entero"),
        (
            lambda: Household(at_home_by_day="often"),
            "«En casa de día» es 'often', que no es una de sus opciones",
        ),
    ],
)
def test_a_bad_setting_is_refused_in_our_own_words(make, spanish):
    assert SPANISH.message(refusal(make)) == f"el valor de {spanish}"


def test_a_setting_that_is_not_known_is_named_as_it_was_written():
    assert SPANISH.message(refusal(lambda: Scenario(colour=1))) == "no se conoce el ajuste 'colour'"


@pytest.mark.parametrize(
    ("line", "spanish"),
    [
        (
            "market.calendar_year = 2024",
            "no se puede usar el valor de «Impuestos, excedentes y calendario»: "
            "el año del calendario no puede ser bisiesto",
        ),
        ("market.vat = = 1", "no es TOML válido; revisa la línea 3"),
    ],
)
def test_a_bad_assumptions_file_is_refused_in_our_own_words(tmp_path, line, spanish):
    (path := tmp_path / "own.toml").write_text(f'format_version = 1\nbased_on = "spain-2026"\n{line}\n')
    assert SPANISH.message(refusal(lambda: read_assumptions(path))) == f"{path.name}: {spanish}"


def test_plurals_dates_and_lists():
    assert [Message("meters.hours_filled", count=count)[:22] for count in (1, 1200)] == [
        "1 missing hour was fil",
        "1,200 missing hours we",
    ]
    gap = Message("weather.long_gap", column="ghi", hours=30.5, day=pd.Timestamp("2018-03-05"), most=3)
    assert "30.5 hours from 5 March;" in gap
    assert re.search("30,5 horas .* 5 de marzo", SPANISH.message(gap))
    assert SPANISH.message(Message("files.wrong_ending", file="a", endings=(".csv", ".pdf"))).endswith(
        ".csv o .pdf"
    )


def test_a_message_survives_being_copied_pickled_and_stored():
    warning = Message("weather.far_away", km=np.float64(1234.4))
    error = pickle.loads(pickle.dumps(InputError(warning)))
    for same in (copy.deepcopy(warning), error, from_stored(to_stored(warning))):
        assert "1.234 km" in SPANISH.message(same)


def test_a_stored_warning_whose_key_is_gone_shows_its_english():
    assert (
        SPANISH.message(from_stored({"key": "gone.away", "values": {}, "text": "As it was."})) == "As it was."
    )


def test_a_programs_own_error_is_plain_text():
    assert SPANISH.message(InputError("mine {0}")) == str(InputError("mine {0}")) == "mine {0}"


def test_the_names_of_generic_equipment_are_translated(hamlet):
    result = design(hamlet, "house", kwp=3, tilt=20)
    assert result.figures["module"] == "Generic 500 W module"
    for name in (result.figures["module"], result.alternatives["module"][0], result.figures["inverter"]):
        assert "genérico" in SPANISH.message(name)

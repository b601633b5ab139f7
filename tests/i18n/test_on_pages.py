"""What a page says of an error: no flag, setting, raw name or server's path, and a capital first."""

import json
import re

import pytest
from pydantic import BaseModel

from urbanpv_core import Household, InputError, Offer, Scenario, open_town
from urbanpv_core.assumptions import Assumptions
from urbanpv_core.errors import error_context
from urbanpv_core.features.design import Financing, InverterSheet, ModuleSheet
from urbanpv_core.features.roof.inputs import Pitch
from urbanpv_core.features.site import Site
from urbanpv_core.i18n import LANGUAGES, Message, Texts, catalogue, from_stored, to_stored
from urbanpv_core.i18n.messages import COMMAND_IN_BRACKETS
from urbanpv_core.local_demand import LocalDemand
from urbanpv_core.scenario import dated
from urbanpv_core.town import deduction_warnings

t = Texts()
FOR_THE_COMMAND_LINE = r"--[a-z]|[A-Z]+_[A-Z{]|urbanpv (build|fetch|monitor|serve)|pip install|docs/"
#: Only a command or a program can meet these.
NEVER_ON_A_PAGE = (
    *("services.", "add_town.which_town", "build.dask_missing", "census.code_without_file"),
    *("surveys.roofs_missing", "surveys.canopy_without_ground", "design.coefficients_in_datasheet"),
)
#: A user must write these in her own file.
IN_USERS_FILES = {
    *("load_kwh", "Consumo_kWh", "referencia_catastral", "annual_demand_kwh", "format_version"),
    *(
        "time_utc",
        "temp_air",
        "wind_speed",
        "consumo_kwh",
        "consum_kwh",
        "consumo_anual_kwh",
        "consum_anual_kwh",
    ),
}


def page_wordings(language):
    own = {
        key.removeprefix("on_page.message."): text
        for key, text in catalogue(language).items()
        if key.startswith("on_page.message.")
    }
    usual = catalogue(language, "messages").items()
    return {key: COMMAND_IN_BRACKETS.sub("", text) for key, text in usual} | own


def refusal(action):
    with pytest.raises(InputError) as caught:
        action()
    return caught.value


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_wording_that_a_page_can_show_names_a_flag_a_setting_or_a_raw_name(language):
    """To mend a failure, give the message a wording in data/texts/*/on_page.toml."""
    for key, wording in page_wordings(language).items():
        if not key.startswith(NEVER_ON_A_PAGE):
            assert not re.search(FOR_THE_COMMAND_LINE, wording), key
            words = re.sub(r"\{.*?\}|https://\S+|<\w+>", " ", wording)
            assert set(re.findall(r"[A-Za-z]+_\w+", words)) <= IN_USERS_FILES, key


def test_each_wording_for_pages_has_its_message_and_needs_no_other_values():
    for key, wording in page_wordings("en").items():
        given = catalogue("en", "messages")[key]
        assert set(re.findall(r"\{(\w+)", wording)) <= set(re.findall(r"\{(\w+)", given)), key


def test_the_command_line_keeps_the_flag_and_the_path_that_a_page_leaves_out(tmp_path):
    def read():
        with error_context(tmp_path / "my roofs.shp"):
            raise InputError.of("buildings.no_crs")

    error = refusal(read)
    assert str(error).startswith(f"{tmp_path}/my roofs.shp: ") and "--crs" in str(error)
    assert t.sentence(error) == (
        "There is a problem with my roofs.shp: it does not state its coordinate system; "
        "give it under “More options”, such as EPSG:25830."
    )


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_place_that_a_message_points_to_is_on_the_page(language):
    assert Texts(language)("add_town.more") in Texts(language).message(Message("buildings.no_crs"))


def test_no_path_gets_through(tmp_path):
    assert t.sentence(refusal(lambda: open_town(tmp_path / "gone"))).endswith(" with gone: no such folder.")
    damaged = Message("buildings.osm_damaged", detail="Open failed for '/srv/up/a.osm' at 3 kWh/m2")
    assert "(Open failed for 'a.osm' at 3 kWh/m2)" in t.message(damaged)
    on_windows = Message("files.about", name="C:\\towns\\a.zip", problem=Message("files.empty"))
    assert t.message(on_windows) == "a.zip: the file is empty"


def dotted_names(record, above=""):
    for name, field in record.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from dotted_names(field.annotation, f"{above}{name}.")
        elif name not in ("units", "sources"):
            yield above + name


@pytest.mark.parametrize(
    "record",
    [
        Scenario,
        Site,
        LocalDemand,
        Offer,
        Pitch,
        Household,
        Financing,
        ModuleSheet,
        InverterSheet,
        Assumptions,
    ],
)
def test_every_setting_has_a_label(record):
    for name in dotted_names(record):
        assert (label := Texts("es").setting(name)) != name and not re.search("[_{]", label), name


@pytest.mark.parametrize(
    ("said", "sentence"),
    [
        (
            refusal(lambda: Site(prices={"eur_per_kwp": 5})),
            "The value of “Plus each kWp, with VAT” is 5, but should be greater than or equal to 10.",
        ),
        (
            Message("build.prices_of_elsewhere", assumptions="spain-2026", zone="Europe/Rome"),
            "The prices and tariffs of Spain, 2026 are not those of this place (Europe/Rome).",
        ),
        (
            Message("meters.only_production", column="PV"),
            "Column PV seems to be what panels produce, and none is a consumption; to check panels, use Monitoring.",
        ),
        (Message("add_town.name_missing"), "Give the town's name, such as Catarroja."),
        (Message("buildings.bad_gml", file="a.gml"), "There is a problem: a.gml is not valid GML."),
        (Message("meters.hours_filled", count=2), "2 missing hours were filled from the standard profile."),
        (
            Message("add_town.without_addresses", problem=Message("web.service_off", service="CATASTRO")),
            "This download is turned off on this server. The town is built without addresses.",
        ),
        (
            Message("town.no_result", building="a", status="roof-too-small"),
            "Building 'a' has no result: roof too small for panels.",
        ),
    ],
)
def test_an_error_is_a_sentence_that_leaves_users_text_as_it_is(said, sentence):
    assert t.sentence(said) == sentence


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("name", ["CALL 600 000 000", "efficiency-2026"])
def test_a_deduction_that_cannot_be_taken_is_not_named(hamlet, language, name):
    (warning,) = deduction_warnings(hamlet, dated(Scenario(deduction=name, as_of="2027-01-01")))
    shown = Texts(language).message(warning)
    assert name in warning and name not in shown and "-2026" not in shown and shown[0].isupper()


def test_a_stored_message_keeps_the_messages_and_dates_within_it():
    day = dated(Scenario(as_of="2026-03-05")).day
    inner = Message("demand.profile_files_disagree", day=day)
    stored = json.dumps(to_stored(Message("files.about", name="a.csv", problem=inner)))
    shown = Texts("es").message(from_stored(json.loads(stored)))
    assert shown == f"a.csv: {Texts('es').message(inner)}" and "5 mar 2026" in shown

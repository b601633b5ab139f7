import pytest
from pypdf import PdfReader

from urbanpv_core import Offer, roof, write_report


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


@pytest.mark.parametrize(
    ("language", "cost", "heading"),
    [
        ("en", "6,900 €, less 1,300 € of help: 5,600 €", "ignores"),
        ("es", "5.600 €", "no tiene en cuenta"),
        ("ca", "5.600 €", "no té en compte"),
    ],
)
def test_the_fullest_report_is_two_pages_in_its_language(hamlet, tmp_path, language, cost, heading):
    offer = Offer(quote_eur=4000, battery_quote_eur=2900, grant_eur=1000, rebate_eur=100, loan_eur=3000)
    write_report(
        roof(hamlet, "house", kwp=3, battery_kwh=5, offer=offer), tmp_path / "r.pdf", language=language
    )
    first, second = pages(tmp_path / "r.pdf")
    assert cost in first
    assert heading in second


def test_the_command_writes_it_and_an_id_stays_text(cli, hamlet, tmp_path):
    assert cli("roof", hamlet.folder, "<b>x</b>", "--report", tmp_path / "r.pdf")[0] == 0
    assert "<b>x</b>" in pages(tmp_path / "r.pdf")[0]


def test_a_roof_with_no_result_gets_a_reason_and_no_file(cli, hamlet, tmp_path):
    assert "roof-too-small" in cli("roof", hamlet.folder, "shed", "--report", tmp_path / "r.pdf")[2]
    assert not list(tmp_path.iterdir())

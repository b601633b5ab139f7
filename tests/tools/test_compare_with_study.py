import re

import pytest

from tools.compare_with_study import STUDY, rewritten, tables
from urbanpv_core.resources import ROOT

PAGE = (ROOT / "docs" / "study.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("scheme", STUDY["totals"])
def test_the_studys_rows_add_up_to_its_totals(scheme):
    *parts, whole = STUDY["totals"][scheme].values()
    for column in (0, 1, 5, 6, 7):
        assert sum(row[column] for row in parts) == pytest.approx(whole[column], abs=0.03)


def test_the_command_fills_every_table_and_leaves_the_prose(hamlet):
    made = tables([hamlet])
    page = rewritten(PAGE, made)
    assert set(re.findall("<!-- (.+) -->", page)) == set(made)
    assert f"| Study | {hamlet.name} |" in page
    assert "| AB | 216 / 1 |" in page
    assert rewritten(page, dict.fromkeys(made, "|")) == rewritten(PAGE, dict.fromkeys(made, "|"))

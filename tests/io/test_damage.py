import subprocess
import sys

import pytest

from urbanpv_core.resources import ROOT

ROUNDS = 25


@pytest.mark.parametrize(
    ("kind", "formats", "rounds"),
    [("buildings", 20, ROUNDS), ("weather", 12, ROUNDS), ("series", 6, ROUNDS), ("kinds", 46, 4)],
)
def test_a_damaged_file_gives_a_result_or_a_refusal_within_the_caps(tmp_path, kind, formats, rounds):
    command = [sys.executable, "-m", "tests.io.damage", str(tmp_path), kind, str(rounds)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    cases = run.stdout.split()
    assert run.returncode == 0, (cases[-1:], run.stderr)
    assert len(cases) == formats * (rounds + 1)

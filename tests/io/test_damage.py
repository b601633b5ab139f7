import subprocess
import sys

import pytest

from urbanpv_core.resources import ROOT

ROUNDS = 25


@pytest.mark.parametrize(("kind", "formats"), [("buildings", 20), ("weather", 12), ("series", 6)])
def test_a_damaged_file_gives_a_result_or_a_refusal_within_the_caps(tmp_path, kind, formats):
    command = [sys.executable, "-m", "tests.io.damage", str(tmp_path), kind, str(ROUNDS)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    cases = run.stdout.split()
    assert run.returncode == 0, (cases[-1:], run.stderr)
    assert len(cases) == formats * (ROUNDS + 1)

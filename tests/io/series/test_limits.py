"""Files that would take all the memory or time there is. They are read in a process of their own, with caps."""

import struct
import subprocess
import sys

from tests.io.series.test_cases import old_workbook
from urbanpv_core.resources import ROOT

CAPPED = """
import signal, sys
from tests.io import damage
from urbanpv_core import InputError, read_load
damage._cap_memory()
for path in sys.argv[1:]:
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, damage.MAX_SECONDS)
    try:
        print(read_load(path).total_kwh)
    except InputError as refusal:
        print(refusal)
"""
STAMPS = [f"2025-06-13T{hour:02}:00:00Z" for hour in range(24)]


def looping_workbook():
    """Its only stream is made a short one, whose first sector is followed by itself."""
    content = bytearray(old_workbook())
    entry = content.index("Workbook".encode("utf-16-le"))
    struct.pack_into("<ii", content, entry + 116, 0, 100)
    struct.pack_into("<ii", content, entry - 128 + 116, 1, 512)
    content[512:1024] = bytes(512)
    struct.pack_into("<ii", content, 60, 0, 1)
    (table,) = struct.unpack_from("<i", content, 76)
    struct.pack_into("<i", content, 512 * (table + 1), -2)
    return bytes(content)


def hostile():
    keys = ",".join(f'{{"k{number}":1}}' for number in range(50_000))
    labels = "".join(f"s{number},1,{stamp}\n" for number in range(300) for stamp in STAMPS[:3])
    return {
        "nested": b"[" * 200_000 + b"]" * 200_000,
        "more than 2,000,000 rows": b"[" + b"{}," * 3_000_000 + b"{}]",
        "more than 2,000 columns": f"[{keys}]".encode(),
        "more than 12,000,000 cells": ",".join(["entity_id,type,unit", *STAMPS * 4000]).encode()
        + b"\na,b" * 1000,
        "more than 200 series": f"entity_id,state,last_changed\n{labels}".encode(),
        "too long a span": b"time,kWh\n1971-01-01 00:00,1\n1971-01-01 00:01,1\n2199-01-01 00:00,1\n2199-01-01 00:01,1",
        "larger than 100 MB": b"time,kWh\n" + b"0" * 101 * 2**20,
        "12,000,000 cells": b"," * 49_000_000,
        "damaged": looping_workbook(),
    }


def test_each_is_refused_within_the_caps(tmp_path):
    files = hostile()
    for number, content in enumerate(files.values()):
        (tmp_path / str(number)).write_bytes(content)
    command = [sys.executable, "-c", CAPPED, *(tmp_path / str(number) for number in range(len(files)))]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, (run.stdout, run.stderr)
    for cause, refusal in zip(files, run.stdout.splitlines(), strict=True):
        assert cause in refusal

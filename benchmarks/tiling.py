"""python -m benchmarks.tiling CATASTRO.zip COPIES OUT.zip: a town many times over, to measure a city by."""

import math
import re
import sys
import zipfile
from pathlib import Path

import numpy as np

#: Copies are this far apart, so that none shades another.
_GAP_M = 1000
_POSITIONS = re.compile(r"(<gml:posList[^>]*>)([^<]*)")
_FIRST, _LAST = "<gml:featureMember", "</gml:featureMember>"


def write_tiled(source: Path, copies: int, out: Path, gap_m: float = _GAP_M) -> Path:
    """Write a Catastro zip's buildings and parts `copies` times, side by side, as a Catastro zip.

    The ids of the second copy start with `T1`, and so on.
    """
    with zipfile.ZipFile(source) as archive:
        names = [name for name in archive.namelist() if re.search(r"building(part)?\.gml$", name)]
        documents = {name: archive.read(name).decode("latin-1") for name in names}
    points = np.vstack([_points(text) for gml in documents.values() for _, text in _POSITIONS.findall(gml)])
    step, side = np.ceil(np.ptp(points, axis=0)) + gap_m, math.ceil(math.sqrt(copies))
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, gml in documents.items():
            start, end = gml.index(_FIRST), gml.rindex(_LAST) + len(_LAST)
            with archive.open(name, "w", force_zip64=True) as file:
                file.write(gml[:start].encode("latin-1"))
                for copy in range(copies):
                    shift = step * (np.array(divmod(copy, side)) - side // 2)
                    file.write(_moved(gml[start:end], shift, f"T{copy}" if copy else "").encode("latin-1"))
                file.write(gml[end:].encode("latin-1"))
    return out


def _points(text: str) -> np.ndarray:
    return np.array(text.split(), float).reshape(-1, 2)


def _moved(members: str, shift: np.ndarray, prefix: str) -> str:
    def positions(found: re.Match[str]) -> str:
        return found[1] + " ".join(map(str, (_points(found[2]) + shift).round(4).ravel().tolist()))

    for before_id in ("<base:localId>", "ES.SDGC.BU."):
        members = members.replace(before_id, before_id + prefix)
    return _POSITIONS.sub(positions, members)


if __name__ == "__main__":
    write_tiled(Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))

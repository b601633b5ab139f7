"""Say what a file is before it is read: by its first bytes, or else by the table in it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from urbanpv_core.errors import InputError
from urbanpv_core.io import archives
from urbanpv_core.io.series import names
from urbanpv_core.io.series.layouts import MAX_MB, find_tables
from urbanpv_core.io.surveys import headers
from urbanpv_core.io.tables import list_columns
from urbanpv_core.io.tables.table import Table, read_table
from urbanpv_core.io.text import HEAD_BYTES, decode, read_bytes

#: For each kind, the message that says what it is and where it goes.
PLACES = {
    "lidar": "files.is_a_point_cloud",
    "raster": "files.is_a_raster",
    "feed": "files.is_a_feed",
    "buildings": "files.is_buildings",
    "weather": "files.is_weather",
    "meter": "files.is_a_meter",
    "production": "files.is_production",
    "prices": "files.is_prices",
    "register": "files.is_a_register",
    "list": "files.is_a_list",
    "bill": "files.is_a_bill",
}
WKT = r"(?i:POLYGON\s*Z?M?\s*\(\s*\()"
_SIGNS = {
    "feed": r"(?s)<feed.*/Atom",
    "bill": r"^%PDF|<(\w+:)?Facturae",
    "weather": r'^"?LOCATION\W.*\d|^\s*\{(?s:.*)("(inputs|utc_offset_seconds)"\s*:|"parameter"\s*:\s*\{)',
    "buildings": rf"^(SQLite format 3|\x00\x00'|fgb\x03|PAR1)|OSMHeader|<osm|opengis.net/(kml|gml|citygml)|{WKT}"
    r'|"type"+\s*:\s*"+(Feature|CityJSON|(Multi)?Polygon)|"features"\s*:\s*\[',
}
_WEATHER = names.word(
    *(
        r"temp(erat\w+)?",
        "t2m",
        "wind",
        "viento",
        "vent",
        r"precip\w+",
        "rain",
        "lluvia",
        "pluja",
        "pressure",
    ),
    *(r"hum[ie][dt]\w+", r"(ir)?radia\w+", "[gd][hn]i", "g_h", "allsky", "sunshine"),
)
_BILL = names.word("invoice", "bill(ed|ing)?", "factura(s|cion?|d[oa]|t)?", "importe", "amount", "rechnung")
_REGISTER = names.word(
    *("regist(er|r[eoy])", "commission(ing|ed)", "(puesta|posada)_en", "te(ch|c)nolog(y|ia)", "inscripcion?"),
    *("municipi(o|ality)?", "instal+_?l?a(tion|cion?)", "kwp"),
)


class Identified(NamedTuple):
    #: What it holds, the surest first; empty if nothing says.
    kinds: tuple[str, ...]
    table: Table | None = None
    #: Why no table with dates could be read in it.
    fault: InputError | None = None


def identify(source: Path | bytes, wanted: str = "meter") -> Identified:
    """Name a file's kind. Of an archive's several tables, the largest of the `wanted` kind is taken."""
    if kind := next(filter(None, map(sign_of, archives.heads(source))), None):
        with suppress(InputError):  # A leaflet may lie beside the readings.
            if kind == "bill" and (found := _by_tables(_content(source), wanted)).table is not None:
                return found
        return Identified((kind,))
    return _by_tables(_content(source), wanted)


def sign_of(head: bytes) -> str | None:
    """The kind of file that begins with these bytes, unless it is a table."""
    if headers.is_cloud(head) or headers.raster_driver(head):
        return "lidar" if headers.is_cloud(head) else "raster"
    text = decode(head[:HEAD_BYTES])
    return next((kind for kind, sign in _SIGNS.items() if re.search(sign, text)), None)


def refuse_by_sign(head: bytes, wanted: str) -> None:
    """Refuse a file whose first bytes show another kind. It may be too large to look further into."""
    if (kind := sign_of(head)) and kind != wanted:
        raise InputError.of(PLACES[kind])


def table_of(content: bytes, wanted: str, insist: bool = False) -> Table:
    """Return the dated table in a file. One of another kind is refused, unless the user named its columns."""
    found = identify(content, wanted)
    if not (insist and found.table is not None):
        refuse_another(found, wanted)
    if found.table is None:
        raise found.fault or InputError.of(
            "meters.unknown_format" if wanted == "meter" else "tables.no_dates"
        )
    return found.table


def refuse_another(found: Identified, wanted: str) -> None:
    if found.kinds and wanted not in found.kinds:
        raise InputError.of(PLACES[found.kinds[0]])


@contextmanager
def expecting(source: Path | bytes, wanted: str, *vague: str) -> Iterator[None]:
    """For a reader of large files: in place of a refusal with a `vague` key, say what the file is instead."""
    try:
        yield
    except InputError as error:
        if error.args[0].key in vague:
            found = Identified(())
            with suppress(InputError):
                found = identify(source, wanted)
            refuse_another(found, wanted)
        raise


def _content(source: Path | bytes) -> bytes:
    content = read_bytes(source, MAX_MB * 2**20 + 1) if isinstance(source, Path) else source
    if len(content) > MAX_MB * 2**20:
        raise InputError.of("files.too_large", max_mb=MAX_MB)
    return content


def _by_tables(content: bytes, wanted: str) -> Identified:
    files, fault = archives.files_in(content), None
    try:
        if found := [Identified(_kinds_of(table), table) for table in find_tables(files)]:
            return next((each for each in found if wanted in each.kinds), found[0])
    except InputError as error:
        fault = error
    with suppress(InputError):
        if table := read_table(content, lambda row: len(row) > 1 and list_columns.is_header(row)):
            kind = "bill" if "bill" in (kinds := _kinds_of(table)) else "list"
            # A meter's file that cannot be read may still have an id, or its owner's address.
            return Identified((kind,) if kind in kinds or not fault else (), None, fault)
    return Identified((), None, fault)


def _kinds_of(table: Table) -> tuple[str, ...]:
    """From the words of its header and of its labels, and from whether its rows go by the hour."""
    top, own = table.cells.head(100), [names.plain(str(column)) for column in table.cells]
    by_the_hour = any(re.search(names.word("hora", "hour", "time", "h", "qh"), name) for name in own) or any(
        cells.str.extract(r"(\d:\d\d)")[0].nunique() > 1 for _, cells in top.items()
    )

    def has(pattern: str) -> bool:
        return any(re.search(pattern, name) for name in own)

    labels = [
        names.plain(cell) for _, cells in top.items() if cells.nunique() < 30 for cell in cells.unique()
    ]
    flows = {found[0] for name in own if (found := names.flow(name))}
    if not by_the_hour and not has(names.word("yield", r"produ\w+", "ertrag")):
        listed = ("list",) if list_columns.is_header(own) else ()
        if has(_REGISTER) and has("poten|power|capaci|kwp") and not has(r"kwh|consum|energ|genera"):
            return "register", *listed
        if (has(_BILL) and len(top) < 100) or listed:
            return ("bill", *listed) if has(_BILL) and not listed else listed
    if "geoname" in own:
        return ("prices",)
    if "unsaid" in flows:  # A column of bare values holds what its rows' labels say, or else anything.
        flows |= {found[0] for label in labels if (found := names.flow(label))}
    holds = {
        "meter": bool(flows & {"load", "import", "export"}),
        "production": bool(flows & {"ac", "dc"}),
        "prices": has(names.PRICE),
        "weather": has(_WEATHER) and not flows,
    }
    if "unsaid" in flows and not (holds["meter"] and holds["production"]):
        return ()
    return tuple(kind for kind, held in holds.items() if held)

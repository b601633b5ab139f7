"""A loopback stand-in for the outside services, which replays files and known failures.

The provincial feed, the buildings and the typical year are real or made up. The index, the addresses and
Nominatim's answers are written here, after the services' own.
"""

import io
import json
import re
import threading
import zipfile
from collections import defaultdict
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

from shapely import box

from tests.support import frame, real
from tools.made_up_files import catastro_zip, census_table, pvgis_typical_year

#: The real feeds name hosts that the product must not contact; these do not exist.
_OLD_HOST = "http://catastro.invalid/INSPIRE"
_HTML = b"<!DOCTYPE html><html><body><h1>Servicio no disponible</h1></body></html>"
_REMARK = b'<remark> runtime error: Query timed out in "recurse" at line 1 after 301 seconds. </remark></osm>'


def feed(*entries):
    body = "".join(
        f'<entry><title> {title}</title><link rel="enclosure" href="{link}"/><content type="xhtml">'
        f'<div xmlns="http://www.w3.org/1999/xhtml">{"   <br/>".join(towns)}</div></content></entry>'
        for title, link, *towns in entries
    )
    head = '<?xml version="1.0" encoding="ISO-8859-1"?><feed xmlns="http://www.w3.org/2005/Atom">'
    return f"{head}{body}</feed>".encode("latin-1")


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def addresses_gml(*doors):
    """Each door is a reference, a street and a number."""
    members = [
        f"<AD:Address><AD:inspireId><base:Identifier><base:localId>46.119.{i}.{number}.{reference}</base:localId>"
        "</base:Identifier></AD:inspireId><AD:locator><AD:AddressLocator><AD:designator><AD:LocatorDesignator>"
        f"<AD:designator>{number}</AD:designator></AD:LocatorDesignator></AD:designator></AD:AddressLocator>"
        '</AD:locator><AD:component xlink:href="#ES.SDGC.PD.46.119.46135"/>'
        f'<AD:component xlink:href="#ES.SDGC.TN.46.119.{i}"/></AD:Address>'
        for i, (reference, _, number) in enumerate(doors)
    ] + [
        f'<AD:ThoroughfareName gml:id="ES.SDGC.TN.46.119.{i}"><AD:name><GN:spelling><GN:text> {street}</GN:text>'
        "</GN:spelling></AD:name></AD:ThoroughfareName>"
        for i, (_, street, _) in enumerate(doors)
    ]
    return (
        '<?xml version="1.0" encoding="ISO-8859-1"?><gml:FeatureCollection xmlns:AD="urn:ad" xmlns:GN="urn:gn" '
        'xmlns:base="urn:base" xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xlink="http://www.w3.org/1999/xlink">'
        + "".join(f"<gml:featureMember>{member}</gml:featureMember>" for member in members)
        + "</gml:FeatureCollection>"
    ).encode("latin-1")


DOORS = [
    ("8717801YJ2881N", "CL MAJOR", "10"),
    ("8717801YJ2881N", "CL MAJOR", "8"),
    ("8717801YJ2881N", "PZ DE ESPAÑA", "S-N"),
]


def real_files():
    names = (
        "catastro/ES.SDGC.bu.atom_46.xml",
        "catastro/A.ES.SDGC.BU.46119.zip",
        "weather/tmy_45.000_8.000_2005_2023.json",
    )
    return _served(*(real(name).read_bytes() for name in names))


def made_up_files():
    """With a village as large as Emperador, in its place, and with one ruin as it has."""
    houses = [
        {
            "id": f"{8717801 + i}YJ2881N",
            "geometry": box(x, y, x + 12, y + 12),
            "floors": 2,
            "use": "residential",
        }
        for i, (x, y) in enumerate((i % 9 * 16 - 70, i // 9 * 20 - 70) for i in range(67))
    ]
    houses[-1]["condition"] = "ruin"
    towns = ("46019-L ALCUDIA", "46079-BUÑOL", "46096-CATARROJA", "46119-EMPERADOR")
    listed = (
        [f"{town} buildings", f"{_OLD_HOST}/Buildings/46/{town}/A.ES.SDGC.BU.{town[:5]}.zip"]
        for town in towns
    )
    return _served(
        feed(*listed),
        catastro_zip(frame(*houses, site=(39.554, -0.340)), "46119", "Emperador"),
        pvgis_typical_year(),
    )


SOURCES = {"made-up": made_up_files, "real": real_files}
EMPERADOR = "/INSPIRE/Buildings/46/46119-EMPERADOR/A.ES.SDGC.BU.46119.zip"


def _served(provincial_feed, emperador, typical_year):
    office = "Territorial office {0} {1}", _OLD_HOST + "/{2}/{0}/ES.SDGC.{3}.atom_{0}.xml"

    def province(*values):
        return [text.format(*values) for text in office]

    return {
        "/INSPIRE/buildings/ES.SDGC.BU.atom.xml": feed(
            [*province("12", "Castellón", "buildings", "bu"), "12033-CABANES", "12055-CHODOS   XODOS"],
            [*province("17", "Girona", "buildings", "bu"), "17033-CABANES"],
            province("46", "Valencia", "buildings", "bu"),
            ["Navarra", "http://navarra.invalid/INSPIRE/buildings.atom.xml"],
        ),
        "/INSPIRE/buildings/46/ES.SDGC.bu.atom_46.xml": provincial_feed,
        EMPERADOR: emperador,
        "/INSPIRE/Buildings/46/46079-BUÑOL/A.ES.SDGC.BU.46079.zip": emperador,
        "/INSPIRE/Buildings/46/46019-L ALCUDIA/A.ES.SDGC.BU.46019.zip": emperador,
        "/INSPIRE/Addresses/ES.SDGC.AD.atom.xml": feed(province("46", "Valencia", "addresses", "ad")),
        "/INSPIRE/addresses/46/ES.SDGC.ad.atom_46.xml": feed(
            ["46119-EMPERADOR addresses", f"{_OLD_HOST}/Addresses/46/46119-EMPERADOR/A.ES.SDGC.AD.46119.zip"]
        ),
        "/INSPIRE/Addresses/46/46119-EMPERADOR/A.ES.SDGC.AD.46119.zip": zipped(
            {"A.ES.SDGC.AD.46119.gml": addresses_gml(*DOORS)}
        ),
        "/pvgis/tmy": typical_year,
        "/ine/59531.csv": census_table(
            ("46077", "Buñol", "Valencia/València", 5000, 900, 100, 400, 2100),
            ("46999", "Resto de Valencia/València", "Valencia/València", 40_000, 12_000, 4000, 6000, 1500),
            ("48020", "Bilbao", "Bizkaia", 160_000, 10_000, 2000, 8000, 1900),
        ),
    }


def boundary(name, region, number, code):
    """`code` is the region's, such as ES-VC."""
    return {
        "osm_type": "relation",
        "osm_id": number,
        "name": name,
        "display_name": f"{name}, {region}",
        "place_rank": 16,
        "address": {"country_code": code[:2].lower(), "ISO3166-2-lvl4": code},
    }


class Replay(ThreadingHTTPServer):
    def __init__(self, files, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.address = f"http{'s' * bool(tls)}://127.0.0.1:{self.server_port}"
        self.files = files
        #: Nominatim's answer to each query.
        self.places = defaultdict(list)
        #: By the end of a path: what goes wrong with its next requests.
        self.faults = defaultdict(list)
        #: Each request's path, parameters and User-Agent.
        self.requests = []
        self.path_encoding = "utf-8"
        self.ignores_range = False
        #: The bytes sent of each path.
        self.sent = defaultdict(int)

    @property
    def settings(self):
        paths = {
            "CATASTRO": "INSPIRE",
            "PVGIS": "pvgis",
            "GEOCODER": "nominatim",
            "OVERPASS": "overpass",
            "INE": "ine",
        }
        return {f"URBANPV_{service}": f"{self.address}/{path}" for service, path in paths.items()}

    def asked(self, ending):
        return [parameters for path, parameters, _ in self.requests if path.endswith(ending)]


def _listing(keys, parameters):
    """As S3 gives it, but two names to a page."""
    prefix, cut = parameters.get("prefix", ""), parameters.get("delimiter")
    rests = (key.removeprefix(prefix) for key in keys if key.startswith(prefix))
    names = sorted({prefix + ("".join(rest.partition(cut)[:2]) if cut else rest) for rest in rests})
    start = int(parameters.get("continuation-token", "at+0=")[3:-1])
    page = [
        f"<Contents><Key>{name}</Key></Contents>"
        if name in keys
        else f"<CommonPrefixes><Prefix>{name}</Prefix></CommonPrefixes>"
        for name in names[start : start + 2]
    ]
    more = f"<NextContinuationToken>at+{start + 2}=</NextContinuationToken>" * (start + 2 < len(names))
    return (
        f'<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/"><Prefix>{prefix}</Prefix>'
        f"{more}{''.join(page)}</ListBucketResult>"
    ).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, server = urlsplit(self.path), self.server
        path = unquote(url.path, server.path_encoding)
        parameters = {name: values[0] for name, values in parse_qs(url.query).items()}
        server.requests.append((path, parameters, self.headers["User-Agent"]))
        body = server.files.get(path)
        if path == "/nominatim/search":
            body = json.dumps(server.places[parameters["q"]]).encode()
        if "list-type" in parameters:
            body = _listing(
                [name.removeprefix(path) for name in server.files if name.startswith(path)], parameters
            )
        status, headers = 200, {}
        if (
            body
            and not server.ignores_range
            and (asked := re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or ""))
        ):
            first, last = int(asked[1]), min(int(asked[2]), len(body) - 1)
            status, headers, body = (
                206,
                {"Content-Range": f"bytes {first}-{last}/{len(body)}"},
                body[first : last + 1],
            )
        server.sent[path] += len(body or b"")
        waiting = next(
            (each for ending, each in server.faults.items() if path.endswith(ending) and each), [None]
        )
        match waiting.pop(0):
            case None:
                self._answer(status, body, headers) if body else self._answer(404, _HTML)
            case "html":
                self._answer(200, _HTML, {"Content-Type": "text/html"})
            case "cut":
                self._answer(status, body[: len(body) // 2], headers | {"Content-Length": len(body)})
            case "cut, with no length":
                self._answer(status, body[: len(body) // 2], headers)
            case "dropped":
                pass
            case "remark":
                self._answer(200, body.replace(b"</osm>", _REMARK))
            case 400:
                self._answer(400, b'{"message": "Location over the sea. Please, select another location"}')
            case "busy for a minute":
                self._answer(503, _HTML, {"Retry-After": 60})
            case code:
                self._answer(code, _HTML)

    def _answer(self, status, body, headers=None):
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def replaying(files, tls=None):
    with Replay(files, tls) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()

"""What a town folder says about itself."""

from urbanpv_core.assumptions import Assumptions
from urbanpv_core.helpers.records import Record

FORMAT_VERSION = 1


class Manifest(Record):
    format_version: int = FORMAT_VERSION
    name: str
    #: The demo town, which must never pass for a real one.
    made_up: bool = False
    #: The origin of the metric plane, where the sun is worked out too.
    latitude: float
    longitude: float
    timezone: str
    #: The names of the input files, by what they gave.
    inputs: dict[str, str]
    #: A digest of the inputs, by which `region` knows that the town need not be built again.
    made_from: str = ""
    credits: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    assumptions: Assumptions

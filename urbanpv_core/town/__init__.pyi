from . import totals as totals
from .relief import deduction_warnings as deduction_warnings
from .relief import open_deductions as open_deductions
from .search import find as find
from .search import uses_geocoder as uses_geocoder
from .selection import Selection as Selection
from .selection import select as select
from .store import read_manifest as read_manifest

from . import totals as totals
from .search import find as find
from .selection import Selection as Selection
from .selection import select as select
from .store import read_manifest as read_manifest

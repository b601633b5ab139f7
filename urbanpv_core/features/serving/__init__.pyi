from . import towns as towns
from .server import LOOPBACK as LOOPBACK
from .server import Doorman as Doorman
from .server import serve as serve

from . import views as views
from .answer import Design as Design, design as design, design_for as design_for
from .appraisal import Financing as Financing
from .datasheets import (
    InverterSheet as InverterSheet,
    ModuleSheet as ModuleSheet,
    generic_inverters as generic_inverters,
    generic_module as generic_module,
)
from .equipment import (
    Library as Library,
    find_inverter as find_inverter,
    find_module as find_module,
    search_library as search_library,
)
from .hourly_files import HOURLY_FILES as HOURLY_FILES
from .ranking import rank_industrial_roofs as rank_industrial_roofs
from .search import OBJECTIVES as OBJECTIVES

from .equations import RANGES as RANGES
from .equations import Rules as Rules
from .equations import cost_ratio as cost_ratio
from .equations import published_rules as published_rules
from .refit import LocalRules as LocalRules
from .refit import refit_rules as refit_rules

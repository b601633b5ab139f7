from .equations import (
    RANGES as RANGES,
    Rules as Rules,
    cost_ratio as cost_ratio,
    published_rules as published_rules,
)
from .refit import LocalRules as LocalRules, refit_rules as refit_rules

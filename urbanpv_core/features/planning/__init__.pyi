from . import answers as answers, charts as charts, words as words
from .boundaries import holds_boundaries as holds_boundaries
from .breakdown import (
    SPREAD_FIGURES as SPREAD_FIGURES,
    potential as potential,
    sector_demand as sector_demand,
    spread as spread,
)
from .budget import BudgetPlan as BudgetPlan, plan_budget as plan_budget
from .council_files import (
    known_demand as known_demand,
    listed_buildings as listed_buildings,
    named as named,
    open_scenario as open_scenario,
    own_list as own_list,
    read_districts as read_districts,
    save_scenario as save_scenario,
    sector_profile as sector_profile,
    with_own_use as with_own_use,
)
from .experiments import (
    cumulative_co2 as cumulative_co2,
    experiment as experiment,
    roofs_for_share as roofs_for_share,
    stories as stories,
)
from .grant import grants_needed as grants_needed, least_grant as least_grant
from .months import monthly as monthly
from .rebate import (
    SubsidyEffect as SubsidyEffect,
    subsidy_effect as subsidy_effect,
    without_subsidy as without_subsidy,
)
from .report import town_brief as town_brief
from .terms import EXPERIMENTS as EXPERIMENTS, GOALS as GOALS
from .workbook import peoples_sheets as peoples_sheets
from .workspace import (
    MAX_COMPARED as MAX_COMPARED,
    MAX_NAME_LENGTH as MAX_NAME_LENGTH,
    SUBSIDY as SUBSIDY,
    WORKSPACE_FORMAT as WORKSPACE_FORMAT,
    ListKind as ListKind,
    Workspace as Workspace,
)

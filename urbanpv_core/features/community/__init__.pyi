from . import views as views, words as words
from .answer import Community as Community, community as community, renamed as renamed
from .codes import check_cau as check_cau, check_cups as check_cups
from .coefficients import (
    FIXED_SHARINGS as FIXED_SHARINGS,
    SHARINGS as SHARINGS,
    Sharing as Sharing,
    check_sharing as check_sharing,
)
from .distributor import (
    check_distributor_file_name as check_distributor_file_name,
    distributor_file as distributor_file,
    distributor_file_name as distributor_file_name,
    year_in_name as year_in_name,
)
from .member_list import (
    MAX_BYTES as MAX_BYTES,
    Member as Member,
    parse_members as parse_members,
    read_members as read_members,
)
from .members import LEGAL_DISTANCE_M as LEGAL_DISTANCE_M, one_by_one as one_by_one
from .meters import load_warnings as load_warnings, read_meter as read_meter
from .neighbours import (
    public_roofs as public_roofs,
    suggest_members as suggest_members,
    within_the_limit as within_the_limit,
)
from .sheets import member_sheets as member_sheets
from .supplies import place_of as place_of

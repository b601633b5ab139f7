from . import charts as charts, words as words
from .answer import (
    MAX_KWP as MAX_KWP,
    MAX_MB as MAX_MB,
    MIN_KWP as MIN_KWP,
    Monitoring as Monitoring,
    examine as examine,
    monitor as monitor,
    read_log as read_log,
)
from .columns import (
    UNITS as UNITS,
    ColumnChoice as ColumnChoice,
    Log as Log,
    Quantity as Quantity,
    Source as Source,
    choose_columns as choose_columns,
)
from .indices import Period as Period
from .simulated import (
    EXAMPLE_KWP as EXAMPLE_KWP,
    example_file as example_file,
    simulated_indices as simulated_indices,
)

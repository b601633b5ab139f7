from .export import check_suffix as check_suffix
from .export import csv_bytes as csv_bytes
from .export import export_bytes as export_bytes
from .export import write_csv as write_csv
from .file_names import file_stem as file_stem
from .planes import export_planes as export_planes
from .provenance import assumptions_table as assumptions_table
from .provenance import scenarios_table as scenarios_table

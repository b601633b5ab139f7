"""Users' tables, as CSV or xlsx: their cells, numbers and times; and tables of hourly prices."""

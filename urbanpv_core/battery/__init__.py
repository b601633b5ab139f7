"""A home battery: when it charges and discharges, how it fades, and what it costs."""

"""The two ways to size and bill many roofs at once: hour by hour, or by regressions."""

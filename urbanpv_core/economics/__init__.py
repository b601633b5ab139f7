"""Tariffs, the bill of a meter under each scheme, cash flows, grants, loans and emissions."""

"""Electricity meter files (Datadis, CNMC, i-DE, e-distribución), and Red Eléctrica's profiles."""

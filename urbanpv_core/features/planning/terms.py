"""The fixed names of town planning, apart from the code so that the command line can list them without it."""

from urbanpv_core.vocabulary import LEVEL_RANGES

EXPERIMENTS = ("billing", "load_profile", "limits", "sizing", *LEVEL_RANGES)
#: The result columns that a budget can be spent to get the most of.
GOALS = ("co2_saved_kg", "savings_eur", "npv_eur")

"""The bill of a meter: tariffs, the monthly ledger, and what each billing scheme gives for the surplus."""

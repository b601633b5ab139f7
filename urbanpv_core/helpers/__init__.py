"""Small tools that know nothing of solar energy."""

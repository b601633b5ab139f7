"""Names for the files that people download."""

from urbanpv_core.helpers.names import simplify


def file_stem(title: str, otherwise: str) -> str:
    """Safe on any system: `Sant Joan d'Alacant` gives `sant_joan_d_alacant`."""
    return simplify(title) or otherwise

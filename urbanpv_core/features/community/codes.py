"""Spain's codes for a supply point (CUPS) and for a shared system (CAU)."""

import re

from urbanpv_core.errors import InputError

#: Sixteen digits and two check letters name the supply. A digit and a letter may follow, for its metering point.
_CUPS = r"ES(?P<digits>[0-9]{16})(?P<letters>[A-Z]{2})"
_POINT = r"[0-9][FPRCXYZ]"
_CHECK_LETTERS = "TRWAGMYFPDXBNJZSQVHLCKE"
SUPPLY_LENGTH = 20


def check_cups(typed: str) -> str:
    """In capitals and without spaces. It has 20 or 22 characters."""
    return _checked(typed, rf"{_CUPS}({_POINT})?", "community.not_a_cups")


def check_cau(typed: str) -> str:
    """Likewise. It is the system's own CUPS of 22 characters, `A` and three digits, so no member's code gives it."""
    return _checked(typed, rf"{_CUPS}{_POINT}A[0-9]{{3}}", "community.not_a_cau")


def _checked(typed: str, form: str, complaint: str) -> str:
    code = re.sub(r"[\s.-]", "", typed).upper()
    if not (parts := re.fullmatch(form, code)):
        raise InputError.of(complaint, code=typed)
    if parts["letters"] != "".join(_CHECK_LETTERS[place] for place in divmod(int(parts["digits"]) % 529, 23)):
        raise InputError.of("community.wrong_check_letters", code=typed)
    return code

"""Vietnamese tax codes: 10 digits for a company, 13 for its branch, and 12 for a person."""

from stdnum.vn import mst

from dppa.language.messages import InputError, msg

PERSONAL_DIGITS = 12


def checked_tax_code(text: str) -> str:
    """In its standard form. A person's code has no check digit."""
    digits = mst.compact(text)
    if len(digits) == PERSONAL_DIGITS and digits.isascii() and digits.isdigit():
        return digits
    if not mst.is_valid(digits):
        raise InputError(
            msg("{code} is not a valid tax code. Check its digits against the business registration.", code=text)
        )
    return mst.format(digits)

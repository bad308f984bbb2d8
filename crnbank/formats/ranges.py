"""Ranges of whole numbers, as specs and flags write them."""

import re
import reprlib

from crnbank.model.errors import InputError

_WHOLE = r"\s*+([-+]?[0-9]{1,18})\s*+"

_RANGE = re.compile(rf"{_WHOLE}(?:(?:\.\.\.?|…){_WHOLE}(?::\s*+([1-9][0-9]{{0,17}})\s*+)?)?")


def ranges(value: object) -> list[range]:
    """Read a number, a range such as "1..5" or "0..50:10", or a list, without expanding them."""
    found = []
    for item in value if isinstance(value, list) else [value]:
        match = _RANGE.fullmatch(str(item).replace("−", "-")) if type(item) in (str, int) else None
        if match is None:
            raise InputError(
                f'expected a whole number of up to 18 digits or a range such as "1..5", '
                f"found {reprlib.repr(item)}"
            )
        found.append(range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1)))
        if not found[-1]:
            raise InputError(f"the range {item!r:.60} is empty")
    if not found:
        raise InputError("the list is empty")
    return found

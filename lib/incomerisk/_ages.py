"""Age bands in their one written form: ``25-29``, ``60+``, ``40`` or ``all``."""

import re

from incomerisk._errors import InputError

OLDEST_AGE = 120
_BAND = re.compile(r"(\d{1,3})(?:-(\d{1,3})|(\+))?")


def age_bounds(band: str) -> tuple[int, int]:
    """The first and last age of a band, both included."""
    if band == "all":
        return 0, OLDEST_AGE
    match = _BAND.fullmatch(band)
    if match:
        first = int(match[1])
        last = OLDEST_AGE if match[3] else int(match[2] or first)
        if first <= last <= OLDEST_AGE:
            return first, last
    raise InputError(f"{band!r} is not an age band. Write it like 25-29, 60+, 40 or all.")

"""Age bands in their one written form: ``25-29``, ``60+``, ``40`` or ``all``."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._types import Ints

OLDEST_AGE = 120
AGES = np.arange(OLDEST_AGE + 1)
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


def band_places(ages: Ints, bands: Sequence[str]) -> Ints:
    """For each age, the place of its band in ``bands``, or -1 if none holds it."""
    places = np.full(OLDEST_AGE + 2, -1)
    for place, band in enumerate(bands):
        first, last = age_bounds(band)
        if (places[first : last + 1] >= 0).any():
            raise InputError(f"The age band {band} overlaps {bands[places[first : last + 1].max()]}.")
        places[first : last + 1] = place
    return places[np.clip(ages, -1, OLDEST_AGE + 1)]


def enclosing(band: str, wider: Sequence[str], setting: str) -> str:
    """The one of ``wider``, which come from ``setting``, that holds all of ``band``."""
    first, last = age_bounds(band)
    for option in wider:
        if age_bounds(option)[0] <= first and last <= age_bounds(option)[1]:
            return option
    raise InputError(f"No band of {setting} encloses the age group {band}.")


def sort_by_age(frame: pd.DataFrame, first: list[str]) -> pd.DataFrame:
    """Sort by the columns ``first``, then from young to old."""
    start = frame["age_group"].map(lambda band: age_bounds(band)[0])
    ordered = frame.assign(_start=start).sort_values([*first, "_start"], kind="stable")
    return ordered.drop(columns="_start").reset_index(drop=True)

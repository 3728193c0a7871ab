"""Made-up spells of disability, with known recovery rates."""

from datetime import date

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._random import stream
from incomerisk._types import Floats, Ints, Mask

OBSERVATION = (date(1998, 1, 1), date(2021, 12, 31))
_HAZARD_AT_40 = np.array([0.80, 0.36, 0.17, 0.11, 0.07, 0.02])
_LONGEST_YEARS = 8
_DEATH_HAZARD = 0.005


def true_recovery_hazard(age: Ints, duration_year: Ints | int, accident: Ints | int) -> Floats:
    """Per year of 365 days, before the calendar year's own factor."""
    return np.asarray(_HAZARD_AT_40[np.minimum(duration_year, 6) - 1] * 0.975 ** (age - 40) * 1.3**accident)


def generate_spells(seed: int, *, per_year: int = 4000, volatility: float = 0.03) -> pd.DataFrame:
    """Spells as an insurer sees them: only those that outlast a delay, and that reach the period observed.

    The log of all hazards takes a step of ``volatility`` each calendar year.
    """
    random = stream(seed, "spells")
    years = np.arange(OBSERVATION[0].year - _LONGEST_YEARS, OBSERVATION[1].year + 1)
    first, last = (calendar.day_number(day) for day in OBSERVATION)
    count = per_year * len(years)
    onset = np.sort(random.integers(calendar.new_year(years[0]), last + 1, count))
    birth = onset - (random.triangular(20, 52, 64.9, count) * 365.25).astype(np.int64)
    age, accident = calendar.age_on(birth, onset), (random.random(count) < 0.25).astype(np.int64)
    walk = random.normal(0, volatility, len(years) + _LONGEST_YEARS + 1).cumsum()
    factor = np.exp(walk - walk[len(years) // 2])
    # A spell recovers when its summed hazard, constant between anniversaries and new years, uses up its draw.
    left, days = random.exponential(size=count), np.full(count, np.inf)
    for duration in range(1, _LONGEST_YEARS + 1):
        start = onset + 365 * (duration - 1)
        turn = np.minimum(calendar.new_year(calendar.year_of(start) + 1), start + 365)
        for since, until in ((start, turn), (turn, start + 365)):
            daily = (
                true_recovery_hazard(age, duration, accident)
                * factor[calendar.year_of(since) - years[0]]
                / 365
            )
            days = np.where(
                (left > 0) & (left <= daily * (until - since)), since - onset + left / daily, days
            )
            left = left - daily * (until - since)
    ends = np.stack(
        [days, random.exponential(365 / _DEATH_HAZARD, count), np.full(count, 365 * _LONGEST_YEARS)]
    )
    exits = onset + np.ceil(ends.min(axis=0)).astype(np.int64) - 1
    entry = onset + random.choice([0, 30, 90], count, p=[0.5, 0.3, 0.2])
    spells = pd.DataFrame(
        {
            "sex": np.where(random.random(count) < 0.45, "female", "male"),
            "segment": np.where(accident, "accident", "illness"),
            "birth_date": birth.astype("M8[D]"),
            "onset_date": onset.astype("M8[D]"),
            "entry_date": entry.astype("M8[D]"),
            "exit_date": np.where(exits > last, np.datetime64("NaT"), exits.astype("M8[D]")),
            "exit_reason": np.where(
                exits > last, "open", np.array(["recovered", "died", "expired"])[ends.argmin(axis=0)]
            ),
        }
    )
    seen: Mask = (exits >= np.maximum(entry, first)) & (entry <= last)
    return spells[seen].reset_index(drop=True)

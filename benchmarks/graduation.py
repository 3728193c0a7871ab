"""Fitted provisions against the truth, on generated spells with late entry and three shapes of force."""

import itertools
from datetime import date

import numpy as np
import pandas as pd

from incomerisk import basis

ONSETS, PERIOD, DAYS = 200_000, (date(2012, 1, 1), date(2019, 12, 31)), np.arange(4000)
FORCES = {
    "power": 0.0004 + 0.08 / (1 + DAYS / 10) ** 1.15,
    "steps": np.select([end > DAYS for end in (14, 30, 90, 365)], [0.06, 0.03, 0.012, 0.003], 0.0006),
    "exponentials": 0.0005 + 0.05 * np.exp(-DAYS / 20) + 0.004 * np.exp(-DAYS / 200),
}


def _speed(age: np.ndarray | int) -> np.ndarray:
    return np.exp(-0.015 * (age - 42))


def _spells(summed: np.ndarray, seed: int) -> pd.DataFrame:
    random, end = np.random.default_rng(seed), np.datetime64(PERIOD[1])
    age = random.integers(20, 65, ONSETS)
    days = np.interp(random.exponential(size=ONSETS) / _speed(age), summed, np.arange(len(summed)))
    onset = np.datetime64("2008-01-01") + random.integers(0, 365 * 12, ONSETS)
    last, entry = (
        onset + np.ceil(days).astype(int) - 1,
        onset + random.choice([0, 14, 30, 90], ONSETS, p=[0.5, 0.2, 0.2, 0.1]),
    )
    columns = {
        "birth_date": onset - ((age + 0.5) * 365.25).astype(int),
        "onset_date": onset,
        "entry_date": entry,
        "exit_date": np.where(last > end, np.datetime64("NaT"), last),
        "exit_reason": np.select([last > end, days >= len(DAYS)], ["open", "other"], "recovered"),
        "sex": random.choice(["male", "female"], ONSETS),
    }
    return pd.DataFrame(columns)[(last >= entry) & (entry <= end)]


def _gap(fitted: basis.Basis, summed: np.ndarray, age: int, month: int) -> float:
    paid = np.arange(max(month, 1) + 1, 61)
    lasting = np.exp(
        -_speed(age) * np.interp(np.r_[month, paid] * basis.MONTH_DAYS, np.arange(len(summed)), summed)
    )
    truth = lasting[1:] / lasting[0] @ 1.03 ** ((month - paid) / 12)
    return (
        fitted.annuity("male", age, months=month, deferment_months=1, last_month=60, interest=0.03) / truth
        - 1
    )


def main() -> None:
    for (shape, force), seed in itertools.product(FORCES.items(), range(4)):
        summed = np.r_[0, force.cumsum()]
        spells = _spells(summed, seed)
        fitted = basis.graduate(basis.spell_counts(spells, PERIOD), basis.kazo()).basis
        gaps = [
            _gap(fitted, summed, *case)
            for case in itertools.product((25, 35, 45, 55, 60), (0, 1, 3, 6, 12, 24))
        ]
        print(f"{shape}, seed {seed}: {len(spells):,} spells, largest gap {max(gaps, key=abs):+.1%}")


if __name__ == "__main__":
    main()

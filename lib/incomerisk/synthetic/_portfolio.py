"""Made-up policies in force, without a history, for trials of the valuation."""

from datetime import date

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._random import stream

VALUATION_DATE = date(2021, 12, 31)
_TODAY = calendar.day_number(VALUATION_DATE)


def generate_policies(seed: int, count: int = 8000) -> pd.DataFrame:
    """Policies in force at the valuation date; about a fifth have a second life."""
    random = stream(seed, "policies")
    start = _TODAY - random.integers(0, 15 * 365, count)
    age = random.triangular(21, 31, 50, count)
    years = np.maximum(random.choice([10, 20, 25, 30], count), (_TODAY - start) // 365 + 2)
    policy = np.sort(np.concatenate([np.arange(count), np.flatnonzero(random.random(count) < 0.2)]))
    second, size = np.diff(policy, prepend=-1) == 0, len(policy)
    birth = start[policy] - ((age[policy] + second * random.uniform(-3, 1, size)) * 365.25).astype(np.int64)
    benefit = 25 * np.round(random.lognormal(np.log(700), 0.4, size).clip(200, 2500) / 25)
    jobless = random.random(size) < 0.55
    return pd.DataFrame(
        {
            "policy_id": np.char.add("P", np.char.zfill((policy + 1).astype(str), 5)),
            "sex": np.where((random.random(count) < 0.4)[policy] ^ second, "female", "male"),
            "birth_date": birth.astype("M8[D]"),
            "start_date": start[policy].astype("M8[D]"),
            "end_date": calendar.add_months(start, 12 * years)[policy].astype("M8[D]"),
            "disability_benefit": benefit,
            "deferment_months": random.choice([0, 1, 12, 24], size, p=[0.05, 0.1, 0.65, 0.2]),
            "benefit_years": random.choice([4.0, 8, 12, 16, 20], size, p=[0.64, 0.16, 0.1, 0.04, 0.06]),
            "unemployment_benefit": benefit * jobless,
            "unemployment_months": random.choice([3, 12], size, p=[0.15, 0.85]) * jobless,
        }
    )

"""The rates at which the synthetic insurer's lives fall ill, recover, die and lose their work."""

import numpy as np
import pandas as pd

from incomerisk._types import Floats, Ints
from incomerisk.basis import MONTH_DAYS, SEXES, Basis, table_basis
from incomerisk.mppi import UNEMPLOYMENT_BANDS
from incomerisk.regression import Model
from incomerisk.synthetic._claims import TRUE_INCEPTIONS, TRUE_RECOVERIES

MODELS = {
    "inceptions": TRUE_INCEPTIONS,
    "recoveries": Model(
        "log", {"intercept": 0.0, "unemployment_lag": TRUE_RECOVERIES.coefficients["unemployment_lag"]}
    ),
}
"""How the economy moves the forces of falling ill and of recovering."""
JOBLESS_FACTORS = dict(zip(UNEMPLOYMENT_BANDS, (0.15, 0.22, 0.33, 0.48, 0.60), strict=True))
LAPSE_RATE, ACCIDENT_SHARE, ACCIDENT_SPEED, REPORTING_DAYS = 0.05, 0.25, 1.15, 25
FIRST_AGE, LAST_AGE = 25, 64


def incidence(sex: Ints, age: Ints) -> Floats:
    """Onsets per year in health."""
    return np.asarray(0.1 * 1.02 ** (age - 42) * 1.25**sex)


def recovery_speed(age: Ints, accident: Ints | int) -> Floats:
    """The multiple of ``recovery_hazard`` for an age at onset."""
    return np.asarray(np.exp(-0.012 * (age - 42)) * ACCIDENT_SPEED**accident)


def recovery_hazard(days: Floats) -> Floats:
    """The summed force of recovery. The force falls steeply in the first weeks, and never stops."""
    months = days / MONTH_DAYS
    return np.asarray(5.6 * (1 - (1 + months / 0.7) ** -0.2) + 0.002 * months)


def death_in_claim(age: Ints) -> Floats:
    """The yearly force, by age at onset."""
    return np.asarray(0.012 * 1.04 ** (age - 45))


def true_basis() -> Basis:
    """The rates above in a mean year, with illness and accident together."""
    ages, months = np.arange(FIRST_AGE, LAST_AGE + 1), np.r_[np.arange(0, 3, 0.125), 3:36, 36 : 12 * 43 : 6]
    age, hazard = ages[:, None], recovery_hazard(months * MONTH_DAYS)
    ill = sum(
        share * np.exp(-recovery_speed(age, own) * hazard)
        for own, share in enumerate((1 - ACCIDENT_SHARE, ACCIDENT_SHARE))
    )
    dying = death_in_claim(age) * np.diff(months) / 12
    ending = dying - np.diff(np.log(ill))
    terminations = pd.DataFrame(
        {
            "age": np.repeat(ages, len(months) - 1),
            "from_month": np.tile(months[:-1], len(ages)),
            "to_month": np.tile(months[1:], len(ages)),
            "termination": -np.expm1(-ending).ravel(),
            "death": (-np.expm1(-ending) * dying / ending).ravel(),
        }
    )
    rates = [
        pd.DataFrame({"age": ages, "sex": sex, "rate": incidence(np.array(place), ages)})
        for place, sex in enumerate(SEXES)
    ]
    return table_basis(terminations, pd.concat(rates), name="true")

"""The thesis's kind of basis: yearly incidence, recovery and mortality by sex and age.

A claimant aged x last birthday at onset stays through duration year d with probability
``(1 - r[x, d]) (1 - q[x + d - 1])``, at a constant force within the year. Nobody recovers after year 5.
From 65, incidence and recovery are those at 65.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval

from incomerisk._ages import AGES
from incomerisk._errors import InputError
from incomerisk._types import Floats
from incomerisk.basis import _mortality
from incomerisk.basis._basis import LAST_RATED_AGE, RECOVERY_YEARS, Basis
from incomerisk.basis._continuance import SEXES

_DURATIONS = np.arange(1, RECOVERY_YEARS + 1)
_ATTAINED = np.minimum(AGES[:, None] + _DURATIONS, LAST_RATED_AGE)
"""The age x + d at which the thesis takes the recovery rate of duration year d."""


def thesis_mortality() -> Floats:
    table = np.full((len(SEXES), len(AGES)), np.nan)
    table[:, _mortality.FIRST_AGE : _mortality.FIRST_AGE + len(_mortality.MALE)] = [
        _mortality.MALE,
        _mortality.FEMALE,
    ]
    return np.asarray(table / 1e6)


def _unisex(name: str, incidence: Floats, recovery: Floats) -> Basis:
    return Basis(name, np.tile(incidence, (1, 2, 1)), np.tile(recovery, (1, 2, 1, 1)), thesis_mortality())


def kazo() -> Basis:
    """The KAZO model of Huijberts (2014), formulas 3.3.1 and 3.3.2."""
    levels = np.array([1.24111, 0.66499, 0.27394, 0.23547, 0.14166])
    slopes = np.array([0.02219, 0.01153, 0.00532, 0.00470, 0.00319])
    incidence = 0.00223 * 1.0468 ** np.minimum(AGES, LAST_RATED_AGE)
    return _unisex("kazo", incidence, np.clip(levels - slopes * _ATTAINED, 0, 1))


# For each class: incidence up to age 20, its polynomial after, its scale, and the recovery polynomials of
# years 2 to 5.
VERBOND_CLASSES: tuple[tuple[float, Sequence[float], float, Sequence[Sequence[float]]], ...] = (
    (
        5.289e-4,
        (1.709e-3, -2.096e-4, 9.462e-6, -9.987e-8, 1.596e-10),
        1.0,
        ((0.167, -2.56e-3), (0.218, -2.54e-3), (0.158, -2.11e-3), (0.128, -1.67e-3)),
    ),
    (
        6.398e-4,
        # The thesis prints the last coefficient with a minus, which makes incidence negative by age 40.
        (-5.153e-3, 4.306e-4, -7.334e-6, 4.227e-9, 5.068e-10),
        0.685,
        (
            (1.796e-1, 2.686e-3, -2.600e-4, 6.521e-6, -5.935e-8),
            (7.208e-1, -3.719e-2, 1.441e-3, -2.488e-5, 1.348e-7),
            (7.914e-1, -5.870e-2, 2.637e-3, -5.264e-5, 3.553e-7),
            (6.084e-1, -3.579e-2, 1.641e-3, -3.634e-5, 2.677e-7),
        ),
    ),
    (4.219e-4, (-3.469e-3, 3.024e-4, -6.962e-6, 7.848e-8), 1.0, ((0.0,),) * 4),
)
"""The coefficients of formulas 4.1.2 and 4.1.3 of Huijberts (2014), by class of disability."""
VERBOND_CLASS_NAMES = ("35-80% disabled", "80-100% disabled", "fully and lastingly disabled")


def verbond_classes() -> tuple[Floats, Floats]:
    """Each class's incidence by age, and its recovery in years 2 to 5 by age at onset."""
    ages, onset = np.minimum(AGES, LAST_RATED_AGE), _ATTAINED - _DURATIONS
    incidence = [
        scale * np.where(ages <= 20, young, polyval(ages, later))
        for young, later, scale, _ in VERBOND_CLASSES
    ]
    recovery = [
        np.column_stack([polyval(onset[:, year], line) for year, line in enumerate(lines, start=1)])
        for *_, lines in VERBOND_CLASSES
    ]
    return np.clip(incidence, 0, 1), np.clip(recovery, 0, 1)


def verbond_incidence() -> pd.DataFrame:
    """The incidence of each of the three classes behind :func:`verbond`, from age 16 to 70."""
    by_class = dict(zip(VERBOND_CLASS_NAMES, verbond_classes()[0][:, 16:71], strict=True))
    return pd.DataFrame(by_class, AGES[16:71]).reset_index(names="age")


def verbond(
    *,
    class_factors: Sequence[float] = (1.0, 1.0, 1.0),
    first_year_incidence: float = 1.0,
    first_year_recovery: float = 0.0,
) -> Basis:
    """The Verbond van Verzekeraars' 2006 model, formulas 4.1.2 and 4.1.3, with its three classes pooled.

    The arguments are confidential in the thesis, and their defaults here leave the printed rates as they are.
    The
    pool's recovery slows as the classes that can recover leave it.
    """
    if (
        len(class_factors) != 3
        or min(*class_factors, first_year_incidence) < 0
        or not 0 <= first_year_recovery <= 1
    ):
        raise InputError(
            "verbond takes three class factors, no negative factor, and a recovery rate from 0 to 1."
        )
    incidence, recovery = verbond_classes()
    incidence = incidence * np.asarray(class_factors)[:, None]
    remaining = (incidence[:, :, None] * np.cumprod(1 - recovery, axis=2)).sum(axis=0)
    before = np.column_stack([incidence.sum(axis=0), remaining[:, :-1]])
    later = 1 - remaining / np.where(before > 0, before, 1)
    pooled = np.column_stack([np.full(len(AGES), first_year_recovery), np.clip(later, 0, 1)])
    return _unisex("verbond", np.minimum(first_year_incidence * incidence.sum(axis=0), 1), pooled)


def own_basis(table: pd.DataFrame) -> Basis:
    """From columns age, incidence and recovery_1 to recovery_5 (by age at onset), and perhaps sex and
    mortality.

    Without mortality, the thesis's table is used. A table that reaches 65 carries its last rates on.
    """
    columns = ["incidence", *(f"recovery_{year}" for year in _DURATIONS)]
    rates, mortality = [], thesis_mortality()
    for place, sex in enumerate(SEXES):
        rows = (
            (table[table["sex"].isin([sex, "all"])] if "sex" in table else table)
            .set_index("age")
            .sort_index()
        )
        if rows.empty or rows.index.has_duplicates or len(rows) != rows.index[-1] - rows.index[0] + 1:
            raise InputError(f"The table basis needs exactly one row for each age of sex {sex}, with no gap.")
        if not rows.filter([*columns, "mortality"]).apply(lambda rate: rate.between(0, 1)).to_numpy().all():
            raise InputError("Every rate in the table basis must lie between 0 and 1.")
        carried = rows.index[-1] >= LAST_RATED_AGE
        rates.append(rows[columns].reindex(AGES, method="ffill" if carried else None).to_numpy(float))
        if "mortality" in rows:
            mortality[place] = rows["mortality"].reindex(AGES)
    stacked = np.array(rates)[None]
    if not np.isfinite(stacked[0, :, :, 0] + mortality).all(axis=0).any():
        raise InputError("The table basis has no age with rates and mortality for both sexes.")
    return Basis("own", stacked[..., 0], stacked[..., 1:], mortality)

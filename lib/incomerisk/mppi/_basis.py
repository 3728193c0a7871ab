"""Disability bases: yearly incidence, recovery and mortality by sex and age.

A claimant aged x last birthday at onset stays through duration year d with probability
``(1 - r[x, d]) (1 - q[x + d - 1])``, at a constant force within the year. Nobody recovers after year 5.
From 65, incidence and recovery are those at 65.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval

from incomerisk._ages import AGES, OLDEST_AGE
from incomerisk._errors import InputError
from incomerisk._types import Floats
from incomerisk.mppi import _mortality

SEXES = ("male", "female")
RECOVERY_YEARS = 5
"""The duration years in which a yearly basis has recovery."""
LAST_RATED_AGE = 65
_DURATIONS = np.arange(1, RECOVERY_YEARS + 1)
_ATTAINED = np.minimum(AGES[:, None] + _DURATIONS, LAST_RATED_AGE)
"""The age x + d at which the thesis takes the recovery rate of duration year d."""


@dataclass(frozen=True)
class Basis:
    """Make one with :func:`kazo`, :func:`verbond` or :func:`own_basis`. An age without a rate holds NaN.

    The first axis of ``incidence`` and ``recovery`` is the year of a projection. Its last entry lasts for
    good,
    and only a stressed basis has more than one.

    A claim stays through a duration year with the probability of equation (7.1).
    """

    name: str
    incidence: Floats
    """By projection year, sex and age."""
    recovery: Floats
    """By projection year, sex, age at onset and duration year."""
    mortality: Floats
    """By sex and age."""

    @cached_property
    def ages(self) -> tuple[int, int]:
        """The first and last age that have every rate."""
        known = AGES[
            np.isfinite(self.incidence[0] + self.mortality + self.recovery[0].sum(axis=2)).all(axis=0)
        ]
        return int(known[0]), int(known[-1])

    @cached_property
    def mortality_by_duration(self) -> Floats:
        """By sex, age at onset and completed years since."""
        return self.mortality[:, np.minimum(AGES[:, None] + AGES, OLDEST_AGE)]

    @cached_property
    def staying(self) -> Floats:
        """The chance of staying disabled for a month, by projection year, sex, age at onset and
        completed years.
        """
        recovery = np.zeros((*self.recovery.shape[:3], len(AGES)))
        recovery[..., :RECOVERY_YEARS] = self.recovery
        return np.asarray(((1 - recovery) * (1 - self.mortality_by_duration)) ** (1 / 12))

    def retention(self, sex: str, age: int, years: int = 20) -> Floats:
        """The share still disabled at the end of each duration year. Past the mortality table it is NaN."""
        return np.asarray(np.cumprod(self.staying[0, sex_index(sex), self.rated(age), :years] ** 12))

    def expected_months(self, sex: str, age: int, *, deferment_months: int, benefit_years: int) -> float:
        """The expected number of payments, at onset, on a policy that does not end; NaN past the
        mortality table.
        """
        months = np.cumprod(np.repeat(self.staying[0, sex_index(sex), self.rated(age)], 12))
        return float(months[deferment_months : deferment_months + 12 * benefit_years].sum())

    def table(self) -> pd.DataFrame:
        """The rates in the layout that :func:`own_basis` reads."""
        parts = [
            pd.DataFrame(
                {
                    "sex": sex,
                    "age": AGES,
                    "incidence": self.incidence[0, place],
                    "mortality": self.mortality[place],
                }
                | {f"recovery_{year}": self.recovery[0, place, :, year - 1] for year in _DURATIONS}
            )
            for place, sex in enumerate(SEXES)
        ]
        return pd.concat(parts).dropna()

    def retention_table(self, years: int = 20) -> pd.DataFrame:
        """``retention`` by sex and age at onset up to 66, in the columns ``year_1`` onwards."""
        rows = [(*life, *self.retention(*life, years)) for life in self._lives]
        return pd.DataFrame(rows, columns=["sex", "age", *(f"year_{n}" for n in range(1, years + 1))])

    def duration_table(self, *, deferment_months: int, benefit_years: Sequence[int]) -> pd.DataFrame:
        """``expected_months`` by sex and age at onset up to 66, in a column ``years_n`` for each period."""
        rows = [
            (
                *life,
                *(
                    self.expected_months(*life, deferment_months=deferment_months, benefit_years=n)
                    for n in benefit_years
                ),
            )
            for life in self._lives
        ]
        return pd.DataFrame(rows, columns=["sex", "age", *(f"years_{n}" for n in benefit_years)])

    @property
    def _lives(self) -> list[tuple[str, int]]:
        return [(sex, age) for sex in SEXES for age in range(self.ages[0], min(self.ages[1], 66) + 1)]

    def rated(self, age: int) -> int:
        """``age``, or an error if the basis has no rates for it."""
        if not self.ages[0] <= age <= self.ages[1]:
            raise InputError(
                f"The basis {self.name} has rates from age {self.ages[0]} to {self.ages[1]}, not at {age}."
            )
        return age

    def with_corrections(self, corrections: Floats) -> Self:
        """Subtract each onset age's correction from the shares not yet recovered after years 1 to 5."""
        retained = np.clip(np.cumprod(1 - self.recovery, axis=3) - corrections[:, None], 0, 1)
        before = np.concatenate([np.ones_like(retained[..., :1]), retained[..., :-1]], axis=3)
        recovery = 1 - retained / np.where(before > 0, before, 1)
        unchanged = (corrections == 0)[:, None]
        return replace(
            self, name=f"{self.name}, corrected", recovery=np.where(unchanged, self.recovery, recovery)
        )


def sex_index(sex: str) -> int:
    if sex not in SEXES:
        raise InputError(f"The sex is {sex!r}; it must be male or female.")
    return SEXES.index(sex)


def _thesis_mortality() -> Floats:
    table = np.full((len(SEXES), len(AGES)), np.nan)
    table[:, _mortality.FIRST_AGE : _mortality.FIRST_AGE + len(_mortality.MALE)] = [
        _mortality.MALE,
        _mortality.FEMALE,
    ]
    return np.asarray(table / 1e6)


def _unisex(name: str, incidence: Floats, recovery: Floats) -> Basis:
    return Basis(name, np.tile(incidence, (1, 2, 1)), np.tile(recovery, (1, 2, 1, 1)), _thesis_mortality())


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
    rates, mortality = [], _thesis_mortality()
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

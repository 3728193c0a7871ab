"""The multi-state model, month by month.

Time t counts months from the start, where every life is active. In month t an active life dies, or else
may become disabled, or else may lapse; the new state counts from time t + 1. A claimant's rates depend on
the age at onset and the months since, so the disabled are followed as cohorts by month of onset. Those who
recover are active again.

None of this depends on a policy's benefits or term. So it is worked once for each *row*, a sex and an age
in months, and all the lives of that row read their values from it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._ages import AGES
from incomerisk._types import Floats, Ints
from incomerisk.mppi._basis import RECOVERY_YEARS, Basis, sex_index

STATES = ("active", *(f"disabled_{year}" for year in range(1, RECOVERY_YEARS + 1)), "disabled_longer", "dead")
_RECOVERY_MONTHS = 12 * RECOVERY_YEARS


@dataclass(frozen=True)
class Projection:
    """Arrays are indexed by month, then row. Ages past the basis hold zeros, which no valid policy reads."""

    basis: Basis
    sex: Ints
    age_months: Ints
    months: int
    lapse_rate: float = 0.0

    @cached_property
    def age(self) -> Ints:
        return np.asarray(np.minimum((self.age_months + np.arange(self.months)[:, None]) // 12, AGES[-1]))

    @cached_property
    def _place(self) -> Ints:
        """Sex and age as one index into a flattened table."""
        return self.sex * len(AGES) + self.age

    def projection_year(self, table: Floats, since: int = 0) -> Ints:
        """For each month from ``since`` on, its entry on the first axis of ``table``."""
        return np.minimum(np.arange(since, self.months) // 12, len(table) - 1)[:, None]

    @cached_property
    def surviving(self) -> Floats:
        """An active life's chance of living through the month."""
        return np.asarray(np.nan_to_num((1 - self.basis.mortality) ** (1 / 12)).ravel()[self._place])

    @cached_property
    def _falling_ill(self) -> Floats:
        monthly = np.nan_to_num(1 - (1 - self.basis.incidence) ** (1 / 12))
        return np.asarray(self.surviving * monthly[self.projection_year(monthly), self.sex, self.age])

    @cached_property
    def _paths(self) -> tuple[Floats, Floats]:
        years = np.arange(_RECOVERY_MONTHS) // 12
        staying = np.nan_to_num(self.basis.staying[..., years]).reshape(
            len(self.basis.staying), -1, len(years)
        )
        living = np.nan_to_num((1 - self.basis.mortality_by_duration[..., years]) ** (1 / 12)).reshape(
            -1, len(years)
        )
        keeping = (self.surviving - self._falling_ill) * (1 - self.lapse_rate) ** (1 / 12)
        active = np.zeros((self.months + 1 + _RECOVERY_MONTHS, len(self.sex)))
        onsets = np.zeros((self.months, len(self.sex)))
        active[0] = 1
        for month in range(self.months):
            if month <= 12 * (len(staying) - 1):
                stay = staying[
                    np.minimum((month + 1 + np.arange(len(years))) // 12, len(staying) - 1),
                    :,
                    np.arange(len(years)),
                ]
                returning = (living.T - stay) * np.vstack(
                    [np.ones(stay.shape[1]), np.cumprod(stay, axis=0)[:-1]]
                )
            onsets[month] = active[month] * self._falling_ill[month]
            active[month + 1] += active[month] * keeping[month]
            back = returning.take(self._place[month], axis=1)
            back *= onsets[month]
            active[month + 2 : month + 2 + len(years)] += back
        return active[: self.months + 1], onsets

    @property
    def active(self) -> Floats:
        """At times 0 to ``months``."""
        return self._paths[0]

    @property
    def onsets(self) -> Floats:
        """New disabilities in each month."""
        return self._paths[1]

    @cached_property
    def staying_active(self) -> Floats:
        """Active at the start of the month, and neither dead nor disabled by its end."""
        return np.asarray(self.active[:-1] * (self.surviving - self._falling_ill))

    def cohorts(self, onsets: Floats, staying: Floats, longest: int) -> Iterator[tuple[int, Floats]]:
        """For k from 0: who is still claiming k months after onset, at times k + 1 to ``months``.

        The array is reused from one k to the next.
        """
        table = np.nan_to_num(staying).reshape(len(staying), -1, staying.shape[-1])
        cohort, stay = onsets.copy(), onsets
        for elapsed in range(min(longest + 1, self.months)):
            if elapsed:
                cohort = cohort[:-1]
                if elapsed % 12 == 1:
                    stay = table[-1, :, elapsed // 12].take(self._place[: len(cohort)])
                # A stress can change the rates of the first projection years.
                if early := min(max(12 * (len(table) - 1) - elapsed, 0), len(cohort)):
                    year = self.projection_year(table, elapsed)[:early]
                    cohort[:early] *= table[year, self._place[:early], (elapsed - 1) // 12]
                cohort[early:] *= stay[early : len(cohort)]
            yield elapsed, cohort


def state_probabilities(basis: Basis, sex: str, age: int, months: int) -> pd.DataFrame:
    """The eight states of a life that is active on a birthday, by month.

    Deaths are summed from their own flows, so that the rows adding up to one is a real check.

    A claimant stays through a duration year by equation (7.1).
    """
    for needed in (age, age + (months - 1) // 12):
        basis.rated(needed)
    path = Projection(basis, np.array([sex_index(sex)]), np.array([12 * age]), months)
    states = np.zeros((months + 2, len(STATES)))
    states[:-1, 0] = path.active[:, 0]
    states[1:-1, -1] = (path.active[:-1] * (1 - path.surviving))[:, 0]
    dying = np.nan_to_num(1 - (1 - basis.mortality_by_duration[sex_index(sex)]) ** (1 / 12))
    for elapsed, cohort in path.cohorts(path.onsets, basis.staying, months):
        states[elapsed + 1 : -1, 1 + min(elapsed // 12, RECOVERY_YEARS)] += cohort[:, 0]
        states[elapsed + 2 :, -1] += cohort[:, 0] * dying[path.age[: len(cohort), 0], elapsed // 12]
    states[:, -1] = states[:, -1].cumsum()
    return pd.DataFrame(states[:-1], columns=STATES).rename_axis("month")

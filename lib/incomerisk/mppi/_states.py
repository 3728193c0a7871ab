"""The multi-state model, month by month.

Time t counts months from the start, where every life is active. In month t an active life dies, or else
may become disabled, or else may lapse; the new state counts from time t + 1. A claimant's rates depend on
the age last birthday at onset and the months since, so each month's onsets are followed as a cohort. All
of this is worked once for each *row*, a sex and an age in months, and all the lives of that row read
their values from it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._ages import AGES
from incomerisk._errors import InputError
from incomerisk._types import Floats, Ints
from incomerisk.basis import RECOVERY_YEARS, Basis, place_of, sex_index
from incomerisk.mppi._claim_months import ClaimMonths

STATES = ("active", *(f"disabled_{year}" for year in range(1, RECOVERY_YEARS + 1)), "disabled_longer", "dead")
_FEW_ROWS = 30


@dataclass(frozen=True)
class Projection:
    """Arrays are indexed by month, then row. Ages past the basis hold zeros, which no valid policy reads."""

    basis: Basis
    """One class of it."""
    sex: Ints
    age_months: Ints
    months: int
    lapse_rates: tuple[float, ...] = (0.0,)
    """The yearly rate in each month. The last goes on."""
    last_age: int = len(AGES)
    """The birthday from which nothing is read."""

    @cached_property
    def age(self) -> Ints:
        return np.asarray(np.minimum((self.age_months + np.arange(self.months)[:, None]) // 12, AGES[-1]))

    @cached_property
    def place(self) -> Ints:
        return place_of(self.sex, self.age)

    @cached_property
    def claim(self) -> ClaimMonths:
        return ClaimMonths(self.basis.curve.from_duration(self.basis.incidence_from), self.months)

    def projection_year(self, table: Floats, since: int = 0) -> Ints:
        """For each month from ``since`` on, its entry on the first axis of ``table``."""
        return np.minimum(np.arange(since, self.months) // 12, len(table) - 1)[:, None]

    @cached_property
    def surviving(self) -> Floats:
        """An active life's chance of living through the month."""
        return np.asarray(np.nan_to_num((1 - self.basis.mortality) ** (1 / 12)).ravel()[self.place])

    @cached_property
    def _falling_ill(self) -> Floats:
        monthly = np.nan_to_num(1 - (1 - self.basis.incidence) ** (1 / 12))
        return np.asarray(self.surviving * monthly[self.projection_year(monthly), self.sex, self.age])

    def _returning(self, month: int) -> Floats:
        """By month of the claim and place, the share of this month's onsets that recovers."""
        ahead = np.arange(self.claim.recovering.shape[2])
        year = np.minimum((month + 1 + ahead) // 12, len(self.claim.staying) - 1)
        reached = np.cumprod(self.claim.staying[year, :, ahead], axis=0)
        return np.asarray(
            self.claim.recovering[year, :, ahead] * np.vstack([reached[:1] * 0 + 1, reached[:-1]])
        )

    def _active_by_age(self) -> Floats:
        """Where rates depend on age alone, the rows differ only in the age at which they enter.

        Then one triangular system, from each month of age to every later one, serves all rows of a sex.
        """
        from scipy.linalg import solve_triangular

        youngest = int(self.age_months.min())
        ages = np.arange(youngest, min(int(self.age_months.max()) + self.months, 12 * self.last_age) + 1)
        returning, active = self._returning(0)[: len(ages)].T, np.zeros((self.months + 1, len(self.sex)))
        for sex in np.unique(self.sex):
            month = Projection(self.basis, np.full(len(ages), sex), ages, 1)
            place, ill = month.place[0], month._falling_ill[0]
            leaving = np.zeros((len(ages), 2 * len(ages) + 3))
            leaving[:, 1] = (month.surviving[0] - ill) * (1 - self.lapse_rates[0]) ** (1 / 12)
            leaving[:, 2 : 2 + returning.shape[1]] = ill[:, None] * returning[place]
            # Shift each age's line, so that its columns are the ages reached and not the months passed.
            reaching = leaving.ravel()[: -len(ages)].reshape(len(ages), -1)[:, : len(ages)]
            rows = np.flatnonzero(self.sex == sex)
            entry = self.age_months[rows] - youngest
            entering = 1.0 * (np.arange(len(ages))[:, None] == entry)
            by_age = solve_triangular(-reaching, entering, trans="T", unit_diagonal=True, check_finite=False)
            later = np.minimum(entry + np.arange(self.months + 1)[:, None], len(ages))
            active[:, rows] = np.take_along_axis(np.pad(by_age, ((0, 1), (0, 0))), later, axis=0)
        return active

    @cached_property
    def _paths(self) -> tuple[Floats, Floats]:
        if (
            len(self.sex) > _FEW_ROWS
            and len(self.claim.staying) == len(self.basis.incidence) == len(self.lapse_rates) == 1
        ):
            active = self._active_by_age()
            return active, active[:-1] * self._falling_ill
        not_lapsing = (1 - np.array(self.lapse_rates)) ** (1 / 12)
        keeping = (self.surviving - self._falling_ill) * not_lapsing.take(
            np.arange(self.months), mode="clip"
        )[:, None]
        active, onsets = np.zeros((self.months + 1, len(self.sex))), np.zeros((self.months, len(self.sex)))
        active[0] = 1
        for month in range(self.months):
            if month <= 12 * (len(self.claim.staying) - 1):
                returning = self._returning(month)
            onsets[month] = active[month] * self._falling_ill[month]
            active[month + 1] += active[month] * keeping[month]
            back = returning[: self.months - month - 1].take(self.place[month], axis=1)
            back *= onsets[month]
            active[month + 2 : month + 2 + len(back)] += back
        return active, onsets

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

    def in_month(self, table: Floats, elapsed: int) -> Floats:
        """A table of :class:`ClaimMonths` for month ``elapsed`` of a claim, by month of onset and row."""
        place = self.place[: self.months - elapsed]
        chances = table[-1, :, elapsed - 1].take(place)
        # A stress can change the rates of the first projection years.
        if early := min(max(12 * (len(table) - 1) - elapsed, 0), len(place)):
            chances[:early] = table[self.projection_year(table, elapsed)[:early], place[:early], elapsed - 1]
        return np.asarray(chances)

    def cohorts(self, onsets: Floats, staying: Floats, longest: int) -> Iterator[tuple[int, Floats]]:
        """For k from 0: who is still claiming k months after onset, at times k + 1 to ``months``.

        The array is reused from one k to the next.
        """
        changes = np.r_[True, (np.abs(np.diff(staying[-1])) > 1e-13).any(axis=0)]
        cohort, stay = onsets.copy(), onsets
        for elapsed in range(min(longest + 1, self.months)):
            if elapsed:
                cohort = cohort[:-1]
                if changes[elapsed - 1] or elapsed <= 12 * (len(staying) - 1):
                    stay = self.in_month(staying, elapsed)
                cohort *= stay[: len(cohort)]
            yield elapsed, cohort


def state_probabilities(basis: Basis, sex: str, age: int, months: int) -> pd.DataFrame:
    """The eight states of a life that is active on a birthday, by month.

    Deaths are summed from their own flows, so that the rows adding up to one is a real check.

    A claimant stays through a duration year by equation (7.1).
    """
    for needed in (age, age + (months - 1) // 12):
        basis.rated(needed)
    path = Projection(basis, np.array([sex_index(sex)]), np.array([12 * age]), months)
    if np.isnan((basis.incidence[0] + basis.mortality).ravel()[path.place]).any():
        raise InputError(
            f"The basis {basis.name} lacks incidence or mortality for sex {sex} from age {age} on."
        )
    states = np.zeros((months + 2, len(STATES)))
    states[:-1, 0] = path.active[:, 0]
    states[1:-1, -1] = (path.active[:-1] * (1 - path.surviving))[:, 0]
    for elapsed, cohort in path.cohorts(path.onsets, path.claim.staying, months):
        states[elapsed + 1 : -1, 1 + min(elapsed // 12, RECOVERY_YEARS)] += cohort[:, 0]
        states[elapsed + 2 :, -1] += cohort[:, 0] * path.claim.dying[0, path.place[: len(cohort), 0], elapsed]
    states[:, -1] = states[:, -1].cumsum()
    return pd.DataFrame(states[:-1], columns=STATES).rename_axis("month")

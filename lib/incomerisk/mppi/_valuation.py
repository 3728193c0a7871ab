"""Present values and cash flows of many lives at once.

A life's benefit is what its row pays in the months of a claim from ``first`` to ``last``, up to the end of
its term. Payments are summed over the months of a claim in one pass. Each life reads that running sum twice,
and takes the difference.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from incomerisk._types import Floats, Ints
from incomerisk.mppi._states import Projection
from incomerisk.mppi._tariff import Tariff, last_paid_month

_AGE_SLOTS, _WAITING_SLOTS = 12 * 122, 64
_WIDE = 200


@dataclass(frozen=True)
class Lives:
    """Insured lives, all active at time zero."""

    sex: Ints
    age_months: Ints
    term: Ints
    """Whole months of cover left."""
    waiting: Ints
    disability_benefit: Floats
    deferment: Ints
    benefit_months: Floats
    unemployment_benefit: Floats
    unemployment_months: Ints

    @cached_property
    def rows(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Each life's row, and each row's sex, age in months and waiting time."""
        shape = (2, _AGE_SLOTS, _WAITING_SLOTS)
        key = np.ravel_multi_index((self.sex, self.age_months, self.waiting), shape)
        used = np.bincount(key) > 0
        sex, age, waiting = np.unravel_index(np.flatnonzero(used), shape)
        return (np.cumsum(used) - 1)[key], sex, age, waiting


@dataclass(frozen=True)
class Stream:
    """A payment stream: each life's present value per unit, and the portfolio's amounts at each time."""

    unit_values: Floats
    flows: Floats
    """One line for each set of amounts that was given."""
    by_onset: Floats
    """The present value of a benefit's flows, by the month in which the claim starts."""


@dataclass(frozen=True)
class Values:
    disability: Stream
    unemployment: Stream
    premiums: Stream
    """One at the start of each month in which a premium is due."""
    in_force: Stream
    """The same, waiver or not."""


def _accumulate(table: Floats) -> Floats:
    """The running sum over time, in place. ``cumsum`` is slow down the columns of a wide table."""
    if table.shape[1] < _WIDE:
        return np.cumsum(table, axis=0, out=table)
    for earlier, later in itertools.pairwise(table):
        later += earlier
    return table


class _Reader:
    """Reads each life's value off a table of amounts by time and row, and adds up the portfolio's flows."""

    def __init__(self, row: Ints, until: Ints, discount: Floats, amounts: Floats | None) -> None:
        self.row, self.until, self.discount = row, until, discount
        self.amounts = np.zeros((0, len(row))) if amounts is None else np.atleast_2d(amounts)
        self.stream = Stream(
            np.zeros(len(row)), np.zeros((len(self.amounts), len(discount))), np.zeros(len(discount))
        )
        # By time and row, the benefits of the lives whose window is open: read once, and not yet twice.
        self.paying: Floats = np.zeros((0, 0))

    def add(self, table: Floats, lives: Ints, share: Floats | float) -> None:
        row, until = self.row[lives], self.until[lives].astype(np.int64)
        rows: Ints | slice = slice(None)
        used = np.bincount(row, minlength=table.shape[1]) > 0
        if 2 * used.sum() < len(used):
            rows, row = np.flatnonzero(used), (np.cumsum(used) - 1)[row]
        if len(self.amounts) and not self.paying.size:
            self.paying = np.zeros(table.shape)
        table = table[:, rows]
        self.stream.unit_values[lives] += share * _accumulate(table * self.discount[:, None])[until, row]
        for place, amounts in enumerate(self.amounts):
            ending = np.bincount(until * table.shape[1] + row, share * amounts[lives], table.size)
            insured = _accumulate(np.asarray(ending, float).reshape(table.shape)[::-1])[::-1]
            self.stream.flows[place] += np.einsum("tr,tr->t", insured, table)
            self.paying[:, rows] -= insured

    def add_onsets(self, elapsed: int, cohort: Floats, weight: float) -> None:
        if self.paying.size:
            paid = np.einsum("tr,tr->t", cohort, self.paying[elapsed + 1 :])
            self.stream.by_onset[: len(paid)] += weight * paid * self.discount[elapsed + 1 :]


class _Window:
    """What is paid in the months of a claim after ``first``, up to ``last``."""

    def __init__(
        self, reader: _Reader, first: Ints, last: Floats, shape: tuple[int, ...], sign: float = 1.0
    ) -> None:
        self.reader, self.paid, self.sign = reader, np.zeros(shape), sign
        last = np.minimum(last, shape[0] - 2)
        whole = np.floor(last).astype(np.int16)
        self.part, paying = last - whole, np.flatnonzero(last > first).astype(np.int32)
        self.starts, self.ends = _by_month(paying, first), _by_month(paying, whole)
        self.part_ends = _by_month(paying[self.part[paying] > 0], whole + 1)
        self.longest = max([*self.ends, *self.part_ends], default=-1)

    def add(self, elapsed: int, cohort: Floats, weight: float = 1.0) -> None:
        if elapsed > self.longest:
            return
        self.paid[elapsed + 1 :] += cohort if weight == 1 else weight * cohort
        self.reader.add_onsets(elapsed, cohort, weight)
        if elapsed in self.starts:
            self.reader.add(self.paid, self.starts[elapsed], -self.sign)
        if elapsed in self.ends:
            self.reader.add(self.paid, self.ends[elapsed], self.sign * (1 - self.part[self.ends[elapsed]]))
        if elapsed in self.part_ends:
            self.reader.add(
                self.paid, self.part_ends[elapsed], self.sign * self.part[self.part_ends[elapsed]]
            )


def _by_month(lives: NDArray[Any], months: NDArray[Any]) -> dict[int, Ints]:
    own = months[lives].astype(np.int16)
    order = np.argsort(own, kind="stable")
    cuts = np.flatnonzero(np.diff(own[order])) + 1
    return {int(months[part[0]]): part for part in np.split(lives[order], cuts) if len(part)}


def value_lives(
    lives: Lives,
    tariff: Tariff,
    *,
    lapse_rate: float = 0.0,
    boundary: int | None = None,
    premiums: Floats | None = None,
    costs: Floats | None = None,
) -> Values:
    """Value every life. Premiums stop, and no new claim starts, from the month ``boundary``.

    Flows are added up only if each life's monthly ``premiums`` and ``costs`` are given, in one set or
    several.
    """
    row, sex, age_months, waiting = lives.rows
    months, cap = max(int(lives.term.max(initial=0)), 1), tariff.conditions.maximum_payout
    path = Projection(tariff.basis, sex, age_months, months, lapse_rate)
    discount, growth, shape = tariff.curve.discount(months), tariff.growth(months), path.active.shape
    covered_months = months if boundary is None else boundary
    covered = (np.arange(months)[:, None] >= waiting) & (np.arange(months)[:, None] < covered_months)
    last_due = np.minimum(lives.term, covered_months) - 1

    def reader(until: Ints, amounts: Floats | None) -> _Reader:
        return _Reader(row, until, discount, None if premiums is None else amounts)

    disability, unemployment = (
        reader(lives.term, lives.disability_benefit),
        reader(lives.term, lives.unemployment_benefit),
    )
    due, in_force = reader(last_due, premiums), reader(last_due, costs)
    last = last_paid_month(lives.deferment, lives.benefit_months, lives.disability_benefit, growth, cap)
    benefits = _Window(disability, lives.deferment, last, shape)
    waived = None
    if tariff.conditions.waiver:
        # A premium falls at the start of a month, one step before that month's benefit.
        claiming = (last_due >= 0) & (lives.disability_benefit > 0)
        waived = _Window(
            due, lives.deferment - 1, np.where(claiming, np.ceil(last - 1e-9) - 1, -1), shape, sign=-1
        )
    alive, all_covered = path.active.copy(), bool(covered.all())
    for elapsed, cohort in path.cohorts(path.onsets, tariff.basis.staying, months):
        alive[elapsed + 1 :] += cohort
        claims = cohort if all_covered else cohort * covered[: len(cohort)]
        benefits.add(elapsed, claims, growth[elapsed])
        if waived:
            waived.add(elapsed, claims)
    for stream in (due, in_force):
        stream.add(alive, np.flatnonzero(last_due >= 0), 1.0)

    del benefits, waived
    zero = np.zeros_like(lives.deferment)
    last = last_paid_month(
        zero, lives.unemployment_months, lives.unemployment_benefit, np.ones(months + 1), cap
    )
    jobless = _Window(unemployment, zero, last, shape)
    probability = np.nan_to_num(tariff.unemployment.probability)
    dismissals = path.staying_active * covered * probability[path.projection_year(probability), path.age] / 12
    for elapsed, cohort in path.cohorts(dismissals, tariff.staying_unemployed, jobless.longest):
        jobless.add(elapsed, cohort)
    return Values(disability.stream, unemployment.stream, due.stream, in_force.stream)

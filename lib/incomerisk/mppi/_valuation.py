"""Present values and cash flows of many lives at once: equations (7.3) and (7.4)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from incomerisk._types import Floats, Ints
from incomerisk.mppi._claim_months import ClaimMonths
from incomerisk.mppi._lives import Group, Lives, alike, groups
from incomerisk.mppi._states import Projection
from incomerisk.mppi._streams import OnsetWindow, Reader, Stream, Window
from incomerisk.mppi._tariff import Tariff, growth
from incomerisk.mppi._terms import Schedule, life_schedule


@dataclass(frozen=True)
class Values:
    disability: Stream
    unemployment: Stream
    premiums: Stream
    """One at the start of each month in which a premium is due."""
    in_force: Stream
    """The same, waiver or not."""
    expenses: Stream
    """The same again, growing with the inflation of expenses."""


@dataclass(frozen=True)
class _Benefit:
    """Lives whose payments fall at the same point of the month, and grow alike."""

    members: Ints
    window: Window
    growth: Floats
    paid: Floats | None
    """A table of :class:`ClaimMonths`; None if a month's payment is simply the chance of lasting it."""
    carried: Floats
    """By time, from the day of payment to the month's end."""


def _horizon(lives: Lives, tariff: Tariff) -> int:
    """The last time at which anything can be paid."""
    if not tariff.conditions.pay_beyond_term:
        return max(int(lives.term.max(initial=0)), 1)
    longest = np.maximum(np.ceil(lives.deferment + lives.benefit_months), lives.unemployment_months)
    return max(
        int((np.minimum(lives.term + longest, lives.to_retirement) * (lives.term > 0)).max(initial=0)), 1
    )


def _benefits(
    lives: Lives, schedule: Schedule, stop: Ints, amounts: Floats, claim: ClaimMonths, tariff: Tariff
) -> Iterator[_Benefit]:
    """``stop`` is the last time at which age lets each life be paid."""
    row, _, age_months, _ = lives.rows
    conditions, times = tariff.conditions, np.arange(claim.months + 1.0)
    discount, shape, beyond = (
        tariff.curve.at(times),
        (len(times), len(age_months)),
        conditions.pay_beyond_term,
    )
    timing = np.where(schedule.first % 1 > 0, schedule.first, 0) if schedule.daily else schedule.early
    stop_age = (lives.age_months + stop) * beyond
    for (offset, escalation, limit), members in alike(timing, schedule.escalation, stop_age):
        paid, falls = None, tariff.curve.at(np.maximum(times - (0.5 if schedule.daily else offset), 0))
        if schedule.daily:
            paid = claim.paid_daily(
                offset, -np.log(discount[-1]) / claim.months, conditions.permanent_benefit
            )
        elif offset or claim.curve.permanent is not None:
            paid = claim.paid_in_arrears(offset, conditions.permanent_benefit)
        until = lives.term[members] - 1 if beyond else np.minimum(lives.term, stop)[members]
        reader = Reader(row[members], until, falls, amounts[:, members])
        span = (np.floor(schedule.first[members]).astype(np.int64), schedule.last[members], shape)
        window = OnsetWindow(reader, *span, int(limit) - age_months) if beyond else Window(reader, *span)
        yield _Benefit(members, window, growth(escalation, claim.months), paid, falls / discount)


def _pay(benefits: list[_Benefit], path: Projection, elapsed: int, cohort: Floats) -> None:
    for benefit in benefits:
        month = elapsed if benefit.paid is None else elapsed + 1
        if month > benefit.window.longest:
            continue
        paid = cohort
        if benefit.paid is not None:
            if not elapsed:
                benefit.window.add(0, 0 * cohort)
            paid = cohort[:-1] * path.in_month(benefit.paid, month)
        benefit.window.add(month, paid if benefit.growth[month] == 1 else benefit.growth[month] * paid)


def _value_group(
    lives: Lives,
    group: Group,
    tariff: Tariff,
    boundary: int | None,
    amounts: dict[str, Floats],
    values: Values,
) -> None:
    """Add the group's part to ``values``."""
    row, sex, age_months, waiting = lives.rows
    months, conditions = _horizon(lives, tariff), tariff.conditions
    path = Projection(group.basis, sex, age_months, months, group.lapse_rates, conditions.retirement_age)
    discount, covered_months = tariff.curve.discount(months), months if boundary is None else boundary
    covered = (np.arange(months)[:, None] >= waiting) & (np.arange(months)[:, None] < covered_months)
    last_due = np.minimum(lives.term, covered_months) - 1

    def collect(total: Stream, benefits: list[_Benefit]) -> None:
        for own in benefits:
            total.add(own.window.stream, group.chosen[own.members], group.weight[own.members], own.carried)

    schedule = life_schedule(lives, conditions, jobless=False)
    benefits = list(
        _benefits(lives, schedule, lives.to_benefit_age, amounts["disability"], path.claim, tariff)
    )
    waived = None
    if conditions.waiver:
        # A premium falls at the start of a month, and is waived if benefit is then running.
        reader = Reader(row, np.minimum(last_due, lives.to_benefit_age - 1), discount, amounts["premiums"])
        last = np.where(lives.disability_benefit > 0, np.ceil(schedule.last - 1e-9) - 1, -1)
        waived = Window(reader, np.ceil(lives.deferment).astype(np.int64) - 1, last, path.active.shape)
    alive, all_covered = path.active.copy(), bool(covered.all())
    for elapsed, cohort in path.cohorts(path.onsets, path.claim.staying, months):
        alive[elapsed + 1 :] += cohort
        claims = cohort if all_covered else cohort * covered[: len(cohort)]
        _pay(benefits, path, elapsed, claims)
        if waived:
            waived.add(elapsed, claims)
    collect(values.disability, benefits)
    if waived:
        values.premiums.add(replace(waived.stream, flows=-waived.stream.flows), group.chosen, -group.weight)
    level = np.ones(months + 1)
    inflation = (1 + tariff.loadings.expense_inflation) ** (np.arange(months + 1) / 12)
    streams = [
        (values.premiums, "premiums", level),
        (values.in_force, "costs", level),
        (values.expenses, "costs", inflation),
    ]
    for total, name, scale in streams[: 2 + (values.expenses is not values.in_force)]:
        reader = Reader(row, last_due, discount * scale, amounts[name])
        reader.add(alive, np.flatnonzero(last_due >= 0), 1.0)
        total.add(reader.stream, group.chosen, group.weight, scale)

    if not lives.unemployment_months.any():
        return
    schedule, claim = (
        life_schedule(lives, conditions, jobless=True),
        ClaimMonths(tariff.jobless(group.basis), months),
    )
    benefits = list(_benefits(lives, schedule, lives.to_retirement, amounts["unemployment"], claim, tariff))
    probability = np.nan_to_num(tariff.unemployment.probability)
    dismissals = path.staying_active * covered * probability[path.projection_year(probability), path.age] / 12
    for elapsed, cohort in path.cohorts(
        dismissals, claim.staying, max(own.window.longest for own in benefits)
    ):
        _pay(benefits, path, elapsed, cohort)
    collect(values.unemployment, benefits)


def value_lives(
    lives: Lives,
    tariff: Tariff,
    *,
    lapse_rate: float = 0.0,
    early_lapses: tuple[float, ...] = (),
    boundary: int | None = None,
    premiums: Floats | None = None,
    costs: Floats | None = None,
) -> Values:
    """Value every life. Premiums stop, and no new claim starts, from the month ``boundary``.

    Flows are added up only if each life's monthly ``premiums`` and ``costs`` are given, in one set or
    several. ``early_lapses`` are the rates of the first policy years.
    """
    count = len(lives.term)
    given = {"disability": lives.disability_benefit, "unemployment": lives.unemployment_benefit}
    amounts = {
        name: np.zeros((0, count)) if premiums is None or own is None else np.atleast_2d(own)
        for name, own in (given | {"premiums": premiums, "costs": costs}).items()
    }
    months = _horizon(lives, tariff)
    streams = [Stream.empty(count, len(own), months) for own in amounts.values()]
    inflated = (
        Stream.empty(count, len(amounts["costs"]), months)
        if tariff.loadings.expense_inflation
        else streams[-1]
    )
    values = Values(*[*streams, inflated])
    for group in groups(lives, tariff.basis, (*early_lapses, lapse_rate)):
        weighted = {name: own[:, group.chosen] * group.weight for name, own in amounts.items()}
        _value_group(lives.take(group.chosen), group, tariff, boundary, weighted, values)
    return values

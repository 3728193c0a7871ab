"""The effect of moving from one tariff to another."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from incomerisk._types import Floats
from incomerisk.mppi._basis import Basis
from incomerisk.mppi._premium import Life, as_policies, price_lives
from incomerisk.mppi._records import lives_of, policy_faults
from incomerisk.mppi._tariff import Tariff
from incomerisk.mppi._unemployment import UnemploymentBasis

THESIS_AGES = ((20, 65), (20, 40), (40, 65))
THESIS_BENEFITS, THESIS_BENEFIT_YEARS = (2500, 500), (20, 5, 2)


def scenario_grid(ages: tuple[tuple[int, int], ...] = THESIS_AGES) -> pd.DataFrame:
    """The policies of Huijberts (2014), Appendix W, for a man: 12 months' deferment, with and
    without unemployment.
    """
    cases = list(itertools.product(THESIS_BENEFITS, THESIS_BENEFIT_YEARS, (True, False), ages))
    lives = [
        Life("male", span[0], benefit, 12, years, benefit * jobless)
        for benefit, years, jobless, span in cases
    ]
    policies = as_policies(lives, [12 * (last - first) for *_, (first, last) in cases])
    return policies.assign(
        ages=[f"{first}-{last}" for *_, (first, last) in cases],
        unemployment=policies["unemployment_benefit"] > 0,
    )


def gross_premiums(policies: pd.DataFrame, tariff: Tariff, policy_share: Floats | None = None) -> Floats:
    """Each life's gross premium; NaN where the tariff cannot value it."""
    valid = ~np.logical_or.reduce([rows for *_, rows in policy_faults(policies, tariff)])
    gross = np.full(len(policies), np.nan)
    lives = lives_of(policies if valid.all() else policies[valid], tariff)
    gross[valid] = price_lives(lives, tariff, None if policy_share is None else policy_share[valid]).gross
    return gross


def with_loadings(tariff: Tariff, **loadings: float) -> Tariff:
    return replace(tariff, loadings=tariff.loadings.model_copy(update=loadings))


def with_retirement(tariff: Tariff, age: int) -> Tariff:
    return replace(tariff, conditions=tariff.conditions.model_copy(update={"retirement_age": age}))


def revision_steps(old: Tariff, new: Tariff, uncorrected: Basis) -> Iterator[tuple[str, Tariff]]:
    """The tariffs on the way from ``old`` to ``new``, one change at a time. A step that changes
    nothing is skipped.
    """
    tariff = old
    if old.basis.name != uncorrected.name:
        yield "Disability basis", (tariff := replace(tariff, basis=uncorrected))
    if new.basis is not uncorrected:
        yield "Own retention", (tariff := replace(tariff, basis=new.basis))
    if not np.array_equal(old.unemployment.probability, new.unemployment.probability, equal_nan=True):
        rates = UnemploymentBasis(new.unemployment.probability, old.unemployment.months)
        yield "Unemployment rates", (tariff := replace(tariff, unemployment=rates))
    if not np.array_equal(old.unemployment.months, new.unemployment.months, equal_nan=True):
        yield "Unemployment durations", (tariff := replace(tariff, unemployment=new.unemployment))
    prudence = {
        name: getattr(new.loadings, name) for name in ("disability_prudence", "unemployment_prudence")
    }
    if with_loadings(tariff, **prudence).loadings != tariff.loadings:
        yield "Prudence", (tariff := with_loadings(tariff, **prudence))
    if new.loadings != tariff.loadings:
        yield "Costs", (tariff := replace(tariff, loadings=new.loadings))
    if new.conditions != old.conditions:
        yield "Retirement age", (tariff := replace(tariff, conditions=new.conditions))
    if new.curve != old.curve:
        yield "Interest", replace(tariff, curve=new.curve)

"""The thesis's scenarios for one part of the revision at a time."""

import itertools
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from incomerisk.basis import Basis
from incomerisk.mppi._premium import Life, as_policies
from incomerisk.mppi._revision import THESIS_AGES, gross_premiums, scenario_grid
from incomerisk.mppi._tariff import Tariff
from incomerisk.mppi._unemployment import UnemploymentBasis

_UNEMPLOYMENT_SCENARIOS = ((2500, 5), (1000, 5), (500, 5), (500, 4), (1000, 4), (1500, 4), (2500, 4))


def disability_grid(old: Tariff, bases: Mapping[str, Basis]) -> pd.DataFrame:
    """Gross premiums over the scenarios of Huijberts (2014), Appendix S: on ``old``, and with each of
    ``bases`` in it.

    Each name of ``bases`` has a column, and one more that ends in ``_change``.
    """
    policies = scenario_grid()
    policies = policies[~policies["unemployment"]]
    table = policies[["disability_benefit", "benefit_years", "ages"]].assign(
        old=gross_premiums(policies, old)
    )
    for name, basis in bases.items():
        table[name] = gross_premiums(policies, replace(old, basis=basis))
        table[f"{name}_change"] = table[name] / table["old"] - 1
    return table


def unemployment_grid(old: Tariff, new: Tariff) -> pd.DataFrame:
    """Gross premiums over the scenarios of Appendix U: on ``old``, with the new ``rates``, and with the
    new ``durations`` too.
    """
    cases = list(itertools.product(_UNEMPLOYMENT_SCENARIOS, THESIS_AGES))
    lives = [Life("male", first, benefit, 12, years, benefit) for (benefit, years), (first, _) in cases]
    policies = as_policies(lives, [12 * (last - first) for _, (first, last) in cases])
    table = policies[["disability_benefit", "benefit_years"]].assign(
        ages=[f"{first}-{last}" for _, (first, last) in cases], old=gross_premiums(policies, old)
    )
    rates = UnemploymentBasis(new.unemployment.probability, old.unemployment.months)
    for name, basis in (("rates", rates), ("durations", new.unemployment)):
        table[name] = gross_premiums(policies, replace(old, unemployment=basis))
        table[f"{name}_change"] = table[name] / table["old"] - 1
    return table

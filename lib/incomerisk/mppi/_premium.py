"""Level monthly premiums, in advance.

The net premium gives premiums and benefits the same present value. The loadings of Huijberts (2014), Table 3,
then apply in the order of :func:`build_up`. Each life of a policy has its own premium, and they share one
fixed cost.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._types import Floats, Ints
from incomerisk.mppi._records import lives_of, policy_faults, refuse
from incomerisk.mppi._tariff import Loadings, Tariff
from incomerisk.mppi._valuation import Lives, value_lives


@dataclass(frozen=True)
class LifePremiums:
    """Monthly, for each life."""

    disability: Floats
    unemployment: Floats
    annuity: Floats
    policy_share: Floats
    """One over the number of lives on the policy."""
    loadings: Loadings

    @property
    def net(self) -> Floats:
        return self.disability + self.unemployment

    def build_up(self) -> Iterator[tuple[str, Floats]]:
        """Each step's addition to the premium. A percentage applies to the relevant steps above it."""
        rates = self.loadings
        yield "Net premium, disability", self.disability
        yield "Net premium, unemployment", self.unemployment
        disability = self.disability
        for step, rate in (
            ("Occupational class", rates.occupation_class),
            ("Definition of disability", rates.disability_criterion),
            ("Benefit scale", rates.benefit_scale),
            ("Prudence, disability", rates.disability_prudence),
        ):
            yield step, rate * disability
            disability = disability * (1 + rate)
        yield "Prudence, unemployment", rates.unemployment_prudence * self.unemployment
        benefits = disability + self.unemployment * (1 + rates.unemployment_prudence)
        yield "Claim handling", rates.claim_handling * benefits
        yield "Medical assessment", rates.assessment * disability
        total = benefits * (1 + rates.claim_handling) + rates.assessment * disability
        for step, rate in (
            ("Temporary cover", rates.temporary_cover),
            ("Solvency charge", rates.solvency),
            ("Monthly payment", rates.instalments),
        ):
            yield step, rate * total
            total = total * (1 + rate)
        yield "Fixed cost", rates.fixed_cost * self.policy_share
        yield "Acceptance", rates.acceptance / self.annuity

    @cached_property
    def gross(self) -> Floats:
        return sum((amount for _, amount in self.build_up()), np.zeros(len(self.annuity)))


def price_lives(lives: Lives, tariff: Tariff, policy_share: Floats | None = None) -> LifePremiums:
    values = value_lives(lives, tariff)
    annuity = values.premiums.unit_values
    return LifePremiums(
        lives.disability_benefit * values.disability.unit_values / annuity,
        lives.unemployment_benefit * values.unemployment.unit_values / annuity,
        annuity,
        np.ones(len(annuity)) if policy_share is None else policy_share,
        tariff.loadings,
    )


def policy_codes(policies: pd.DataFrame) -> tuple[Ints, pd.Index, Floats]:
    """Each life's policy as a number, the identifiers, and each life's share of its policy."""
    codes, identifiers = pd.factorize(policies["policy_id"], use_na_sentinel=False)
    return codes, identifiers, 1 / np.bincount(codes)[codes]


def life_premiums(policies: pd.DataFrame, tariff: Tariff) -> LifePremiums:
    """The monthly premium of each row of ``policies``, by equation (7.3), for cover from its start date."""
    refuse(policies, policy_faults(policies, tariff), "policies")
    return price_lives(lives_of(policies, tariff), tariff, policy_codes(policies)[2])


def premiums_by_policy(policies: pd.DataFrame, premiums: LifePremiums) -> pd.DataFrame:
    """The :func:`life_premiums` summed over each ``policy_id``: net, gross, and the net premium of each
    cover.
    """
    codes, identifiers, _ = policy_codes(policies)
    amounts = {
        "net": premiums.net,
        "gross": premiums.gross,
        "net_disability": premiums.disability,
        "net_unemployment": premiums.unemployment,
    }
    return pd.DataFrame(
        {"policy_id": identifiers} | {name: np.bincount(codes, values) for name, values in amounts.items()}
    )


def price_policies(policies: pd.DataFrame, tariff: Tariff | None = None) -> pd.DataFrame:
    """The monthly net and gross premium of each ``policy_id``, for cover from its start date.

    ``policies`` has the columns of the study's table of that name, one row per life.

    The net premium is equation (7.3).
    """
    return premiums_by_policy(policies, life_premiums(policies, tariff or Tariff()))


@dataclass(frozen=True)
class Life:
    """A life to quote for, on its birthday. Benefits are monthly."""

    sex: str
    age: int
    disability_benefit: float
    deferment_months: int = 12
    benefit_years: float = 4
    unemployment_benefit: float = 0.0
    unemployment_months: int = 12


@dataclass(frozen=True)
class Quote:
    """The monthly premium of one policy."""

    net: float
    gross: float
    build_up: pd.DataFrame
    """Each step's monthly ``amount``, and the ``total`` so far."""


def as_policies(lives: list[Life], term_months: list[int]) -> pd.DataFrame:
    """Lives as rows of a table of policies, each with an identifier of its own."""
    table, start = pd.DataFrame(lives), np.datetime64("2001-01", "M")
    if not ((table["age"] % 1 == 0) & table["age"].between(0, 120)).all():
        raise InputError(
            f"An age to quote at is a whole number of years up to 120, not {table['age'].tolist()}."
        )
    return table.assign(
        policy_id=table.index,
        birth_date=(start - 12 * table["age"].to_numpy(np.int64)).astype("M8[s]"),
        start_date=start.astype("M8[s]"),
        end_date=(start + np.array(term_months)).astype("M8[s]"),
    )


def quote(
    first: Life, second: Life | None = None, *, term_years: float, tariff: Tariff | None = None
) -> Quote:
    """Price one policy, for one life or two.

    ``quote(Life("male", 40, 1000), term_years=25).build_up`` leads from the net monthly premium to the gross.

    The net premium is equation (7.3).
    """
    tariff, lives = tariff or Tariff(), [first, second] if second else [first]
    policies = as_policies(lives, [round(12 * term_years)] * len(lives))
    refuse(policies, policy_faults(policies, tariff), "The quote")
    premiums = price_lives(lives_of(policies, tariff), tariff, np.full(len(lives), 1 / len(lives)))
    steps = pd.DataFrame(
        [(step, amount.sum()) for step, amount in premiums.build_up()], columns=["step", "amount"]
    )
    return Quote(
        float(premiums.net.sum()), float(premiums.gross.sum()), steps.assign(total=steps["amount"].cumsum())
    )


def nearest_cover(tariff: Tariff, *, age: int, term_years: int) -> tuple[int, int]:
    """The age and term nearest to those given that the basis and the retirement age allow."""
    (youngest, oldest), retirement = tariff.basis.ages, tariff.conditions.retirement_age
    age = max(min(age, oldest, retirement - 1), youngest)
    return age, min(term_years, retirement - age, oldest + 1 - age)

"""A made-up mortgage protection portfolio, its open claims and its past experience."""

from datetime import date

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import band_places
from incomerisk._random import stream
from incomerisk._types import Floats, Ints
from incomerisk.mppi import UNEMPLOYMENT_BANDS, Tariff, portfolio_at, verbond
from incomerisk.synthetic._spells import true_recovery_hazard

VALUATION_DATE = date(2021, 12, 31)
TRUE_FACTORS = dict(zip(UNEMPLOYMENT_BANDS, (0.15, 0.22, 0.33, 0.48, 0.60), strict=True))
_TODAY = calendar.day_number(VALUATION_DATE)
_LONGEST_CLAIM = 264


def generate_policies(seed: int, count: int = 8000) -> pd.DataFrame:
    """Policies in force at the valuation date; about a fifth have a second life."""
    random = stream(seed, "policies")
    start = _TODAY - random.integers(0, 15 * 365, count)
    age = random.triangular(21, 31, 50, count)
    years = np.maximum(random.choice([10, 20, 25, 30], count), (_TODAY - start) // 365 + 2)
    policy = np.sort(np.concatenate([np.arange(count), np.flatnonzero(random.random(count) < 0.2)]))
    second, size = np.diff(policy, prepend=-1) == 0, len(policy)
    birth = start[policy] - ((age[policy] + second * random.uniform(-3, 1, size)) * 365.25).astype(np.int64)
    benefit = 25 * np.round(random.lognormal(np.log(700), 0.4, size).clip(200, 2500) / 25)
    jobless = random.random(size) < 0.55
    return pd.DataFrame(
        {
            "policy_id": np.char.add("P", np.char.zfill((policy + 1).astype(str), 5)),
            "sex": np.where((random.random(count) < 0.4)[policy] ^ second, "female", "male"),
            "birth_date": birth.astype("M8[D]"),
            "start_date": start[policy].astype("M8[D]"),
            "end_date": calendar.add_months(start, 12 * years)[policy].astype("M8[D]"),
            "disability_benefit": benefit,
            "deferment_months": random.choice([0, 1, 12, 24], size, p=[0.05, 0.1, 0.65, 0.2]),
            "benefit_years": random.choice([4.0, 8, 12, 16, 20], size, p=[0.64, 0.16, 0.1, 0.04, 0.06]),
            "unemployment_benefit": benefit * jobless,
            "unemployment_months": random.choice([3, 12], size, p=[0.15, 0.85]) * jobless,
        }
    )


def _months_disabled(random: np.random.Generator, age: Ints) -> Ints:
    """Whole months until recovery or death, with the hazards of the synthetic spells."""
    accident = (random.random(len(age)) < 0.25).astype(np.int64)
    hazard = (
        true_recovery_hazard(age[:, None], np.arange(_LONGEST_CLAIM) // 12 + 1, accident[:, None]) + 0.005
    )
    return np.asarray((np.cumsum(hazard / 12, axis=1) < random.exponential(size=(len(age), 1))).sum(axis=1))


def _months_unemployed(random: np.random.Generator, age: Ints) -> Ints:
    return np.asarray(random.geometric(1 - Tariff().unemployment.staying[age]) - 1)


def _chance_of_dismissal(age: Ints) -> Floats:
    rates = np.array([TRUE_FACTORS[name] * band.national_rate for name, band in UNEMPLOYMENT_BANDS.items()])
    return rates[band_places(age, list(UNEMPLOYMENT_BANDS))]


def generate_open_claims(seed: int, policies: pd.DataFrame) -> pd.DataFrame:
    """Claims that started during the policies' lives, and are neither over nor exhausted at the
    valuation date.
    """
    random, parts = stream(seed, "open claims"), []
    start, birth = (calendar.day_numbers(policies[name]) for name in ("start_date", "birth_date"))
    onset = random.integers(start, _TODAY + 1)
    age, elapsed = calendar.age_on(birth, onset), calendar.whole_months(onset, _TODAY + 1)
    free = np.ones(len(age), bool)
    for cover, chance, lasts, deferment, years in (
        (
            "disability",
            verbond().incidence[0, 0, age],
            _months_disabled,
            policies["deferment_months"],
            policies["benefit_years"],
        ),
        (
            "unemployment",
            _chance_of_dismissal(age),
            _months_unemployed,
            0,
            policies["unemployment_months"] / 12,
        ),
    ):
        is_open = (
            free
            & (random.random(len(age)) < chance * (_TODAY - start) / 365.25)
            & np.asarray(elapsed < deferment + 12 * years)
        )
        is_open[is_open] = lasts(random, age[is_open]) >= elapsed[is_open]
        free &= ~is_open
        claims = policies[["sex", "birth_date"]].assign(
            onset_date=onset.astype("M8[D]"),
            monthly_benefit=policies[f"{cover}_benefit"],
            deferment_months=deferment,
            benefit_years=years,
            policy_end_date=policies["end_date"],
            cover=cover,
        )
        parts.append(claims[is_open])
    table: pd.DataFrame = pd.concat(parts).sort_values("onset_date", kind="stable", ignore_index=True)
    table.insert(0, "claim_id", [f"C{number + 1:04d}" for number in range(len(table))])
    return table


def generate_realised(seed: int, policies: pd.DataFrame, overall_rate: pd.Series) -> pd.DataFrame:
    """Eight years of claims on a portfolio like today's, each followed to its end."""
    random, lives, rows = (
        stream(seed, "realised"),
        portfolio_at(VALUATION_DATE, Tariff(), policies=policies).lives,
        [],
    )
    age, cycle = lives.age_months // 12, overall_rate.iloc[-8:] / overall_rate.iloc[-8:].mean()
    places = band_places(age, list(UNEMPLOYMENT_BANDS))
    for year, strength in cycle.items():
        for cover, chance, lasts, benefit, first, months in (
            (
                "disability",
                verbond().incidence[0, 0, age],
                _months_disabled,
                lives.disability_benefit,
                lives.deferment,
                lives.benefit_months,
            ),
            (
                "unemployment",
                strength * _chance_of_dismissal(age),
                _months_unemployed,
                lives.unemployment_benefit,
                0 * age,
                lives.unemployment_months,
            ),
        ):
            insured = (benefit > 0) & (lives.term > 0)
            claimed, cost = insured & (random.random(len(age)) < chance), np.zeros(len(age))
            paid = np.clip(
                np.minimum(lasts(random, age[claimed]), lives.term[claimed]) - first[claimed],
                0,
                months[claimed],
            )
            cost[claimed] = np.minimum(benefit[claimed] * paid, 300_000)
            for place, (name, band) in enumerate(UNEMPLOYMENT_BANDS.items()):
                own = insured & (places == place)
                national = round(strength * band.national_rate, 4) if cover == "unemployment" else np.nan
                rows.append((year, name, cover, own.sum(), claimed[own].sum(), cost[own].sum(), national))
    return pd.DataFrame(
        rows, columns=["year", "age_group", "cover", "exposure", "claims", "cost", "national_rate"]
    )


def generate_yield_curve() -> pd.DataFrame:
    maturity = np.arange(1, 51)
    return pd.DataFrame({"maturity": maturity, "rate": (0.03 - 0.02 * np.exp(-maturity / 10)).round(5)})

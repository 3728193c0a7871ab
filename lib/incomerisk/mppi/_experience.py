"""The bases against the study's own experience."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import band_places, enclosing
from incomerisk._types import Floats
from incomerisk.experience import risk_sets
from incomerisk.experience._kaplan_meier import YEAR_DAYS
from incomerisk.mppi._basis import AGES, RECOVERY_YEARS, Basis
from incomerisk.mppi._interest import Curve
from incomerisk.mppi._portfolio import claim_level
from incomerisk.mppi._provisions import COVERS, Claims, project_claims
from incomerisk.mppi._tariff import Tariff, UnemploymentBand, last_paid_month
from incomerisk.mppi._unemployment import correction_factor
from incomerisk.mppi._valuation import Lives


def realised_retention(
    spells: pd.DataFrame, observation: tuple[date, date], bands: Sequence[str], basis: Basis
) -> pd.DataFrame:
    """By age band and duration year: the share not yet recovered, in the spells and on the basis.

    Death is left out of both. The basis is averaged over the spells' ages at onset. A year with nobody at
    risk on most
    of its days, such as one within the deferment, is not ``observed`` and carries the basis's own rate.
    """
    rates = risk_sets(spells, bands, observation, duration_years=RECOVERY_YEARS).rates()
    ages = calendar.age_on(
        calendar.day_numbers(spells["birth_date"]), calendar.day_numbers(spells["onset_date"])
    )
    retained = np.cumprod(1 - basis.recovery[0], axis=2)
    women = (
        (spells["sex"] == "female") + 0.5 * (spells["sex"] == "all")
        if "sex" in spells
        else np.full(len(ages), 0.5)
    )
    counts = np.array([np.bincount(ages, weights, len(AGES)) for weights in (1 - women, women)]) * ~np.isnan(
        retained[..., 0]
    )
    parts = []
    for place, band in enumerate(bands):
        weights = counts * (band_places(AGES, bands) == place)
        if not weights.any():
            continue
        expected = np.tensordot(weights, np.nan_to_num(retained), 2) / weights.sum()
        own = rates[rates["age_group"] == band]
        observed = (own["days_covered"] > YEAR_DAYS / 2) | (own["rate"] == 1)
        before = np.concatenate([[1.0], expected[:-1]])
        staying = np.where(observed, 1 - own["rate"], expected / np.where(before > 0, before, 1))
        parts.append(
            own[["age_group", "duration_year"]].assign(
                basis=expected, realised=np.cumprod(staying), observed=observed
            )
        )
    return (
        pd.concat(parts, ignore_index=True)
        if parts
        else pd.DataFrame(columns=["age_group", "duration_year", "basis", "realised", "observed"])
    )


def retention_corrections(retention: pd.DataFrame) -> pd.Series:
    """Each band's mean excess of basis over realised retention, in the years observed."""
    seen = retention[retention["observed"].astype(bool)]
    return (seen["basis"] - seen["realised"]).groupby(seen["age_group"], sort=False).mean().astype(float)


def corrections_by_age(corrections: pd.Series) -> Floats:
    return np.asarray(np.append(corrections.to_numpy(float), 0.0)[band_places(AGES, list(corrections.index))])


def unemployment_factors(
    realised: pd.DataFrame, bands: Mapping[str, UnemploymentBand]
) -> tuple[pd.DataFrame, float]:
    """By band: the mean national and realised rates and their factor. Then the factor of all ages together.

    That one compares the years' rates, with the national ones weighted by the portfolio's exposure.
    """
    rows = realised[(realised["cover"] == "unemployment") & (realised["exposure"] > 0)]
    band = rows["age_group"].map(lambda own: enclosing(own, list(bands), "mppi.unemployment.bands"))
    national = band.map({name: stated.national_rate for name, stated in bands.items()}).astype(float)
    if "national_rate" in rows:
        national = rows["national_rate"].fillna(national)
    amounts = rows.assign(band=band, national=national * rows["exposure"])

    def rates(by: list[str]) -> pd.DataFrame:
        sums = amounts.groupby(by)[["national", "claims", "exposure"]].sum()
        return sums[["national", "claims"]].div(sums["exposure"], axis=0)

    table = [
        (
            name,
            years["national"].mean(),
            years["claims"].mean(),
            correction_factor(years["national"], years["claims"]),
        )
        for name, years in rates(["band", "year"]).groupby("band")
    ]
    overall = correction_factor(rates(["year"])["national"], rates(["year"])["claims"]) if table else np.nan
    return pd.DataFrame(table, columns=["age_group", "national_rate", "realised_rate", "factor"]), overall


def cost_of_a_claim_now(lives: Lives, tariff: Tariff, cover: str) -> Floats:
    """For each life, the present value of the benefits if it claimed today."""
    zero, growth = np.zeros(len(lives.term), np.int64), tariff.growth(int(lives.term.max(initial=1)))
    benefit, deferment, months = lives.disability_benefit, lives.deferment, lives.benefit_months
    if cover == "unemployment":
        benefit, deferment, months, growth = (
            lives.unemployment_benefit,
            zero,
            lives.unemployment_months.astype(float),
            np.ones(len(growth)),
        )
    last = np.minimum(
        last_paid_month(deferment, months, benefit, growth, tariff.conditions.maximum_payout), lives.term
    )
    claims = Claims(
        np.full(len(zero), cover == "unemployment"),
        lives.sex,
        lives.age_months // 12,
        zero,
        deferment,
        last,
        benefit,
    )
    return claim_level(tariff.loadings, cover) * project_claims(claims, tariff)[0]


def yearly_claim_cost(lives: Lives, tariff: Tariff) -> dict[str, tuple[Floats, Floats]]:
    """By cover: each life's yearly chance of a claim, and the undiscounted cost of one that starts now."""
    undiscounted, age = replace(tariff, curve=Curve.flat(0)), lives.age_months // 12
    chances = (tariff.basis.incidence[0, lives.sex, age], tariff.unemployment.probability[0, age])
    return {
        cover: (np.nan_to_num(chance), cost_of_a_claim_now(lives, undiscounted, cover))
        for cover, chance in zip(COVERS, chances, strict=True)
    }


def back_test(realised: pd.DataFrame, lives: Lives, tariff: Tariff) -> pd.DataFrame:
    """Estimated against realised claims and cost, by cover and age band, over all the years of ``realised``.

    A band's past lives are taken to be like those now in force in it. With none, its estimate is NaN.
    """
    table = (
        realised.groupby(["cover", "age_group"], observed=True)[["exposure", "claims", "cost"]]
        .sum()
        .reset_index()
    )
    insured = {COVERS[0]: lives.disability_benefit > 0, COVERS[1]: lives.unemployment_benefit > 0}
    costs, per_life = yearly_claim_cost(lives, tariff), []
    for cover, band in zip(table["cover"], table["age_group"], strict=True):
        alike = insured[cover] & (lives.term > 0) & (band_places(lives.age_months // 12, [band]) == 0)
        chance, cost = (values[alike] for values in costs[cover])
        per_life.append((chance.mean(), (chance * cost).mean()) if alike.any() else (np.nan, np.nan))
    table[["estimated_claims", "estimated_cost"]] = np.array(per_life) * table[["exposure"]].to_numpy()
    return table.assign(ratio=table["estimated_cost"] / table["cost"].where(table["cost"] > 0))

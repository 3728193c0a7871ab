"""The bases against the study's own experience."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from incomerisk._ages import age_bounds, band_places, enclosing
from incomerisk._names import COVERS
from incomerisk._types import Floats
from incomerisk.mppi._interest import Curve
from incomerisk.mppi._portfolio import claim_level
from incomerisk.mppi._provisions import Claims, project_claims
from incomerisk.mppi._tariff import THESIS_FACTOR, Tariff, UnemploymentBand, last_paid_month
from incomerisk.mppi._unemployment import correction_factor
from incomerisk.mppi._valuation import Lives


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


def unemployment_rates(
    bands: Mapping[str, UnemploymentBand],
    realised: pd.DataFrame | None = None,
    *,
    factors: Literal["by_band", "overall"] = "by_band",
    factor: float = THESIS_FACTOR,
) -> pd.DataFrame:
    """By age band: the yearly ``probability`` of a claim, and its mean ``months``.

    The probability is the national rate times a factor, fitted to the ``realised`` claims by equation (7.2).
    A band without experience takes the overall factor, and a study without any takes ``factor``.
    """
    table = pd.DataFrame(
        [{"age_group": name, **band.model_dump(), "months": band.months} for name, band in bands.items()]
    )
    table = table.assign(realised_rate=np.nan, band_factor=np.nan, overall_factor=np.nan)
    if realised is not None:
        fitted, overall = unemployment_factors(realised, bands)
        fitted = fitted.set_index("age_group").reindex(table["age_group"]).astype(float).reset_index()
        table = table.assign(
            national_rate=fitted["national_rate"].fillna(table["national_rate"]),
            realised_rate=fitted["realised_rate"],
            band_factor=fitted["factor"],
            overall_factor=overall,
        )
    wanted = table["band_factor" if factors == "by_band" else "overall_factor"]
    used = wanted.fillna(table["overall_factor"]).fillna(factor)
    return table.assign(factor=used, probability=used * table["national_rate"])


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

    The age group ``All`` is each cover's total over the bands that have an estimate.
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
    table = table.astype({"cover": str}).sort_values(
        ["cover", "age_group"],
        key=lambda column: column.map(age_bounds) if column.name == "age_group" else column,
    )
    totals = (
        table.dropna(subset="estimated_cost").drop(columns="age_group").groupby("cover").sum().reset_index()
    )
    table = pd.concat([table, totals.assign(age_group="All")], ignore_index=True).sort_values(
        "cover", kind="stable"
    )
    return table.assign(ratio=table["estimated_cost"] / table["cost"].where(table["cost"] > 0))

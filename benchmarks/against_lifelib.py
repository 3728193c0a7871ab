"""One income protection product, in lifelib's model IP_UK_S and in ours, on lifelib's rates.

That model starts a claim's clock when benefit starts, which is no deferment here. It lets a life lapse
before it can fall ill in the same month, where we let it fall ill first, so the product is compared with
lapses and without.
"""

from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from incomerisk import mppi
from incomerisk.basis import table_basis

ACTIVE, ON_CLAIM = 3, 5
"""Two of lifelib's sample policies, both with a level benefit."""
TODAY = date(2025, 12, 31)


def _tariff(life: Any, claim_ages: range) -> mppi.Tariff:
    years = range(life.proj_len() // 12)
    ages = [life.age(12 * year) for year in years]
    terminations = [
        (
            age,
            12 * year,
            12 * year + 12,
            1 - (1 - life.rec_rate(month)) * (1 - life.mort_rate_sick(month)),
            share,
        )
        for age in claim_ages
        for year in range(50)
        for month in [12 * year + 1]
        for share in [1 / (1 + np.log1p(-life.rec_rate(month)) / np.log1p(-life.mort_rate_sick(month)))]
    ]
    table = pd.DataFrame(terminations, columns=["age", "from_month", "to_month", "termination", "death"])
    basis = table_basis(
        table.assign(death=table["death"] * table["termination"]),
        pd.DataFrame({"age": ages, "rate": [-np.log1p(-life.inception_rate(12 * year)) for year in years]}),
        pd.DataFrame({"age": ages, "rate": [life.mort_rate(12 * year) for year in years]}),
    )
    return mppi.Tariff(
        basis, mppi.Curve.flat(life.disc_rate), conditions=mppi.Conditions(retirement_age=life.expiry_age())
    )


def _row(life: Any, **columns: object) -> pd.DataFrame:
    birth = pd.Timestamp(TODAY.year + 1 - life.age_at_entry(), 1, 1)
    return pd.DataFrame(
        [
            {"sex": "male", "birth_date": birth, "deferment_months": 0, "benefit_to_age": life.expiry_age()}
            | columns
        ]
    )


def _benefits(life: Any) -> float:
    tariff, lapses = _tariff(life, range(20, 66)), [life.lapse_rate(12 * year) for year in range(6)]
    policy = _row(
        life,
        policy_id="P",
        start_date=pd.Timestamp("2026-01-01"),
        end_date=pd.NaT,
        disability_benefit=life.benefit_mth(),
    )
    portfolio = mppi.portfolio_at(
        TODAY, tariff, policies=policy, lapse_rate=lapses[-1], lapse_by_year=lapses[:-1]
    )
    return float(
        mppi.future_cover(mppi.best_estimate(portfolio, tariff, with_flows=True), tariff)["benefits"].sum()
    )


def _provision(life: Any) -> float:
    onset = pd.Timestamp("2026-01-01") - pd.DateOffset(months=life.claim_duration_months())
    claim = _row(
        life, claim_id="C", onset_date=onset, policy_end_date=pd.NaT, monthly_benefit=life.benefit_mth()
    )
    return float(
        mppi.value_claims(claim, TODAY, _tariff(life, range(20, 66))).provisions["best_estimate"].sum()
    )


def compare() -> None:
    import lifelib
    import modelx

    model = modelx.read_model(
        Path(lifelib.__file__).parent / "libraries/uklib/products/income_protection/IP_UK_S"
    )

    def line(what: str, ours: float, theirs: float) -> None:
        print(f"{what}: ours {ours:,.2f}, lifelib {theirs:,.2f}, gap {ours / theirs - 1:+.4%}")

    line(
        "Claim 30 months old",
        _provision(model.Projection[ON_CLAIM]),
        model.Projection[ON_CLAIM].pv_benefits(),
    )
    line("New policy", _benefits(model.Projection[ACTIVE]), model.Projection[ACTIVE].pv_benefits())
    model.Projection.lapse_rate.formula = "lambda t: 0.0"
    line("New policy, no lapses", _benefits(model.Projection[ACTIVE]), model.Projection[ACTIVE].pv_benefits())


if __name__ == "__main__":
    compare()

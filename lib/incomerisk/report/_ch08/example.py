"""A small portfolio's capital, worked with scalars beside the library's answer."""

from datetime import date
from math import hypot, sqrt

import pandas as pd

from incomerisk.mppi import Loadings, Tariff, portfolio_at
from incomerisk.report._ch07.examples import reference_claim
from incomerisk.solvency import Underwriting, capital

TODAY = date(2025, 12, 31)
POLICY = pd.DataFrame(
    [
        {
            "policy_id": "example",
            "sex": "male",
            "birth_date": pd.Timestamp("1986-01-01"),
            "start_date": pd.Timestamp("2026-01-01"),
            "end_date": pd.Timestamp("2030-12-31"),
        }
        | {
            "disability_benefit": 1000.0,
            "deferment_months": 12,
            "benefit_years": 4.0,
            "unemployment_benefit": 1000.0,
            "unemployment_months": 12,
            "monthly_premium": 50.0,
        }
    ]
)


def small_book() -> Underwriting:
    tariff = Tariff(loadings=Loadings(claim_handling=0, assessment=0, fixed_cost=0))
    return Underwriting(portfolio_at(TODAY, tariff, policies=POLICY, open_claims=reference_claim()), tariff)


def capital_example() -> list[str]:
    book = small_book()
    (next_d, later_d, claims), (next_u, later_u, _) = (
        table[["next_premium", "later_premiums", "claims"]].to_numpy()[0] for table in book.volumes.values()
    )
    profit_d, profit_u = (-values.sum() for values in book.base.lives.values())
    premium, reserve = 0.085 * (next_d + later_d), 0.14 * claims
    both, lapse, pandemic = (
        3 * sqrt(premium**2 + premium * reserve + reserve**2),
        0.4 * profit_d,
        0.000075 * book.pandemic_exposure,
    )
    nslt = hypot(both, lapse)
    health = sqrt(nslt**2 + 0.5 * nslt * pandemic + pandemic**2)
    risk, catastrophe, lapse_u = 3 * 0.13 * (next_u + later_u), 0.4 * next_u, 0.4 * profit_u
    non_life = sqrt(risk**2 + 0.5 * risk * catastrophe + catastrophe**2 + lapse_u**2)
    items = capital(book, "eu_2016", "nslt").items
    return [
        (
            "A portfolio has chapter 07's example claim and one new policy: a man of 40 pays 50 a month for"
            " five years, for 1,000 a month under both covers. It is valued on `kazo` at 3%, with no"
            " expenses or lapses, as `nslt`. The model gives these volumes. For disability, next year's"
            f" premium is {next_d:,.2f}, later ones are worth {later_d:,.2f}, the claim is {claims:,.2f} and"
            f" the policy's future profit {profit_d:,.2f}. For unemployment the premiums are {next_u:,.2f}"
            f" and {later_u:,.2f}, and the profit is {profit_u:,.2f}."
        ),
        "\n".join(
            f"{place}. {step}"
            for place, step in enumerate(
                [
                    (
                        f"Premium and reserve risk: 8.5% × {next_d + later_d:,.2f} = {premium:,.2f} and 14% ×"
                        f" {claims:,.2f} = {reserve:,.2f}, which (8.1) makes {both:,.2f}."
                    ),
                    (
                        f"Lapse is 40% × {profit_d:,.2f} = {lapse:,.2f}. It is uncorrelated with that, so"
                        f" NSLT is {nslt:,.2f}."
                    ),
                    (
                        f"The pandemic charge is 0.000075 × {book.pandemic_exposure:,.2f} = {pandemic:,.2f}."
                        f" At a correlation of 0.25, health is {health:,.2f}."
                    ),
                    (
                        f"Non-life has 3 × 13% × {next_u + later_u:,.2f} = {risk:,.2f}, a catastrophe charge"
                        f" of 40% × {next_u:,.2f} = {catastrophe:,.2f} correlated 0.25 with it, and lapse of"
                        f" {lapse_u:,.2f}. Together they are {non_life:,.2f}."
                    ),
                    (
                        f"Health and non-life are uncorrelated, so the SCR is {hypot(health, non_life):,.2f}."
                        f" The library gives {items['scr']:,.2f}."
                    ),
                ],
                start=1,
            )
        ),
    ]

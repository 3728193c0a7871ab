"""A premium and a provision, worked with scalars beside the library's answer."""

from datetime import date

import pandas as pd

from incomerisk.mppi import Life, kazo, quote, value_claims


def premium_example() -> list[str]:
    basis = kazo()
    i, q, r = basis.incidence[0, 0, 40], basis.mortality[0, 40], basis.recovery[0, 0, 40, 0]
    lives, v = (1 - q) ** (1 / 12), 1.03 ** (-1 / 12)
    falls, stays = lives * (1 - (1 - i) ** (1 / 12)), ((1 - r) * (1 - q)) ** (1 / 12)
    benefits = 1000 * falls * stays * (v**2 + (stays + lives - falls) * v**3)
    annuity = 1 + lives * v + (lives * v) ** 2
    net = quote(Life("male", 40, 1000, deferment_months=0), term_years=0.25).net
    return [
        (
            "**A premium.** A man of 40 buys three months of cover for 1,000 a month, without deferment, on"
            f" `kazo` at 3%. His yearly rates are $i$ = {i:.6f}, $q$ = {q:.6f} and $r_1$ = {r:.5f}. In a"
            f" month he survives with probability {lives:.6f}, survives and becomes disabled with"
            f" {falls:.8f}, and so stays active with {lives - falls:.6f}. Once disabled he stays so with"
            f" {stays:.6f}. A month discounts by {v:.6f}."
        ),
        (
            "Disability that starts in month 1 can be paid at the end of months 2 and 3, and one that starts"
            f" in month 2 at the end of month 3. So the benefits are worth 1,000 × {falls:.8f} × {stays:.6f}"
            f" × ({v:.6f}² + ({stays:.6f} + {lives - falls:.6f}) × {v:.6f}³) = {benefits:.4f}. Three premiums"
            f" of one are worth 1 + {lives * v:.6f} + {lives * v:.6f}² = {annuity:.4f}. The net premium is"
            f" {benefits:.4f} / {annuity:.4f} = {benefits / annuity:.4f}, and the library gives {net:.4f}."
        ),
    ]


def reference_claim() -> pd.DataFrame:
    dates = {"birth_date": "1984-01-15", "onset_date": "2024-06-30", "policy_end_date": "2049-01-15"}
    terms = {
        "claim_id": "example",
        "sex": "male",
        "monthly_benefit": 1000.0,
        "deferment_months": 12,
        "benefit_years": 4.0,
    }
    return pd.DataFrame([terms | {name: pd.Timestamp(when) for name, when in dates.items()}])


def provision_example() -> str:
    stays = ", ".join(f"{stay:.6f}" for stay in kazo().staying[0, 0, 40, 1:5])
    claim = value_claims(reference_claim(), date(2025, 12, 31)).provisions.iloc[0]
    return (
        "**A provision.** The same man became disabled at 40, 18 months ago, with 12 months' deferment and 4"
        " years of benefit. Six payments are made and 42 are left, so the maximum is"
        f" {claim['maximum']:,.0f}. His monthly chances of staying disabled in duration years 2 to 5 are"
        f" {stays}. Six of the payments fall in year 2 and twelve in each later year. Weighting each by the"
        " product of those chances and discounting at 3% gives a best estimate of"
        f" {claim['best_estimate']:,.2f}."
    )

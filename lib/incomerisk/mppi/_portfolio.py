"""The best estimate of a whole portfolio: open claims, and the cover still to be given."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from incomerisk._types import Floats, Ints
from incomerisk.mppi._premium import LifePremiums, policy_codes, price_lives
from incomerisk.mppi._provisions import COVERS, Claims, claim_faults, claims_of, project_claims
from incomerisk.mppi._records import lives_of, policy_faults, refuse
from incomerisk.mppi._tariff import Loadings, Tariff
from incomerisk.mppi._valuation import Lives, value_lives

PremiumPer = Literal["life", "policy"]


@dataclass(frozen=True)
class Portfolio:
    """Policies and open claims at a valuation date. Every insured life is taken to be active."""

    lives: Lives
    policy: Ints
    """Each life's policy, as a number."""
    premiums: Floats
    """What each life pays a month."""
    costs: Floats
    """Each life's part of its policy's monthly fixed cost."""
    jobless_share: Floats
    """The part of a life's premium and costs that belongs to the unemployment cover."""
    claims: Claims
    lapse_rate: float
    boundary: int | None


@dataclass(frozen=True)
class BestEstimate:
    """Liabilities are positive."""

    lives: dict[str, Floats]
    """By cover, each life's benefits and expenses less its premiums."""
    claims: Floats
    """Each open claim, with the cost of handling it."""
    flows: pd.DataFrame | None
    """By month: for each cover, ``claims``, ``benefits``, ``premiums`` and ``costs``, and the present value
    of
    the benefits ``incurred`` in the month.
    """


def handling_rate(loadings: Loadings, cover: str) -> float:
    return loadings.claim_handling + (loadings.assessment if cover == "disability" else 0.0)


def claim_level(loadings: Loadings, cover: str) -> float:
    """Class, definition and scale change what disability claims cost, and not only what is charged
    for them.
    """
    if cover != "disability":
        return 1.0
    return (
        (1 + loadings.occupation_class) * (1 + loadings.disability_criterion) * (1 + loadings.benefit_scale)
    )


def charged_premiums(policies: pd.DataFrame, priced: LifePremiums, codes: Ints, per: PremiumPer) -> Floats:
    """A policy's stated premium, shared between its lives like the computed one; or else the computed one."""
    gross = priced.gross
    if "monthly_premium" not in policies:
        return gross
    stated = policies["monthly_premium"].to_numpy(float)
    total: Any
    given, total = (
        np.bincount(codes, ~np.isnan(stated))[codes],
        np.bincount(codes, np.nan_to_num(stated))[codes],
    )
    if per == "policy":
        total = total / np.maximum(given, 1)
        refuse(
            policies,
            [
                (
                    "monthly_premium",
                    "the policy's two rows give different premiums",
                    np.abs(stated - total) > 1e-9,
                )
            ],
            "policies",
        )
    computed = np.bincount(codes, gross)[codes]
    share = np.divide(gross, computed, out=priced.policy_share.copy(), where=computed > 0)
    return np.where((per == "life") & (given == 2), stated, np.where(given > 0, total * share, gross))


def no_policies() -> pd.DataFrame:
    dates = dict.fromkeys(("birth_date", "start_date", "end_date"), "M8[s]")
    amounts = dict.fromkeys(
        ("policy_id", "sex", "disability_benefit", "deferment_months", "benefit_years"), "float"
    )
    return pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in (dates | amounts).items()})


def no_claims() -> pd.DataFrame:
    names = {
        "start_date": "onset_date",
        "end_date": "policy_end_date",
        "policy_id": "claim_id",
        "disability_benefit": "monthly_benefit",
    }
    return no_policies().rename(columns=names)


def portfolio_at(
    valuation_date: date,
    tariff: Tariff,
    *,
    policies: pd.DataFrame | None = None,
    open_claims: pd.DataFrame | None = None,
    lapse_rate: float = 0.0,
    boundary_months: int | None = None,
    premium_per: PremiumPer = "life",
    priced: LifePremiums | None = None,
) -> Portfolio:
    """Gather what a valuation needs. ``priced`` saves pricing the policies again."""
    policies = no_policies() if policies is None else policies
    open_claims = no_claims() if open_claims is None else open_claims
    refuse(open_claims, claim_faults(open_claims, valuation_date, tariff), "open_claims")
    codes, _, shares = policy_codes(policies)
    if priced is None:
        refuse(policies, policy_faults(policies, tariff), "policies")
        priced = price_lives(lives_of(policies, tariff), tariff, shares)
    risk = claim_level(tariff.loadings, "disability") * priced.disability + priced.unemployment
    return Portfolio(
        lives_of(policies, tariff, valuation_date),
        codes,
        charged_premiums(policies, priced, codes, premium_per),
        tariff.loadings.fixed_cost * shares,
        np.divide(priced.unemployment, risk, out=np.zeros(len(risk)), where=risk > 0),
        claims_of(open_claims, valuation_date, tariff),
        lapse_rate,
        boundary_months,
    )


def best_estimate(portfolio: Portfolio, tariff: Tariff, *, with_flows: bool = False) -> BestEstimate:
    """Value the portfolio on ``tariff``, which may be a stressed one. Premiums stay as they are."""
    lives, loadings = portfolio.lives, tariff.loadings
    shares = {COVERS[0]: 1 - portfolio.jobless_share, COVERS[1]: portfolio.jobless_share}
    values = value_lives(
        lives,
        tariff,
        lapse_rate=portfolio.lapse_rate,
        boundary=portfolio.boundary,
        premiums=np.array([share * portfolio.premiums for share in shares.values()]) if with_flows else None,
        costs=np.array([share * portfolio.costs for share in shares.values()]) if with_flows else None,
    )
    claims, claim_flows = project_claims(portfolio.claims, tariff)
    handling = np.where(
        portfolio.claims.jobless, *(handling_rate(loadings, cover) for cover in reversed(COVERS))
    )
    margin = portfolio.costs * values.in_force.unit_values - portfolio.premiums * values.premiums.unit_values
    by_cover, flows = {}, dict[tuple[str, str], pd.Series]()
    for place, (cover, benefit, stream) in enumerate(
        (
            (COVERS[0], lives.disability_benefit, values.disability),
            (COVERS[1], lives.unemployment_benefit, values.unemployment),
        )
    ):
        level = claim_level(loadings, cover)
        by_cover[cover] = (
            level * (1 + handling_rate(loadings, cover)) * benefit * stream.unit_values
            + shares[cover] * margin
        )
        if with_flows:
            parts = {
                "claims": claim_flows[cover],
                "benefits": level * stream.flows[0],
                "incurred": level * stream.by_onset,
                "premiums": values.premiums.flows[place],
                "costs": values.in_force.flows[place],
            }
            flows |= {(cover, name): pd.Series(amounts) for name, amounts in parts.items()}
    return BestEstimate(
        by_cover, claims * (1 + handling), pd.DataFrame(flows).fillna(0.0) if with_flows else None
    )

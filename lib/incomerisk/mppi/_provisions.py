"""Provisions for open claims.

Month k of a claim ends the day before k months after onset, and is paid if it lies after the deferment,
within the benefit period and within the policy. A claim is valued at the end of the valuation date as if
its last whole month had just ended. ``maximum`` adds up the payments left; ``best_estimate`` weights each by
the chance that the claim lasts, and discounts it. ``monthly_benefit`` is the amount of the month now running,
with any past escalation in it.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import AGES
from incomerisk._names import COVERS
from incomerisk._types import Floats, Ints, Mask
from incomerisk.mppi._records import Faults, age_faults, cover_end, refuse, sexes, value_faults
from incomerisk.mppi._tariff import Tariff, last_paid_month

_LONGEST = 12 * len(AGES) - 1
_ROWS_AT_A_TIME = 4096


@dataclass(frozen=True)
class ClaimValues:
    """The provisions of a table of open claims, and their run-off."""

    provisions: pd.DataFrame
    """One row per claim: claim_id, maximum, best_estimate, cover and status."""
    cash_flows: pd.DataFrame
    """By month from the valuation date: each cover's expected payments, and the ``maximum`` of both."""

    def totals_by(self, *keys: pd.Series) -> pd.DataFrame:
        """Sums over the claims with the same ``keys``, and the ``change`` from maximum to best estimate."""
        groups = self.provisions.groupby(list(keys), observed=True)
        table = groups[["maximum", "best_estimate"]].sum().assign(claims=groups.size()).reset_index()
        return table.assign(change=table["best_estimate"] / table["maximum"].where(table["maximum"] > 0) - 1)


@dataclass(frozen=True)
class Claims:
    """Months are counted from onset."""

    jobless: Mask
    sex: Ints
    age: Ints
    elapsed: Ints
    deferment: Ints
    last: Floats
    benefit_at_onset: Floats

    @property
    def first(self) -> Ints:
        """The last month that is not to be paid."""
        return np.maximum(self.elapsed, self.deferment)


def claims_of(table: pd.DataFrame, valuation_date: date, tariff: Tariff) -> Claims:
    birth, onset = calendar.day_numbers(table["birth_date"]), calendar.day_numbers(table["onset_date"])
    jobless = (
        (table["cover"] == "unemployment").to_numpy() if "cover" in table else np.zeros(len(table), bool)
    )
    elapsed = np.clip(calendar.whole_months(onset, calendar.day_number(valuation_date) + 1), 0, _LONGEST - 1)
    deferment, months = (
        table["deferment_months"].to_numpy(np.int64),
        12 * table["benefit_years"].to_numpy(float),
    )
    growth, cap = tariff.growth(_LONGEST), tariff.conditions.maximum_payout
    benefit = table["monthly_benefit"].to_numpy(float) / np.where(jobless, 1, growth[elapsed + 1])
    level, growing = (
        last_paid_month(deferment, months, benefit, path, cap) for path in (growth * 0 + 1, growth)
    )
    insured = calendar.whole_months(onset, cover_end(birth, table["policy_end_date"], tariff))
    last = np.minimum(np.where(jobless, level, growing), insured)
    return Claims(jobless, sexes(table), calendar.age_on(birth, onset), elapsed, deferment, last, benefit)


def claim_faults(table: pd.DataFrame, valuation_date: date, tariff: Tariff) -> Faults:
    faults = value_faults(
        table,
        ("monthly_benefit", "deferment_months", "benefit_years"),
        ("birth_date", "onset_date"),
        ("claim_id", "policy_end_date"),
    )
    if "cover" in table:
        faults.append(
            ("cover", "the cover is not disability or unemployment", ~table["cover"].isin(COVERS).to_numpy())
        )
    if any(rows.any() for *_, rows in faults):
        return faults
    claims = claims_of(table, valuation_date, tariff)
    oldest = claims.age + (np.ceil(claims.last).astype(np.int64) - 1) // 12
    return [
        (
            "onset_date",
            f"the onset is after the valuation date, {valuation_date}",
            calendar.day_numbers(table["onset_date"]) > calendar.day_number(valuation_date),
        ),
        *age_faults(claims.age, oldest, claims.jobless, tariff, claims.last > claims.first),
    ]


def _cover_values(
    claims: Claims, chosen: Ints, staying: Floats, growth: Floats, discount: Floats
) -> tuple[Floats, Floats]:
    """Best estimates, and payments by month. Claims of one sex, age and duration share one survival curve."""
    shape, ahead = (2, len(AGES), _LONGEST), np.arange(len(discount) - 1)
    keys, row = np.unique(
        np.ravel_multi_index((claims.sex[chosen], claims.age[chosen], claims.elapsed[chosen]), shape),
        return_inverse=True,
    )
    values, flows = np.zeros(len(chosen)), np.zeros(len(ahead))
    for start in range(0, len(keys), _ROWS_AT_A_TIME):
        sex, age, elapsed = (
            part[:, None] for part in np.unravel_index(keys[start : start + _ROWS_AT_A_TIME], shape)
        )
        month = np.minimum(elapsed + ahead, _LONGEST - 1)
        stay = np.nan_to_num(staying[np.minimum(ahead // 12, len(staying) - 1), sex, age, month // 12])
        expected = np.cumprod(stay, axis=1) * growth[month + 1]
        inside = np.flatnonzero((row >= start) & (row < start + _ROWS_AT_A_TIME))
        present = np.cumsum(np.pad(expected * discount[1:], ((0, 0), (1, 1))), axis=1)
        ending = np.zeros(present.shape)
        own, benefit = row[inside] - start, claims.benefit_at_onset[chosen[inside]]
        for months, share in _reads(claims, chosen[inside]):
            values[inside] += share * benefit * present[own, months]
            np.add.at(ending, (own, months), share * benefit)
        flows += (np.cumsum(ending[:, ::-1], axis=1)[:, ::-1][:, 1:-1] * expected).sum(axis=0)
    return values, flows


def _reads(claims: Claims, chosen: Ints) -> list[tuple[Ints, Floats | float]]:
    """The payments left, as signed reads of a running sum over the months ahead."""
    elapsed = claims.elapsed[chosen]
    whole = np.floor(claims.last[chosen]).astype(np.int64)
    part = claims.last[chosen] - whole
    return [(claims.first[chosen] - elapsed, -1.0), (whole - elapsed, 1 - part), (whole + 1 - elapsed, part)]


def project_claims(
    claims: Claims, tariff: Tariff, *, certain: bool = False
) -> tuple[Floats, dict[str, Floats]]:
    """Each claim's value, and each cover's payments from month 0. With ``certain``, nothing ends or
    is discounted.
    """
    paying = claims.last > claims.first
    months = int(np.ceil(claims.last - claims.elapsed)[paying].max(initial=1))
    discount = np.ones(months + 1) if certain else tariff.curve.discount(months)
    values, flows = np.zeros(len(paying)), {}
    for cover, own, staying, growth in (
        (COVERS[0], ~claims.jobless, tariff.basis.staying, tariff.growth(_LONGEST)),
        (COVERS[1], claims.jobless, tariff.staying_unemployed, np.ones(_LONGEST + 1)),
    ):
        chosen = np.flatnonzero(paying & own)
        values[chosen], paid = _cover_values(
            claims, chosen, np.ones_like(staying) if certain else staying, growth, discount
        )
        flows[cover] = np.concatenate([[0.0], paid])
    return values, flows


def value_claims(
    open_claims: pd.DataFrame, valuation_date: date, tariff: Tariff | None = None
) -> ClaimValues:
    """Reserve a table of open claims, with the columns of the study's table of that name.

    ``value_claims(claims, date(2025, 12, 31)).provisions``. The gap between ``maximum`` and ``best_estimate``
    is what recovery, death and interest release.

    The best estimate is the numerator of equation (7.3), for a life that is now on claim.
    """
    tariff = tariff or Tariff()
    refuse(open_claims, claim_faults(open_claims, valuation_date, tariff), "open_claims")
    claims = claims_of(open_claims, valuation_date, tariff)
    best, expected = project_claims(claims, tariff)
    maximum, certain = project_claims(claims, tariff, certain=True)
    status = np.select([claims.last <= claims.first, claims.elapsed < claims.deferment], [0, 1], 2)
    provisions = pd.DataFrame(
        {
            "claim_id": open_claims["claim_id"],
            "maximum": maximum,
            "best_estimate": best,
            "cover": pd.Categorical.from_codes(claims.jobless.astype(int), pd.Index(COVERS)),
            "status": pd.Categorical.from_codes(
                status, pd.Index(["nothing left to pay", "in deferment", "in payment"])
            ),
        }
    )
    flows = pd.DataFrame(expected | {"maximum": certain[COVERS[0]] + certain[COVERS[1]]})
    return ClaimValues(provisions, flows.rename_axis("month").reset_index())


def roll_forward_gap(
    open_claims: pd.DataFrame, valuation_date: date, tariff: Tariff, values: ClaimValues
) -> float | None:
    """The maximum in ``values``, less a year's payments, less a fresh valuation a year on. It should be zero.

    None around 29 February, when a year is not twelve whole months for every claim, and with escalation, when
    the current benefit would have to be restated.
    """
    if tariff.conditions.escalation or (valuation_date.month == 2 and valuation_date.day >= 27):
        return None
    later = calendar.to_date(int(calendar.add_months(calendar.day_number(valuation_date) + 1, 12)) - 1)
    left = value_claims(open_claims, later, tariff).provisions["maximum"].sum()
    return float(values.provisions["maximum"].sum() - values.cash_flows["maximum"][:13].sum() - left)

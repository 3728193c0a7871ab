"""Mortgage payment protection, one life and one month at a time.

From the library it takes a tariff's yearly rates and settings, and no arithmetic.
"""

import math
from collections import defaultdict
from datetime import date, timedelta
from functools import cache

import pandas as pd
from dateutil.relativedelta import relativedelta
from scipy.optimize import brentq

DAY = timedelta(days=1)
SEX = {"male": 0, "female": 1}
TODAY = date(2025, 12, 31)


def policy(**changes):
    return {
        "policy_id": "P",
        "sex": "male",
        "birth_date": date(1980, 1, 1),
        "start_date": date(2020, 1, 1),
        "end_date": date(2029, 12, 31),
        "disability_benefit": 1000.0,
        "deferment_months": 12,
        "benefit_years": 4.0,
        "unemployment_benefit": 0.0,
        "unemployment_months": 0,
    } | changes


def claim(**changes):
    """By default a man of 40 at onset, 18 months before ``TODAY`` ends."""
    return {
        "claim_id": "C",
        "sex": "male",
        "birth_date": date(1984, 1, 15),
        "onset_date": date(2024, 7, 1),
        "monthly_benefit": 1000.0,
        "deferment_months": 12,
        "benefit_years": 4.0,
        "policy_end_date": date(2045, 12, 31),
        "cover": "disability",
    } | changes


def table(rows):
    frame = pd.DataFrame(rows)
    return frame.astype({name: "M8[s]" for name in frame if name.endswith("_date")})


def after(day, months):
    return day + relativedelta(months=months)


def whole_months(first, last):
    months = 12 * (last.year - first.year) + last.month - first.month
    return months if after(first, months) <= last else months - 1


def duration(first, last):
    whole = whole_months(first, last)
    return whole + (last - after(first, whole)) / (after(first, whole + 1) - after(first, whole))


def cover_end(birth, end, tariff):
    retirement = after(birth, 12 * tariff.conditions.retirement_age)
    return retirement if end is None else min(end + DAY, retirement)


def discount(curve, month):
    years, before, before_log = month / 12, 0.0, 0.0
    for maturity, rate in zip(curve.maturities, curve.rates, strict=True):
        log = -maturity * math.log(1 + rate)
        if years <= maturity:
            return math.exp(before_log + (log - before_log) * (years - before) / (maturity - before))
        before, before_log = maturity, log
    return (1 + curve.rates[-1]) ** -years


def present(flows, curve):
    return sum(amount * discount(curve, month) for month, amount in flows.items())


def monthly(yearly):
    return 1 - (1 - float(yearly)) ** (1 / 12)


def in_year(rates, month):
    return rates[min(month // 12, len(rates) - 1)]


@cache
def still_jobless(mean_months):
    return brentq(lambda s: sum(s**k for k in range(1, 13)) - mean_months, 0, 1, xtol=1e-15)


class Rates:
    """Monthly probabilities in month t of a projection, and month k of a claim."""

    def __init__(self, tariff, sex):
        self.deaths = [monthly(q) for q in tariff.basis.mortality[SEX[sex]]]
        self.incidence = tariff.basis.incidence[:, SEX[sex]].tolist()
        self.recovery = tariff.basis.recovery[:, SEX[sex]].tolist()
        self.unemployment = tariff.unemployment

    def falling_ill(self, t, age):
        return monthly(in_year(self.incidence, t)[age])

    def losing_job(self, t, age):
        # A frequency, so that a year costs the probability times the duration.
        return float(in_year(self.unemployment.probability, t)[age]) / 12

    def disabled(self, t, onset_age, k):
        """The chances of staying and of recovering."""
        years = (k - 1) // 12
        alive = 1 - self.deaths[onset_age + years]
        recovering = monthly(in_year(self.recovery, t)[onset_age][years]) if years < 5 else 0.0
        return alive * (1 - recovering), alive * recovering

    def jobless(self, t, onset_age, k):
        age = onset_age + (k - 1) // 12
        staying = still_jobless(float(self.unemployment.months[onset_age]))
        return staying * (1 - self.deaths[age]) * (1 - self.falling_ill(t, age))


def schedule(benefit, deferment, months, escalation, cap):
    """By month of a claim: the payment, the last of which may be in part."""
    payments, left = {}, math.inf if cap is None else cap
    for k in range(deferment + 1, deferment + math.ceil(months) + 1):
        whole = benefit * (1 + escalation) ** ((k - 1) // 12)
        paid = min(whole * min(deferment + months - k + 1, 1), left)
        if paid > 1e-9:
            payments[k], left = paid, left - paid
    return payments


def schedules(life, terms):
    cap, months = terms.maximum_payout, 12 * life["benefit_years"]
    return (
        schedule(life["disability_benefit"], life["deferment_months"], months, terms.escalation, cap),
        schedule(life["unemployment_benefit"], 0, life["unemployment_months"], 0, cap),
    )


def life_flows(life, tariff, valuation_date=None, lapse_rate=0.0, boundary=None):
    """By time: each cover's benefits, and the chances that a premium is due and that cover is in force."""
    now = life["start_date"] if valuation_date is None else valuation_date + DAY
    term = whole_months(now, cover_end(life["birth_date"], life["end_date"], tariff))
    waiting = tariff.conditions.waiting_months - whole_months(life["start_date"], now)
    age_months, rates = whole_months(life["birth_date"], now), Rates(tariff, life["sex"])
    sick_pay, jobless_pay = schedules(life, tariff.conditions)
    flows = {name: defaultdict(float) for name in ("disability", "unemployment", "due", "in_force")}
    active, disabled, jobless = 1.0, [], []
    for t in range(term if life["start_date"] <= now else 0):
        age, open_for_business = (age_months + t) // 12, boundary is None or t < boundary
        in_force, waived, recovered = active, 0.0, 0.0
        for cohort in disabled:
            onset, onset_age, covered, share = cohort
            k = t + 1 - onset
            paid = sick_pay.get(k, 0) if covered else 0
            stays, recovers = rates.disabled(t, onset_age, k)
            in_force += share
            waived += share * (paid > 0) * tariff.conditions.waiver
            recovered += share * recovers
            cohort[3] = share * stays
            flows["disability"][t + 1] += cohort[3] * paid
        jobless = [cohort for cohort in jobless if t + 1 - cohort[0] in jobless_pay]
        for cohort in jobless:
            k = t + 1 - cohort[0]
            cohort[2] *= rates.jobless(t, cohort[1], k)
            flows["unemployment"][t + 1] += cohort[2] * jobless_pay[k]
        if open_for_business:
            flows["in_force"][t], flows["due"][t] = in_force, in_force - waived
        alive, covered = active * (1 - rates.deaths[age]), open_for_business and t >= waiting
        ill = alive * rates.falling_ill(t, age)
        disabled.append([t + 1, age, covered, ill])
        if covered and jobless_pay:
            jobless.append([t + 1, age, (alive - ill) * rates.losing_job(t, age)])
        active = (alive - ill) * (1 - monthly(lapse_rate)) + recovered
    return flows


def claim_level(loadings):
    return (
        (1 + loadings.occupation_class) * (1 + loadings.disability_criterion) * (1 + loadings.benefit_scale)
    )


def premiums(life, tariff, lives_on_policy=1):
    """The net premium of each cover, and the gross premium."""
    values = {name: present(flows, tariff.curve) for name, flows in life_flows(life, tariff).items()}
    sick, jobless, load = (
        values["disability"] / values["due"],
        values["unemployment"] / values["due"],
        tariff.loadings,
    )
    risk = sick * claim_level(load) * (1 + load.disability_prudence) * (
        1 + load.claim_handling + load.assessment
    ) + jobless * (1 + load.unemployment_prudence) * (1 + load.claim_handling)
    gross = risk * (1 + load.temporary_cover) * (1 + load.solvency) * (1 + load.instalments)
    return sick, jobless, gross + load.fixed_cost / lives_on_policy + load.acceptance / values["due"]


def claim_flows(row, valuation_date, tariff):
    """By time from the valuation date: the payments that could fall due, and those expected."""
    sick, terms, onset = row["cover"] == "disability", tariff.conditions, row["onset_date"]
    elapsed, age = whole_months(onset, valuation_date + DAY), whole_months(row["birth_date"], onset) // 12
    escalation = terms.escalation if sick else 0
    payments = schedule(
        # The table holds the benefit of the month that is next to end.
        row["monthly_benefit"] / (1 + escalation) ** (elapsed // 12),
        row["deferment_months"],
        12 * row["benefit_years"],
        escalation,
        terms.maximum_payout,
    )
    end, rates = cover_end(row["birth_date"], row["policy_end_date"], tariff), Rates(tariff, row["sex"])
    part = duration(onset, valuation_date + DAY) - elapsed

    def stays(t, k):
        return rates.disabled(t, age, k)[0] if sick else rates.jobless(t, age, k)

    certain, expected, lasting = {}, {}, 1.0
    for t, k in enumerate(range(elapsed + 1, max(payments, default=0) + 1)):
        if after(onset, k) > end:
            break
        # The first part of a claim's month lies in the calendar month before.
        lasting *= stays(t, k) ** (1 - part) * (stays(t - 1, k) ** part if t else 1)
        if k in payments:
            certain[t + 1 - part], expected[t + 1 - part] = payments[k], payments[k] * lasting
    return certain, expected

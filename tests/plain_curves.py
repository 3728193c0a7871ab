"""Any curve, one life and one month at a time, from a table's own rows. It takes nothing from the library."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd
from plain_mppi import DAY, after, discount, duration, whole_months
from scipy.integrate import quad

MONTH = 365.25 / 12
EDGES = (0, 7 / MONTH, 14 / MONTH, 1, 2, 3, 6, 12, 18, 30, 60, 600)
FORCES = (2.0, 1.2, 0.7, 0.4, 0.2, 0.1, 0.05, 0.03, 0.02, 0.008, 0.004)
DEATH_SHARE = 0.02


def terminations(ages=(20, 45, 70), speed=1.0, start=0, **keys):
    """Steep at first, slower with age, and with recovery after the fifth year."""
    rows = [
        (age, low, high, 1 - math.exp(-speed * force * (high - low) * (1 - (age / 100) ** 2)))
        for age in ages
        for low, high, force in zip(EDGES, EDGES[1:], FORCES, strict=False)
        if low >= start
    ]
    table = pd.DataFrame(rows, columns=["age", "from_month", "to_month", "termination"])
    return table.assign(death=DEATH_SHARE * table["termination"], **keys)


def inception_rates(level=0.004, **keys):
    return pd.DataFrame({"age": range(20, 71), "rate": [level * age for age in range(20, 71)]}).assign(**keys)


MORTALITY = pd.DataFrame(
    {"age": range(20, 71), "rate": [0.0002 * 1.08 ** (age - 20) for age in range(20, 71)]}
)


def lasting(table, age):
    """S at one age, with its log linear between the tabulated ages."""
    below, above = table["age"][table["age"] <= age].max(), table["age"][table["age"] >= age].min()
    weight = (age - below) / (above - below) if above > below else 0
    rows = [
        (row.from_month, row.to_month, share * math.log(1 - row.termination))
        for own, share in ((below, 1 - weight), (above, weight))
        for row in table[table["age"] == own].itertuples()
    ]
    return lambda t: math.exp(sum(log * min(max((t - low) / (high - low), 0), 1) for low, high, log in rows))


def deferment_of(row):
    units = {"deferment_months": 1, "deferment_weeks": 7 / MONTH, "deferment_days": 1 / MONTH}
    return sum(row[name] * months for name, months in units.items() if row.get(name) is not None)


def payments(row, benefit, until):
    """In arrears: each payment's duration and amount."""
    deferment, left, found = deferment_of(row), row.get("maximum_payout") or math.inf, []
    for j in range(1, round(12 * (row.get("benefit_years") or 99)) + 1):
        time = deferment + j
        amount = min(benefit * (1 + (row.get("escalation") or 0)) ** ((math.ceil(time) - 1) // 12), left)
        if time > until + 1e-9 or amount < 1e-9:
            break
        found.append((time, amount))
        left -= amount
    return found


def accrual(function, low, high):
    cuts = sorted({low, high, *(edge for edge in (*EDGES, *range(12, 600, 12)) if low < edge < high)})
    return sum(quad(function, a, b)[0] for a, b in pairwise(cuts)) if high > low else 0.0


def provision(row, today, table, curve, daily=False):
    onset, escalation = row["onset_date"], row.get("escalation") or 0
    now, survival = duration(onset, today + DAY), lasting(table, whole_months(row["birth_date"], onset) // 12)
    end = min(after(row["birth_date"], 12 * (row.get("benefit_to_age") or 67)), row["policy_end_date"] + DAY)
    benefit, deferment = row["monthly_benefit"] * (row.get("degree") or 1), deferment_of(row)

    def worth(t):
        return survival(t) / survival(now) * discount(curve, t - now)

    if daily:
        last = min(duration(onset, end), deferment + 12 * (row.get("benefit_years") or 99))
        return benefit * accrual(
            lambda t: worth(t) * (1 + escalation) ** (t // 12 - now // 12), max(now, deferment), last
        )
    running = math.ceil(deferment + math.floor(now - deferment) + 1)
    due = payments(row, benefit / (1 + escalation) ** ((running - 1) // 12), duration(onset, end))
    return sum(amount * worth(time) for time, amount in due if time > now)


@dataclass
class Cover:
    """A policy's present values at ``now``."""

    benefits: float = 0.0
    premiums: float = 0.0
    expenses: float = 0.0


def cover(
    row, now, table, rates, curve, *, daily=False, beyond=False, waiver=False, lapses=(0,), inflation=0
):
    birth, deferment = row["birth_date"], deferment_of(row)
    term = whole_months(now, min(row["end_date"] + DAY, after(birth, 12 * 67)))
    to_age = whole_months(now, after(birth, 12 * (row.get("benefit_to_age") or 67)))
    stop, aged, held = (
        to_age if beyond else min(term, to_age),
        whole_months(birth, now),
        whole_months(row["start_date"], now),
    )
    force, death = rates.set_index("age")["rate"], MORTALITY.set_index("age")["rate"]
    found, active, back, sick, waived = (
        Cover(),
        1.0,
        defaultdict(float),
        defaultdict(float),
        defaultdict(float),
    )
    for t in range(term):
        age = (aged + t) // 12
        found.premiums += (active + sick[t] - waiver * waived[t]) * discount(curve, t)
        found.expenses += (active + sick[t]) * discount(curve, t) * (1 + inflation) ** (t / 12)
        alive = active * (1 - death[age]) ** (1 / 12)
        ill, survival, onset = (
            alive * (1 - math.exp(-force[age] * (row.get("rating") or 1) / 12)),
            lasting(table, age),
            t + 1,
        )
        due = payments(row, row["disability_benefit"], stop - onset)
        if daily:
            last = min(stop - onset, deferment + 12 * (row.get("benefit_years") or 99))
            found.benefits += (
                ill
                * row["disability_benefit"]
                * accrual(lambda u, s=survival, t0=onset: s(u) * discount(curve, t0 + u), deferment, last)
            )
        else:
            found.benefits += ill * sum(
                amount * survival(time) * discount(curve, onset + time) for time, amount in due
            )
        ends = max([time for time, _ in payments(row, row["disability_benefit"], math.inf)], default=0)
        path = [survival(k) for k in range(term - onset + 1)]
        for k in range(term - onset):
            sick[onset + k] += ill * path[k]
            waived[onset + k] += ill * path[k] * (deferment <= k < ends and onset + k < to_age)
            stays = path[k + 1] / path[k]
            back[onset + k + 1] += ill * path[k] * (stays**DEATH_SHARE - stays)
        active = (alive - ill) * (1 - lapses[min((held + t) // 12, len(lapses) - 1)]) ** (1 / 12) + back[
            t + 1
        ]
    return found

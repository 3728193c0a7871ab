"""The array code against a valuation of one life at a time."""

from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import plain_mppi as plain
import pytest
from plain_mppi import DAY, TODAY, after, claim, policy, table

from incomerisk.mppi import (
    Conditions,
    Curve,
    Life,
    Loadings,
    Tariff,
    kazo,
    own_basis,
    price_policies,
    quote,
    value_claims,
    verbond,
)
from incomerisk.mppi._portfolio import best_estimate, portfolio_at

AGES = np.arange(18, 66)
OWN = own_basis(
    pd.DataFrame(
        {"age": AGES, "incidence": AGES / 900} | {f"recovery_{d}": (1 - AGES / 90) / d for d in range(1, 6)}
    )
)
LOADED = Loadings(
    occupation_class=0.2,
    disability_criterion=-0.1,
    benefit_scale=0.07,
    disability_prudence=0.15,
    unemployment_prudence=0.3,
    acceptance=80,
)
TARIFFS = {
    "default": Tariff(),
    "verbond at zero": Tariff(
        basis=verbond(first_year_incidence=2, first_year_recovery=0.4),
        curve=Curve.flat(0),
        conditions=Conditions(retirement_age=65, maximum_payout=None, escalation=0.03),
    ),
    "waiver at negative interest": Tariff(curve=Curve.flat(-0.01), conditions=Conditions(waiver=True)),
    "waiting and a low cap": Tariff(conditions=Conditions(waiting_months=9, maximum_payout=7777)),
    "everything": Tariff(
        basis=OWN,
        curve=Curve((0.5, 2, 7, 12), (-0.004, 0.01, 0.025, 0.02)),
        conditions=Conditions(
            retirement_age=70, maximum_payout=41234, escalation=0.04, waiting_months=14, waiver=True
        ),
        loadings=LOADED,
    ),
}
each_tariff = pytest.mark.parametrize("tariff", TARIFFS.values(), ids=TARIFFS)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-8)


def some_policies(count=12):
    rng, rows = np.random.default_rng(1), []
    for n in range(count):
        start = TODAY - DAY * int(rng.integers(0, 400 if n % 2 else 2500))
        rows.append(
            policy(
                policy_id=f"P{n * 2 // 3}",
                sex=str(rng.choice(["male", "female"])),
                birth_date=start - DAY * int(rng.integers(19 * 365, 63 * 365)),
                start_date=start,
                end_date=start + DAY * int(rng.integers(400, 28 * 365)),
                disability_benefit=float(rng.integers(200, 3000)),
                deferment_months=(0, 1, 12, 24)[n % 4],
                benefit_years=(20, 1, 4, 2.3, 12)[n % 5],
                unemployment_benefit=(0, 900, 2800)[n % 3],
                unemployment_months=(0, 12, 3)[n % 3],
            )
        )
    return [
        *rows,
        policy(policy_id="leap", birth_date=date(1964, 2, 29), start_date=date(2023, 2, 28), end_date=None),
        policy(policy_id="month end", start_date=date(2024, 1, 31), end_date=date(2028, 2, 28)),
        policy(policy_id="one month", start_date=date(2025, 1, 31), end_date=date(2025, 2, 27)),
        policy(policy_id="not begun", start_date=date(2026, 3, 1)),
        policy(policy_id="job", disability_benefit=0.0, unemployment_benefit=500, unemployment_months=12),
    ]


def some_claims(count=120):
    rng, rows = np.random.default_rng(2), []
    for n in range(count):
        sick = n % 3 > 0
        onset = TODAY - DAY * int(rng.integers(0, (3000 if n % 5 else 500) if sick else 400))
        if n % 7 == 0:
            onset = onset.replace(day=1) - DAY
        rows.append(
            claim(
                claim_id=f"C{n}",
                sex=str(rng.choice(["male", "female"])),
                birth_date=onset - DAY * int(rng.integers(19 * 365, 66 * 365)),
                onset_date=onset,
                monthly_benefit=float(rng.integers(200, 3000)),
                deferment_months=int(rng.choice([0, 1, 12, 24] if sick else [0, 1])),
                benefit_years=float(rng.choice([1, 2.3, 4, 12, 20] if sick else [0.25, 1])),
                policy_end_date=onset + DAY * int(rng.integers(30, 30 * 365)),
                cover="disability" if sick else "unemployment",
            )
        )
    return [*rows, claim(birth_date=date(1964, 2, 29), onset_date=date(2024, 2, 29), benefit_years=20)]


def by_month(flows, length):
    flows = [{np.ceil(time): amount for time, amount in part.items()} for part in flows]
    assert all(month < length for part in flows for month, amount in part.items() if amount > 1e-9)
    return [sum(part.get(month, 0) for part in flows) for month in range(length)]


@each_tariff
def test_premiums(tariff):
    rows = some_policies()
    lives = Counter(row["policy_id"] for row in rows)
    expected = pd.DataFrame([plain.premiums(row, tariff, lives[row["policy_id"]]) for row in rows])
    expected = expected.groupby([row["policy_id"] for row in rows], sort=False).sum()
    priced = price_policies(table(rows), tariff)
    assert list(priced["policy_id"]) == list(expected.index)
    assert list(priced["net"]) == close(list(expected[0] + expected[1]))
    assert list(priced["gross"]) == close(list(expected[2]))


@each_tariff
def test_a_quote_for_two_lives(tariff):
    lives = Life("female", 33, 1500, 1, 20, 700, 3), Life("male", 58, 800, 24, 2, 800, 12)
    start = date(2020, 1, 1)
    rows = [
        policy(**vars(life), birth_date=after(start, -12 * life.age), end_date=after(start, 150) - DAY)
        for life in lives
    ]
    sick, jobless, gross = np.sum([plain.premiums(row, tariff, 2) for row in rows], axis=0)
    quoted = quote(*lives, term_years=12.5, tariff=tariff)
    assert (quoted.net, quoted.gross) == close((sick + jobless, gross))
    assert list(quoted.build_up["amount"][:2]) == close([sick, jobless])
    assert quoted.build_up["total"].iloc[-1] == close(gross)


@each_tariff
@pytest.mark.parametrize("day", [TODAY, date(2026, 2, 27), date(2026, 6, 14)])
def test_open_claims(tariff, day):
    rows = some_claims()
    certain, expected = zip(*(plain.claim_flows(row, day, tariff) for row in rows), strict=True)
    values = value_claims(table(rows), day, tariff)
    assert list(values.provisions["maximum"]) == close([sum(flows.values()) for flows in certain])
    assert list(values.provisions["best_estimate"]) == close(
        [plain.present(flows, tariff.curve) for flows in expected]
    )
    months = len(values.cash_flows)
    assert list(values.cash_flows["maximum"]) == close(by_month(certain, months))
    for cover in ("disability", "unemployment"):
        own = [flows for flows, row in zip(expected, rows, strict=True) if row["cover"] == cover]
        assert list(values.cash_flows[cover]) == close(by_month(own, months))


def stressed(tariff):
    basis, jobs = tariff.basis, tariff.unemployment
    return replace(
        tariff,
        basis=replace(
            basis,
            incidence=np.concatenate([basis.incidence * f for f in (1.35, 1.25)]),
            recovery=np.concatenate([basis.recovery * f for f in (0.5, 0.9, 0.8)]),
        ),
        unemployment=replace(jobs, probability=np.concatenate([jobs.probability * f for f in (2, 1.1)])),
    )


@pytest.mark.parametrize(
    ("name", "lapse_rate", "boundary", "stress"),
    [
        ("default", 0.0, None, False),
        ("default", 0.06, 12, True),
        ("verbond at zero", 0.1, None, True),
        ("waiting and a low cap", 0.0, 5, False),
        ("everything", 0.08, None, True),
        ("everything", 0.08, 40, True),
    ],
)
def test_a_portfolio(name, lapse_rate, boundary, stress):
    tariff, claims = TARIFFS[name], some_claims(30)
    rows = [row | {"policy_id": n, "monthly_premium": 40.0 + n} for n, row in enumerate(some_policies())]
    portfolio = portfolio_at(
        TODAY,
        tariff,
        policies=table(rows),
        open_claims=table(claims),
        lapse_rate=lapse_rate,
        boundary_months=boundary,
    )
    tariff = stressed(tariff) if stress else tariff
    found, load = best_estimate(portfolio, tariff, with_flows=True), tariff.loadings
    level = {"disability": plain.claim_level(load), "unemployment": 1}
    handled = {
        "disability": 1 + load.claim_handling + load.assessment,
        "unemployment": 1 + load.claim_handling,
    }
    lives = [plain.life_flows(row, tariff, TODAY, lapse_rate, boundary) for row in rows]
    values = pd.DataFrame([{key: plain.present(life[key], tariff.curve) for key in life} for life in lives])
    charged = [row["monthly_premium"] for row in rows]
    outgo = sum(values[cover] * level[cover] * handled[cover] for cover in level)
    assert list(sum(found.lives.values())) == close(
        list(outgo + load.fixed_cost * values["in_force"] - charged * values["due"])
    )
    running = [(row["cover"], plain.claim_flows(row, TODAY, tariff)[1]) for row in claims]
    assert list(found.claims) == close([handled[c] * plain.present(f, tariff.curve) for c, f in running])

    def flows(key):
        return np.array([by_month([life[key]], len(found.flows)) for life in lives])

    for cover in level:
        assert list(found.flows[cover, "benefits"]) == close(level[cover] * flows(cover).sum(axis=0))
        own = [
            {
                t: amount * plain.discount(tariff.curve, t) / plain.discount(tariff.curve, np.ceil(t))
                for t, amount in part.items()
            }
            for kind, part in running
            if kind == cover
        ]
        assert list(found.flows[cover, "claims"]) == close(by_month(own, len(found.flows)))
    both = found.flows["disability"] + found.flows["unemployment"]
    assert list(both["premiums"]) == close(charged @ flows("due"))
    assert list(both["costs"]) == close(load.fixed_cost * flows("in_force").sum(axis=0))


@each_tariff
def test_the_net_premium_balances_the_benefits(tariff):
    row = policy(start_date=TODAY + DAY, end_date=None, unemployment_benefit=600, unemployment_months=12)
    net = price_policies(table([row]), tariff)["net"].item()
    flows = {key: plain.present(part, tariff.curve) for key, part in plain.life_flows(row, tariff).items()}
    assert net * flows["due"] == close(flows["disability"] + flows["unemployment"])
    bare = replace(tariff, loadings=Loadings(**dict.fromkeys(Loadings.model_fields, 0)))
    found = best_estimate(portfolio_at(TODAY, bare, policies=table([row])), bare)
    assert [value.item() for value in found.lives.values()] == close([0, 0])


def test_expected_months():
    row = claim(onset_date=TODAY + DAY, birth_date=date(1985, 6, 1), benefit_years=20, policy_end_date=None)
    expected = sum(plain.claim_flows(row, TODAY, Tariff())[1].values()) / 1000
    assert kazo().expected_months("male", 40, deferment_months=12, benefit_years=20) == close(expected)

"""Known values, structure, and awkward input."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from plain_mppi import DAY, TODAY, after, claim, policy, table
from pytest import approx  # noqa: PT013

from incomerisk._errors import InputError
from incomerisk.mppi import (
    Conditions,
    Curve,
    Life,
    Loadings,
    Tariff,
    kazo,
    price_policies,
    quote,
    state_probabilities,
    value_claims,
    verbond,
)
from incomerisk.mppi._portfolio import best_estimate, portfolio_at


def provision(day=TODAY, tariff=None, **changes):
    return value_claims(table([claim(**changes)]), day, tariff).provisions.iloc[0]


def test_the_reference_provision():
    found = provision()
    assert (found["maximum"], round(found["best_estimate"], 2)) == (42_000, 34_601.60)


@pytest.mark.parametrize("rate", [0.03, 0, -0.01])
def test_provisions_roll_forward(rate):
    tariff = Tariff(curve=Curve.flat(rate), conditions=Conditions(escalation=0.02))
    lasting = np.append(1, kazo().retention("male", 40))
    values = [
        provision(
            after(date(2024, 7, 1), k) - DAY,
            tariff,
            benefit_years=5,
            monthly_benefit=1000 * 1.02 ** (k // 12),
        )["best_estimate"]
        for k in range(1, 74)
    ]
    for k in range(2, 73):
        year = (k - 1) // 12
        stays, paid = (lasting[year + 1] / lasting[year]) ** (1 / 12), 1000 * 1.02**year * (k > 12)
        assert values[k - 2] * (1 + rate) ** (1 / 12) == approx(stays * (paid + values[k - 1]), rel=1e-10)
    assert values[-2:] == [0, 0]


@pytest.mark.parametrize("basis", [kazo(), verbond()], ids=["kazo", "verbond"])
@pytest.mark.parametrize(("age", "term"), [(20, 45), (20, 20), (40, 25)])
@pytest.mark.parametrize("jobless", [0, 1])
def test_the_structure_of_appendix_w(basis, age, term, jobless):
    def gross(benefit, years, rate=0.03):
        life = Life("male", age, benefit, 12, years, jobless * benefit)
        return quote(life, term_years=term, tariff=Tariff(basis=basis, curve=Curve.flat(rate))).gross

    low, middle, high = (gross(benefit, 5) for benefit in (500, 1500, 2500))
    assert middle == approx((low + high) / 2)
    assert low - (high - low) / 4 == approx(2.53)
    assert gross(500, 2) < low < gross(500, 20) < gross(500, 20, 0.001)


def test_the_cap_bends_the_premium():
    def net(benefit, years):
        return quote(
            Life("male", 30, benefit, 12, years),
            term_years=30,
            tariff=Tariff(conditions=Conditions(maximum_payout=300_000)),
        ).net

    assert net(2500, 20) == approx(net(2500, 10))
    assert net(2500, 20) < 5 * net(500, 20)


@pytest.mark.parametrize(
    ("name", "on_disability", "on_unemployment"),
    [
        *((name, 1, 0) for name in ("occupation_class", "disability_criterion", "benefit_scale")),
        *((name, 1, 0) for name in ("disability_prudence", "assessment")),
        ("unemployment_prudence", 0, 1),
        *((name, 1, 1) for name in ("claim_handling", "temporary_cover", "solvency", "instalments")),
    ],
)
def test_each_loading_alone(name, on_disability, on_unemployment):
    tariff = Tariff(loadings=Loadings(**dict.fromkeys(Loadings.model_fields, 0) | {name: 0.25}))
    quoted = quote(Life("male", 40, 1000, unemployment_benefit=700), term_years=10, tariff=tariff)
    loaded = quoted.build_up["amount"][:2] @ np.array([on_disability, on_unemployment])
    assert quoted.gross - quoted.net == approx(0.25 * loaded)


def test_two_lives_share_the_fixed_cost_but_not_the_health_check():
    lives, tariff = (Life("male", 40, 900), Life("female", 35, 700)), Tariff(loadings=Loadings(acceptance=90))
    apart = sum(quote(life, term_years=10, tariff=tariff).gross for life in lives)
    assert quote(*lives, term_years=10, tariff=tariff).gross == approx(apart - 2.53)


@pytest.mark.parametrize(
    ("changes", "maximum", "status"),
    [
        ({"onset_date": TODAY}, 48_000, "in deferment"),
        ({"onset_date": date(2025, 1, 2)}, 48_000, "in deferment"),
        ({"onset_date": date(2025, 1, 1)}, 48_000, "in payment"),
        ({"onset_date": date(2021, 1, 2)}, 1000, "in payment"),
        ({"onset_date": date(2021, 1, 1)}, 0, "nothing left to pay"),
        ({"onset_date": TODAY, "policy_end_date": date(2026, 12, 31)}, 0, "nothing left to pay"),
        ({"policy_end_date": date(2025, 6, 30)}, 0, "nothing left to pay"),
        ({"birth_date": date(1930, 1, 1)}, 0, "nothing left to pay"),
        ({"monthly_benefit": 100_000}, 4_200_000, "in payment"),
        ({"monthly_benefit": 100_000, "maximum_payout": 300_000}, 0, "nothing left to pay"),
        # A month from 31 January ends on 27 February.
        ({"onset_date": date(2024, 1, 31), "policy_end_date": date(2026, 2, 27)}, 2000, "in payment"),
        ({"onset_date": date(2024, 1, 31), "policy_end_date": date(2026, 2, 26)}, 1000, "in payment"),
        # Retirement is on 28 February 2027, so that February is not a whole month.
        ({"birth_date": date(1960, 2, 29)}, 13_000, "in payment"),
        ({"birth_date": date(1960, 3, 1)}, 14_000, "in payment"),
    ],
)
def test_claims_at_the_edges(changes, maximum, status):
    found = provision(**changes)
    assert (found["maximum"], found["status"]) == (maximum, status)
    assert 0 < found["best_estimate"] < maximum if maximum else found["best_estimate"] == 0


def test_a_leap_day_birthday_falls_on_28_february():
    leap, older, younger = (
        provision(birth_date=born, onset_date=date(2025, 2, 28))["best_estimate"]
        for born in (date(1984, 2, 29), date(1984, 2, 1), date(1984, 3, 1))
    )
    assert leap == older != younger


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"onset_date": TODAY + DAY}, "after the valuation date"),
        ({"onset_date": date(2030, 1, 1)}, "after the valuation date"),
        ({"birth_date": date(2012, 1, 1)}, "under 16"),
        ({"birth_date": date(2025, 1, 1)}, "birth_date"),
        ({"onset_date": None}, "missing"),
        ({"sex": "m"}, "sex"),
        ({"monthly_benefit": -1}, "negative"),
        ({"cover": "Unemployment"}, "cover"),
    ],
)
def test_claims_that_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        provision(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"birth_date": date(2004, 1, 2)}, "under 16"),
        ({"birth_date": date(1950, 1, 1)}, "no whole month"),
        ({"end_date": date(2020, 1, 30)}, "no whole month"),
        ({"disability_benefit": np.nan}, "missing"),
        ({"unemployment_benefit": 500}, "no months"),
        ({"unemployment_benefit": -500, "unemployment_months": 12}, "unemployment_benefit"),
    ],
)
def test_policies_that_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        price_policies(table([policy(**changes)]))


@pytest.mark.parametrize(
    "call",
    [
        lambda late: quote(Life("male", 15, 1000), term_years=5),
        lambda late: quote(Life("male", 60, 1000), term_years=12, tariff=late),
        lambda late: quote(Life("male", 130, 1000), term_years=5),
        lambda late: quote(Life("male", 40, 1000), term_years=0),
        lambda late: provision(tariff=late, birth_date=date(1955, 1, 1)),
        lambda late: state_probabilities(kazo(), "male", 15, 12),
        lambda late: state_probabilities(kazo(), "male", 70, 13),
        lambda late: kazo().retention("male", 71),
        lambda late: Curve.flat(-1),
    ],
)
def test_what_lies_outside_the_tables_is_refused(call):
    with pytest.raises(InputError):
        call(Tariff(conditions=Conditions(retirement_age=75)))


def test_a_claim_needs_no_rates_past_the_birthday_that_ends_it():
    # Cover ends at 71 exactly, so the table's last age is enough.
    tariff = Tariff(conditions=Conditions(retirement_age=71))
    assert provision(tariff=tariff, birth_date=date(1956, 1, 1))["maximum"] == 12_000


def test_empty_tables():
    assert price_policies(table([policy()]).iloc[:0]).empty
    values = value_claims(table([claim()]).iloc[:0], TODAY)
    assert values.provisions.empty
    assert values.cash_flows["maximum"].sum() == 0
    found = best_estimate(portfolio_at(TODAY, Tariff()), Tariff(), with_flows=True)
    assert (len(found.claims), found.flows.to_numpy().sum()) == (0, 0)
    with pytest.raises(InputError):
        Curve.from_table(pd.DataFrame({"maturity": [], "rate": []}))


def test_a_policy_that_has_ended_adds_nothing_under_a_waiver():
    tariff = Tariff(conditions=Conditions(waiver=True))
    rows = [policy(), policy(policy_id="ended", end_date=date(2024, 12, 31))]
    alone, both = (
        best_estimate(portfolio_at(TODAY, tariff, policies=table(part)), tariff, with_flows=True)
        for part in (rows[:1], rows)
    )
    assert both.lives["disability"][1] == 0
    assert both.flows.to_numpy() == approx(alone.flows.to_numpy())


def test_nothing_is_waived_without_a_disability_benefit():
    life = Life("male", 45, 0, unemployment_benefit=500)
    waived = quote(life, term_years=15, tariff=Tariff(conditions=Conditions(waiver=True)))
    assert waived.net == approx(quote(life, term_years=15).net)

"""The engine on tables and real policy terms, against plain loops and a simulation of lives."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import plain_curves as plain
import pytest
from plain_mppi import DAY, TODAY, claim, policy, table

from incomerisk import InputError, mppi
from incomerisk.basis import basis_from, basis_tables, table_basis
from incomerisk.mppi import Conditions, Curve, Life, Loadings, Tariff
from incomerisk.solvency import DisabilityShocks, Underwriting

approx = pytest.approx

ENDS, RATES = plain.terminations(), plain.inception_rates()
BASIS = table_basis(ENDS, RATES, plain.MORTALITY)
CURVE, FLAT = Curve((1.0, 3.0, 10.0), (0.01, 0.04, 0.03)), Curve.flat(0.03)
BARE = Loadings(claim_handling=0, assessment=0, fixed_cost=0)
TERMS = [
    {"deferment_months": 0},
    {"deferment_months": 3, "escalation": 0.05},
    {"deferment_months": None, "deferment_days": 10},
    {"deferment_months": None, "deferment_weeks": 13, "benefit_years": 2.0, "escalation": 0.1},
    {"deferment_months": 1, "benefit_years": None, "benefit_to_age": 46},
    {"deferment_months": None, "deferment_days": 45, "maximum_payout": 17_300, "escalation": 0.03},
]


def on(basis=BASIS, curve=CURVE, loadings=BARE, **conditions):
    return Tariff(basis, curve, conditions=Conditions(**conditions), loadings=loadings)


def provisions(rows, tariff, day=TODAY):
    return list(mppi.value_claims(table(rows), day, tariff).provisions["best_estimate"])


def policies(terms=TERMS, **changes):
    span = {"start_date": date(2023, 3, 9), "end_date": date(2028, 5, 20), "birth_date": date(1980, 7, 17)}
    return [policy(policy_id=f"P{n}", **span | own | changes) for n, own in enumerate(terms)]


def net_premiums(rows, tariff):
    return list(mppi.price_policies(table(rows), tariff)["net"])


@pytest.mark.parametrize("payment", ["arrears", "daily"])
@pytest.mark.parametrize("day", [TODAY, date(2026, 2, 11)])
def test_provisions_on_the_exact_day(payment, day):
    terms = [own for own in TERMS if payment == "arrears" or "maximum_payout" not in own]
    onsets = (day, day - 9 * DAY, day - 100 * DAY, day - 420 * DAY)
    rows = [claim(onset_date=onset, degree=0.6, **own) for own in terms for onset in onsets]
    expected = [
        plain.provision(row, day, ENDS, FLAT if payment == "daily" else CURVE, payment == "daily")
        for row in rows
    ]
    assert provisions(rows, on(curve=FLAT if payment == "daily" else CURVE, payment=payment), day) == approx(
        expected, rel=1e-7
    )


def test_a_part_month_raises_the_provision_day_by_day():
    values = provisions([claim(onset_date=date(2024, 7, 1) - days * DAY) for days in range(30)], Tariff())
    assert values[0] == approx(34_601.60, abs=0.005)
    assert np.diff(values).min() > 0


@pytest.mark.parametrize(
    "options", [{}, {"waiver": True}, {"beyond": True}, {"beyond": True, "waiver": True}]
)
def test_premiums_against_a_plain_loop(options):
    rows = policies([*TERMS, {"deferment_months": 1, "rating": 2.5}])
    tariff = on(waiver=options.get("waiver", False), pay_beyond_term=options.get("beyond", False))
    plainly = [plain.cover(row, row["start_date"], ENDS, RATES, CURVE, **options) for row in rows]
    assert net_premiums(rows, tariff) == approx([own.benefits / own.premiums for own in plainly], rel=1e-7)


@pytest.mark.parametrize(("terms", "tolerance"), [(TERMS[0], 1e-7), (TERMS[4], 1e-7), (TERMS[2], 1e-4)])
def test_daily_premiums_against_integrals(terms, tolerance):
    (row,) = policies([terms])
    plainly = plain.cover(row, row["start_date"], ENDS, RATES, FLAT, daily=True)
    assert net_premiums([row], on(curve=FLAT, payment="daily")) == approx(
        [plainly.benefits / plainly.premiums], rel=tolerance
    )


def test_many_ratings_are_each_priced_as_if_alone():
    rows = policies([{"deferment_months": 1, "rating": rating} for rating in np.linspace(0.5, 4, 11)])
    assert net_premiums(rows, on()) == approx([net_premiums([row], on())[0] for row in rows], rel=1e-5)


@pytest.mark.parametrize(("months", "tolerance"), [((1, 6), 1e-7), (range(1, 11), 2e-3)])
@pytest.mark.parametrize("beyond", [False, True])
def test_future_cover_with_lapses_by_year_commission_and_inflation(months, tolerance, beyond):
    terms = [TERMS[1 + month % 3] | {"start_date": date(2025, month, 1)} for month in months]
    rows, lapses = policies(terms, monthly_premium=70.0), (0.2, 0.15, 0.1, 0.04)
    tariff = on(
        loadings=BARE.model_copy(update={"fixed_cost": 3, "commission": 0.1, "expense_inflation": 0.05}),
        pay_beyond_term=beyond,
    )
    portfolio = mppi.portfolio_at(
        TODAY, tariff, policies=table(rows), lapse_rate=lapses[-1], lapse_by_year=lapses[:-1]
    )
    estimate = mppi.best_estimate(portfolio, tariff, with_flows=True)
    plainly = [
        plain.cover(row, TODAY + DAY, ENDS, RATES, CURVE, beyond=beyond, lapses=lapses, inflation=0.05)
        for row in rows
    ]
    found = mppi.future_cover(estimate, tariff).iloc[0]
    assert found["benefits"] == approx(sum(own.benefits for own in plainly), rel=tolerance)
    assert found["premiums"] == approx(sum(70 * own.premiums for own in plainly), rel=tolerance)
    assert found["expenses"] == approx(
        sum(3 * own.expenses + 7 * own.premiums for own in plainly), rel=tolerance
    )
    assert estimate.premium_provision == approx(found["provision"])
    assert estimate.flows["disability", "incurred"].sum() == approx(found["benefits"])


def test_the_gross_premium_pays_for_commission_and_growing_expenses():
    (row,) = policies(TERMS[1:2])
    free = Loadings(**dict.fromkeys(Loadings.model_fields, 0))
    costs = {"fixed_cost": 3, "commission": 0.1, "initial_commission": 0.5, "expense_inflation": 0.05}
    gross = mppi.price_policies(table([row]), on(loadings=free.model_copy(update=costs)))["gross"].item()
    own = plain.cover(row, row["start_date"], ENDS, RATES, CURVE, inflation=0.05)
    assert gross * (0.9 * own.premiums - 6) == approx(own.benefits + 3 * own.expenses)


def test_a_unisex_premium_balances_the_stated_mix():
    hers = plain.inception_rates(0.007)
    basis = table_basis(
        ENDS, pd.concat([RATES.assign(sex="male"), hers.assign(sex="female")]), plain.MORTALITY
    )
    rows = policies([TERMS[1], TERMS[1] | {"sex": "female"}])
    man, woman = (plain.cover(rows[0], rows[0]["start_date"], ENDS, rates, CURVE) for rates in (RATES, hers))
    mixed = (0.7 * man.benefits + 0.3 * woman.benefits) / (0.7 * man.premiums + 0.3 * woman.premiums)
    assert net_premiums(rows, on(basis, unisex_male_share=0.7)) == approx([mixed, mixed])


def test_each_row_takes_the_table_of_its_occupation_and_deferment():
    keys = [{"occupation": job, "deferment_months": months} for job in ("all", "roofer") for months in (1, 6)]
    ends = [
        plain.terminations(speed=1 - n / 5, start=key["deferment_months"], **key)
        for n, key in enumerate(keys)
    ]
    rates = [plain.inception_rates(0.001 * (n + 1), **key) for n, key in enumerate(keys)]
    basis = table_basis(pd.concat(ends), pd.concat(rates), plain.MORTALITY)
    terms = [
        {"deferment_months": months, "occupation": job} for job in ("clerk", "roofer") for months in (3, 6)
    ]
    rows, claims = policies(terms), [claim(**own) for own in terms]
    plainly = [
        plain.cover(row, row["start_date"], *tables, CURVE)
        for row, *tables in zip(rows, ends, rates, strict=True)
    ]
    for own in (basis, basis_from(basis_tables(basis))):
        assert net_premiums(rows, on(own)) == approx([cover.benefits / cover.premiums for cover in plainly])
        assert provisions(claims, on(own)) == approx(
            [plain.provision(row, TODAY, own, CURVE) for row, own in zip(claims, ends, strict=True)]
        )
    with pytest.raises(InputError, match="so short a deferment"):
        net_premiums(policies(TERMS[:1]), on(basis))
    with pytest.raises(InputError, match="younger than the duration at which its table"):
        provisions([claim(deferment_months=6, onset_date=TODAY - 70 * DAY)], on(basis))


def test_incidence_with_a_deferment_counts_the_claims_that_outlast_it():
    (row,) = policies([{"deferment_months": 6}])
    basis = table_basis(ENDS, RATES.assign(deferment_months=3), plain.MORTALITY)
    own = plain.cover(row, row["start_date"], plain.terminations(start=3), RATES, CURVE)
    assert net_premiums([row], on(basis)) == approx([own.benefits / own.premiums])
    with pytest.raises(InputError, match="before their terminations start"):
        net_premiums([row], on(table_basis(plain.terminations(start=3), RATES)))


@pytest.mark.parametrize("built_in", [mppi.kazo(), mppi.verbond()], ids=lambda basis: basis.name)
def test_a_yearly_basis_is_a_case_of_a_table(built_in):
    as_table, rows = (
        basis_from(basis_tables(built_in)),
        policies(unemployment_benefit=500, unemployment_months=12),
    )
    assert net_premiums(rows, on(as_table)) == approx(net_premiums(rows, on(built_in)))
    assert provisions([claim(benefit_years=20.0)], on(as_table)) == approx(
        provisions([claim(benefit_years=20.0)], on(built_in))
    )


def test_a_premium_against_a_simulation_of_lives_in_continuous_time():
    """The lives fall ill on any day, where the engine lets them do so at a month's end, half a month
    later.
    """
    random, count, term, ages = np.random.default_rng(5), 400_000, 120, range(40, 50)
    times = np.r_[plain.EDGES]
    hazards = [[-np.log(plain.lasting(ENDS, age)(time)) for time in times] for age in ages]
    force, death = RATES.set_index("age")["rate"] / 12, -np.log1p(-MORTALITY_BY_AGE) / 12
    now, paid, died = np.zeros(count), np.zeros(count), np.full(count, np.inf)
    ceiling, going = force[49] + death[49], np.arange(count)
    while len(going):
        now[going] += random.exponential(1 / ceiling, len(going))
        going = going[now[going] < term]
        age, draw = 40 + now[going].astype(int) // 12, ceiling * random.random(len(going))
        ill, dead = draw < force[age].to_numpy(), draw > ceiling - death[age].to_numpy()
        died[going[dead]] = now[going[dead]]
        for year, hazard in zip(ages, hazards, strict=True):
            who = going[ill & (age == year)]
            lasts = np.interp(random.exponential(size=len(who)), hazard, times)
            months = np.floor(np.minimum(lasts, term - now[who]) - 30 / plain.MONTH).clip(0, 24)
            paid[who] += (
                1000
                * 1.03 ** (-(now[who] + 30 / plain.MONTH) / 12)
                * (1 - 1.03 ** (-months / 12))
                / (1.03 ** (1 / 12) - 1)
            )
            now[who] += lasts
            gone = who[random.random(len(who)) < plain.DEATH_SHARE]
            died[gone] = now[gone]
        going = going[np.isinf(died[going])]
    annuity = (1 - 1.03 ** (-np.ceil(np.minimum(died, term)) / 12)) / (1 - 1.03 ** (-1 / 12))
    error = paid.std() / np.sqrt(count) / paid.mean()
    quoted = mppi.quote(
        Life("male", 40, 1000, benefit_years=2, deferment_days=30), term_years=10, tariff=on(curve=FLAT)
    )
    assert error < 0.004
    assert quoted.net == approx(paid.mean() / annuity.mean(), rel=0.02)


MORTALITY_BY_AGE = plain.MORTALITY.set_index("age")["rate"]


def passage_basis():
    """Each month half of the temporary claims end, and a fifth of those pass. Then 1% end each month."""
    months = pd.DataFrame(
        [(age, k, k + 1) for age in (20, 70) for k in range(12)], columns=["age", "from_month", "to_month"]
    )
    permanent = pd.DataFrame(
        {"age": (20, 90), "from_month": 0, "to_month": 600, "termination": 1 - 0.99**600, "death": 0.0}
    )
    passage = months.assign(passage=0.1 * 0.5 ** months["from_month"])
    return table_basis(
        months.assign(termination=0.5, death=0.0),
        RATES * [1, 1e-6],
        plain.MORTALITY * [1, 0],
        passage,
        permanent,
    )


def by_hand(start, until, share):
    """The expected benefit at each later month's end, for a claim that is temporary at month ``start``."""
    return {
        t: 1000
        * (
            0.5 ** (t - start) * (t <= 12)
            + share
            * sum(0.1 * 0.5 ** (j - 1 - start) * 0.99 ** (t - j) for j in range(start + 1, min(t, 12) + 1))
        )
        for t in range(start + 1, until + 1)
    }


def test_a_claim_passes_to_permanent_disability():
    terms = {"deferment_months": 0, "benefit_years": 5.0}
    rows = [claim(onset_date=date(2025, 10, 1), **terms), claim(permanent_date=date(2025, 3, 1), **terms)]
    temporary = sum(amount * 1.03 ** ((3 - t) / 12) for t, amount in by_hand(3, 60, 0.7).items())
    permanent = sum(1000 * 0.99**k * 1.03 ** (-k / 12) for k in range(1, 43))
    for basis in (passage_basis(), basis_from(basis_tables(passage_basis()))):
        assert provisions(rows, on(basis, FLAT, permanent_benefit=0.7)) == approx([temporary, permanent])
    with pytest.raises(InputError, match="no table of permanent disability"):
        provisions(rows, on())


def test_a_premium_pays_for_the_passage_too():
    """Claims are so rare that nobody has two."""
    quoted = mppi.quote(
        Life("male", 40, 1000, 0, 5), term_years=3, tariff=on(passage_basis(), FLAT, permanent_benefit=0.7)
    )
    benefits = sum(
        0.004e-6 * (40 + t // 12) / 12 * amount * 1.03 ** (-(t + 1 + k) / 12)
        for t in range(36)
        for k, amount in by_hand(0, 35 - t, 0.7).items()
    )
    assert quoted.net == approx(benefits / sum(1.03 ** (-t / 12) for t in range(36)), rel=1e-5)
    states = mppi.state_probabilities(passage_basis().scaled(incidence=1e6), "male", 40, 60)
    assert states.sum(axis=1).to_numpy() == approx(1)


def test_no_limit_applies_unless_one_is_stated():
    large = claim(
        onset_date=date(2018, 1, 1), monthly_benefit=5000.0, benefit_years=30.0, policy_end_date=None
    )
    assert provisions([large], Tariff())[0] > 800_000
    assert provisions([large], Tariff(conditions=Conditions(maximum_payout=300_000))) == [0]


def test_a_premium_is_never_zero_without_its_reason():
    with pytest.raises(InputError, match="pay_beyond_term"):
        mppi.quote(Life("male", 40, 1000), term_years=1)
    assert "deferment" in mppi.quote(Life("male", 40, 1000, unemployment_benefit=1000), term_years=1).note
    assert (
        mppi.quote(
            Life("male", 40, 1000), term_years=1, tariff=Tariff(conditions=Conditions(pay_beyond_term=True))
        ).net
        > 1
    )
    rows = [
        policy(policy_id=months, end_date=date(2021, 1, 31), deferment_months=months) for months in (11, 12)
    ]
    priced = mppi.price_policies(table(rows))
    assert [(net > 0, bool(note)) for net, note in zip(priced["net"], priced["note"], strict=True)] == [
        (True, False),
        (False, True),
    ]


def test_a_life_on_claim_is_not_also_active():
    couple = [
        policy(birth_date=claim()["birth_date"], sex=sex, monthly_premium=40.0) for sex in ("male", "female")
    ]

    def book(lives, **changes):
        portfolio = mppi.portfolio_at(
            TODAY, on(), policies=table(lives), open_claims=table([claim(**changes)])
        )
        return Underwriting(portfolio, on())

    linked, alone = book(couple, policy_id="P"), book(couple[1:])
    assert linked.base.premium_provision == approx(alone.base.premium_provision)
    assert linked.pandemic_exposure == approx(alone.pandemic_exposure)
    assert book(couple).base.premium_provision == approx(2 * alone.base.premium_provision)
    with pytest.raises(InputError, match="no life on this policy"):
        book(couple[1:], policy_id="P")


def test_article_156_on_a_table_acts_on_its_yearly_rates():
    stressed = DisabilityShocks.standard().applied_to(table_basis(ENDS.assign(death=0.0), RATES))
    base = plain.lasting(ENDS, 45)
    first, eighth = stressed.lasting("male", 45, [12])[0], np.divide(*stressed.lasting("male", 45, [96, 84]))
    assert first == approx(1.2 * base(12))
    assert 1 - eighth == approx(0.8 * (1 - base(96) / base(84)))
    assert -np.log1p(-stressed.incidence[:, 0, 45]) == approx([1.35 * 0.18, 1.25 * 0.18])


def test_a_stress_of_one_projection_year_ends_with_it():
    basis = replace(BASIS, recovery=np.concatenate([0 * BASIS.recovery, BASIS.recovery]))
    row, survival = claim(onset_date=date(2025, 7, 1), deferment_months=0), plain.lasting(ENDS, 41)
    expected = sum(
        1000
        * (survival(min(t, 18)) / survival(6)) ** plain.DEATH_SHARE
        * survival(max(t, 18))
        / survival(18)
        * 1.03 ** ((6 - t) / 12)
        for t in range(7, 49)
    )
    assert provisions([row], on(basis, FLAT)) == approx([expected])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"benefit_years": 5.0}, "beyond the last duration"),
        ({"birth_date": date(2005, 1, 1)}, "no terminations for this sex and age"),
        ({"deferment_days": 30}, "more than one unit"),
        ({"benefit_years": None, "benefit_to_age": None}, "missing"),
        ({"degree": 50}, "not between 0 and 1"),
    ],
)
def test_a_claim_that_the_table_cannot_value_is_named(changes, message):
    short = on(table_basis(ENDS[ENDS["to_month"] <= 60]))
    assert provisions([claim()], short)[0] > 0
    with pytest.raises(InputError, match=message):
        provisions([claim(**changes)], short)


def test_a_policy_that_the_table_cannot_value_is_named():
    short = on(table_basis(ENDS[ENDS["to_month"] <= 60], RATES))
    assert net_premiums(policies([{}, {"benefit_years": 9.0, "end_date": date(2028, 3, 9)}]), short)[0] > 0
    with pytest.raises(InputError, match="beyond the last duration"):
        net_premiums(policies([{"benefit_years": 9.0}]), short)
    with pytest.raises(InputError, match="inception_rates lacks an age"):
        net_premiums(policies([{}]), on(table_basis(ENDS)))


def test_no_rates_are_needed_after_the_benefits_last_age():
    rows = policies([{"end_date": None, "benefit_years": None, "benefit_to_age": 61}])
    short = table_basis(plain.terminations((20, 45, 60)), RATES[RATES["age"] <= 60], plain.MORTALITY)
    assert net_premiums(rows, on(short)) == approx(net_premiums(rows, on()), rel=0.05)


def test_the_maximum_of_a_claim_that_can_pass_follows_both_benefits():
    row = table([claim(onset_date=date(2025, 10, 1), deferment_months=0, benefit_years=5.0)])
    for share, most in ((0.5, 9000 + 48 * 500), (1.2, 57 * 1200)):
        assert mppi.value_claims(row, TODAY, on(passage_basis(), permanent_benefit=share)).provisions[
            "maximum"
        ][0] == approx(most)


def test_only_the_kinds_of_row_that_exist_are_listed():
    rows = table(
        policies([{"occupation": "a", "deferment_months": 1}, {"occupation": "b", "deferment_months": 6}])
    )
    listed = mppi.rows_by_class(rows.astype({"occupation": "category"}), table([claim()]), BASIS)
    assert listed.iloc[:, :4].to_numpy().tolist() == [["", 12, 0, 1], ["a", 1, 1, 0], ["b", 6, 1, 0]]

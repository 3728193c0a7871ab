"""The rates against Huijberts (2014), and against experience whose truth is known."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from plain_mppi import DAY, TODAY, claim, claim_flows, policy, table
from pytest import approx  # noqa: PT013

from incomerisk.mppi import Tariff, kazo, state_probabilities, verbond
from incomerisk.mppi._experience import back_test, unemployment_factors
from incomerisk.mppi._records import lives_of
from incomerisk.mppi._retention import corrections_by_age, realised_retention, retention_corrections
from incomerisk.mppi._tariff import UNEMPLOYMENT_BANDS

KAZO = (1.24111, 0.02219), (0.66499, 0.01153), (0.27394, 0.00532), (0.23547, 0.0047), (0.14166, 0.00319)


def kazo_recovery(age):
    return np.clip([a - b * min(age + d, 65) for d, (a, b) in enumerate(KAZO, 1)], 0, 1)


def verbond_incidence(x):
    if x <= 20:
        return np.array([5.289e-4, 0.685 * 6.398e-4, 4.219e-4])
    return np.array(
        [
            1.709e-3 - 2.096e-4 * x + 9.462e-6 * x**2 - 9.987e-8 * x**3 + 1.596e-10 * x**4,
            0.685 * (-5.153e-3 + 4.306e-4 * x - 7.334e-6 * x**2 + 4.227e-9 * x**3 + 5.068e-10 * x**4),
            -3.469e-3 + 3.024e-4 * x - 6.962e-6 * x**2 + 7.848e-8 * x**3,
        ]
    )


def verbond_recovery(x):
    partial = 0.167 - 2.56e-3 * x, 0.218 - 2.54e-3 * x, 0.158 - 2.11e-3 * x, 0.128 - 1.67e-3 * x
    severe = (
        1.796e-1 + 2.686e-3 * x - 2.600e-4 * x**2 + 6.521e-6 * x**3 - 5.935e-8 * x**4,
        7.208e-1 - 3.719e-2 * x + 1.441e-3 * x**2 - 2.488e-5 * x**3 + 1.348e-7 * x**4,
        7.914e-1 - 5.870e-2 * x + 2.637e-3 * x**2 - 5.264e-5 * x**3 + 3.553e-7 * x**4,
        6.084e-1 - 3.579e-2 * x + 1.641e-3 * x**2 - 3.634e-5 * x**3 + 2.677e-7 * x**4,
    )
    return np.clip([partial, severe, (0, 0, 0, 0)], 0, 1)


def test_kazo():
    basis = kazo()
    for age in range(16, 71):
        assert basis.incidence[0, :, age] == approx(0.00223 * 1.0468 ** min(age, 65))
        assert basis.recovery[0, 1, age] == approx(kazo_recovery(age))


def test_verbond_follows_its_three_classes():
    basis = verbond(class_factors=(0.5, 0.9, 1.2), first_year_incidence=1.5, first_year_recovery=0.3)
    for age in range(16, 71):
        classes = verbond_incidence(min(age, 65)) * (0.5, 0.9, 1.2)
        assert basis.incidence[0, :, age] == approx(1.5 * classes.sum())
        if age <= 60:
            left = classes @ np.cumprod(1 - verbond_recovery(age), axis=1) / classes.sum()
            assert np.cumprod(1 - basis.recovery[0, 0, age]) == approx(0.7 * np.append(1, left))


def test_mortality():
    printed = {16: (399, 223), 30: (723, 409), 44: (2177, 1646), 57: (8028, 4794), 70: (33365, 16803)}
    for age, deaths in printed.items():
        assert kazo().mortality[:, age] * 1e6 == approx(deaths)
        assert verbond().mortality[:, age] * 1e6 == approx(deaths)


def test_retention():
    staying = (1 - np.append(kazo_recovery(30), np.zeros(15))) * (1 - kazo().mortality[1, 30:50])
    assert kazo().retention("female", 30) == approx(np.cumprod(staying))


def test_unemployment_durations_and_probabilities():
    jobs = Tariff().unemployment
    assert jobs.months[[24, 25, 44, 45, 55, 66]] == approx([5.55, 6.53, 7.28, 8.24, 9.73, 9.73], abs=0.0051)
    assert jobs.probability[0, [24, 40]] == approx([0.11 * 0.313, 0.04 * 0.313])


@pytest.mark.parametrize("basis", [kazo(), verbond(first_year_recovery=0.5)], ids=["kazo", "verbond"])
@pytest.mark.parametrize(("sex", "age"), [("male", 16), ("female", 40), ("male", 70)])
def test_states_sum_to_one(basis, sex, age):
    states = state_probabilities(basis, sex, age, 12 * (71 - age)).loc[:, "active":"dead"].to_numpy()
    assert states.shape == (12 * (71 - age) + 1, 8)
    assert states.sum(axis=1) == approx(1, abs=1e-12)
    assert states.min() >= 0


def test_corrections_shift_retention_within_its_bounds():
    corrections = corrections_by_age(pd.Series({"25-34": 0.05, "35-44": 0.9, "55-59": -0.2}))
    recovery = kazo().with_corrections(corrections).recovery[0, 0]
    for age, shift in ((24, 0), (25, 0.05), (34, 0.05), (35, 0.9), (45, 0), (56, -0.2)):
        expected = np.clip(np.cumprod(1 - kazo_recovery(age)) - shift, 0, 1)
        assert np.cumprod(1 - recovery[age]) == approx(expected)
    assert ((recovery[16:71] >= -1e-12) & (recovery[16:71] <= 1)).all()


@pytest.mark.parametrize("first_seen", [date(2010, 1, 1), date(2011, 1, 1)])
def test_realised_retention_and_its_correction(first_seen):
    # Of 100 spells, 20 recover in each of years 2 and 3, and ten of the last 50 in year 5.
    ends = [(2011, "recovered")] * 20 + [(2012, "recovered")] * 20 + [(2013, "died")] * 10
    ends += [(2014, "recovered")] * 10 + [(2018, "expired")] * 40
    spells = table(
        {
            "birth_date": date(1979, 6, 1),
            "onset_date": date(2010, 1, 1),
            "entry_date": first_seen,
            "exit_date": date(year, 7, 1),
            "exit_reason": reason,
        }
        for year, reason in ends
    )
    found = realised_retention(spells, (date(2010, 1, 1), TODAY), ["25-34", "35-44"], kazo())
    basis, unseen = np.cumprod(1 - kazo_recovery(30)), first_seen.year - 2010
    realised = np.array([1, 0.8, 0.6, 0.6, 0.48]) * (basis[0] if unseen else 1)
    assert list(found["basis"]) == approx(basis)
    assert list(found["realised"]) == approx(realised)
    assert retention_corrections(found).to_dict() == approx({"25-34": (basis - realised)[unseen:].mean()})


def realised_table(*rows):
    return pd.DataFrame(
        rows, columns=["year", "age_group", "cover", "exposure", "claims", "cost", "national_rate"]
    )


def test_least_squares_factors():
    realised = realised_table(
        (2020, "25-34", "unemployment", 1000, 10, 0, 0.04),
        (2021, "25-34", "unemployment", 1000, 30, 0, 0.08),
        (2020, "35-44", "unemployment", 3000, 30, 0, 0.02),
        (2021, "35-44", "unemployment", 1000, 20, 0, np.nan),
        (2021, "35-44", "disability", 1000, 99, 0, np.nan),
    )
    bands, overall = unemployment_factors(realised, UNEMPLOYMENT_BANDS)
    assert list(bands["factor"]) == approx([0.35, 0.5])
    assert overall == approx((0.025 * 0.01 + 0.06 * 0.025) / (0.025**2 + 0.06**2))


def test_back_test():
    tariff, born = Tariff(), date(1985, 6, 1)
    row = policy(birth_date=born, end_date=None, unemployment_benefit=1000, unemployment_months=12)
    realised = realised_table(
        (2020, "35-44", "disability", 400, 5, 60_000, np.nan),
        (2021, "35-44", "disability", 600, 7, 90_000, np.nan),
        (2021, "45-54", "disability", 600, 7, 90_000, np.nan),
        (2021, "35-44", "unemployment", 500, 4, 30_000, 0.04),
    )
    found = back_test(realised, lives_of(table([row]), tariff, TODAY), tariff).set_index(
        ["cover", "age_group"]
    )
    for cover, claims, cost, terms in (
        ("disability", 1000 * 0.00223 * 1.0468**40, 150_000, {}),
        ("unemployment", 500 * 0.04 * 0.313, 30_000, {"deferment_months": 0, "benefit_years": 1}),
    ):
        new = claim(birth_date=born, onset_date=TODAY + DAY, cover=cover, **terms)
        estimate = claims * sum(claim_flows(new, TODAY, tariff)[1].values())
        assert list(found.loc[(cover, "35-44"), ["estimated_claims", "estimated_cost", "ratio"]]) == approx(
            [claims, estimate, estimate / cost]
        )
    assert np.isnan(found.loc[("disability", "45-54"), "estimated_cost"])

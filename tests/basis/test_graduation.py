"""The fitted basis against a known truth, a peer's likelihood, and real spells."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import ndtr
from statsmodels.sandbox.stats.runs import runstest_1samp

from incomerisk import TooLittleData, basis
from incomerisk.basis._smoothing import smooth_poisson
from incomerisk.study import load_study

approx = pytest.approx

PERIOD, DAYS = (date(2012, 1, 1), date(2019, 12, 31)), np.arange(4001)
FORCES = {
    "smooth": 0.0004 + 0.08 / (1 + DAYS[:-1] / 10) ** 1.15,
    "steps": np.select([DAYS[:-1] < end for end in (14, 30, 90, 365)], [0.06, 0.03, 0.012, 0.003], 0.0006),
}


def speed(age):
    return np.exp(-0.015 * (age - 42))


def lasting(kind, age, months):
    return np.exp(-speed(age) * np.interp(months * 30.4375, DAYS, np.r_[0, FORCES[kind].cumsum()]))


def spells(count, kind="smooth", seed=1, delays=(0, 0, 14, 30, 90), period_days=None, death=0.0):
    """Onsets at a constant rate from 2008, seen only if they outlast a delay."""
    random, end = np.random.default_rng(seed), np.datetime64(PERIOD[1])
    age, onset = random.integers(20, 65, count), np.datetime64("2008-01-01") + random.integers(0, 4383, count)
    days = np.interp(random.exponential(size=count) / speed(age), np.r_[0, FORCES[kind].cumsum()], DAYS)
    dies = random.exponential(365 / death, count) if death else np.full(count, np.inf)
    last = onset + np.ceil(np.minimum(np.minimum(days, dies), period_days or np.inf)).astype(int) - 1
    reason = np.select([last > end, dies < days, days >= DAYS[-1]], ["open", "died", "other"], "recovered")
    table = pd.DataFrame(
        {
            "birth_date": onset - ((age + 0.5) * 365.25).astype(int),
            "onset_date": onset,
            "entry_date": onset + random.choice(delays, count),
            "exit_date": np.where(last > end, np.datetime64("NaT"), last),
            "exit_reason": reason,
            "sex": random.choice(["male", "female"], count),
        }
    )
    return table[(last >= table["entry_date"]) & (table["entry_date"] <= end)]


@cache
def fitted(count, *arguments, **options):
    return basis.graduate(basis.spell_counts(spells(count, *arguments, **options), PERIOD), basis.kazo())


def gap(own, kind, age, month):
    paid = np.arange(max(month, 1) + 1, 61)
    truth = lasting(kind, age, paid) / lasting(kind, age, month) @ 1.03 ** ((month - paid) / 12)
    return (
        own.annuity("male", age, months=month, deferment_months=1, last_month=60, interest=0.03) / truth - 1
    )


@pytest.mark.parametrize("kind", FORCES)
def test_provisions_are_within_four_per_cent_of_the_truth(kind):
    fit = fitted(200_000, kind)
    gaps = [
        gap(fit.basis, kind, age, month) for age in (25, 35, 45, 55, 60) for month in (0, 1, 3, 6, 12, 24)
    ]
    assert np.abs(gaps).max() < 0.04
    assert fit.counts.spikes.empty
    assert basis.graduation_tests(fit)["p_value"].min() > 0.001


def test_the_estimation_error_is_the_spread_over_studies():
    gaps = [gap(fitted(8000, "smooth", seed).basis, "smooth", 45, 3) for seed in range(10)]
    drawn = [gap(own, "smooth", 45, 3) for own in fitted(8000, "smooth", 0).draws(100, 1)]
    assert 0.6 < np.std(gaps, ddof=1) / np.std(drawn) < 1.6


def test_without_smooth_terms_it_is_a_poisson_regression():
    random = np.random.default_rng(1)
    design, exposure = sm.add_constant(random.normal(size=(300, 2))), random.uniform(50, 100, 300)
    events = random.poisson(exposure * np.exp(design @ [-1, 0.3, -0.2])).astype(float)
    ours, peer = (
        smooth_poisson(design, [], events, exposure),
        sm.GLM(events, design, sm.families.Poisson(), exposure=exposure).fit(),
    )
    assert ours.coefficients == approx(peer.params, abs=1e-4)
    assert np.linalg.norm(ours.root, axis=1) == approx(peer.bse * np.sqrt(ours.dispersion), rel=1e-3)


def test_the_tests_of_deviations():
    deviations = np.random.default_rng(2).normal(size=80)
    found = basis.deviation_tests(deviations, 5, 1.96).set_index("test")["p_value"]
    assert found["cumulative deviation"] == approx(0.05, abs=1e-4)
    z = runstest_1samp(deviations, cutoff=0, correction=False)[0]
    assert found["runs"] == approx(ndtr(z), abs=0.05)
    for test, wrong in (
        ("chi-square", 2 * deviations),
        ("signs", deviations + 1),
        ("runs", np.sort(deviations)),
    ):
        assert basis.deviation_tests(wrong, 5, 0).set_index("test")["p_value"][test] < 1e-4 < found[test]


def test_a_benefit_period_coded_as_recovery_is_reported_and_not_fitted():
    table = spells(60_000)
    capped = spells(60_000, seed=2, period_days=730)
    fit = basis.graduate(basis.spell_counts(pd.concat([table, capped]), PERIOD), basis.kazo())
    assert fit.counts.spikes[["first_day", "last_day"]].to_numpy().tolist() == [[730, 730]]
    assert abs(gap(fit.basis, "smooth", 45, 12)) < 0.04


def test_dates_that_are_all_rounded_to_months_are_no_spikes():
    table = spells(30_000, delays=(0,))
    days = np.ceil((table["exit_date"] - table["onset_date"]).dt.days.add(1) / 30) * 30 - 1
    counts = basis.spell_counts(
        table.assign(exit_date=table["onset_date"] + pd.to_timedelta(days, "D")), PERIOD
    )
    assert counts.heaped
    assert counts.spikes.empty


def test_deaths_are_graduated_where_there_are_enough():
    many, none = fitted(60_000, death=0.05), fitted(200_000, "smooth")
    assert 12 * np.average(many.death.force, weights=many.exposure) == approx(0.05, rel=0.1)
    assert none.death.smooth is None
    assert none.death.level[0] < 0.1


def test_thin_data_leans_on_the_reference_and_a_late_table_starts_late():
    fit = fitted(3000, delays=(365,))
    assert fit.basis.curve.start == approx(365 / 30.4375)
    assert 0 < np.average(fit.recovery.credibility, weights=fit.exposure) < 1
    late, reference = (np.divide(*own.lasting("male", 30, [252, 240])) for own in (fit.basis, basis.kazo()))
    assert late == approx(reference)
    with pytest.raises(TooLittleData, match="50 recoveries"):
        fitted(60)


def test_incidence_counts_the_claims_that_ended_unseen():
    """The spells begin at a known rate, and over a quarter end before their delay does."""
    years = np.arange(1940, 2000)
    born = np.repeat(
        [np.datetime64(f"{year}-{month:02d}-15") for year in years for month in range(1, 13)], 170
    )
    census = pd.DataFrame(
        {"sex": "male", "birth_date": born, "start_date": np.datetime64("2000-01-01"), "end_date": pd.NaT}
    )
    table = spells(200_000).drop(columns="sex")
    onsets = basis.onsets_in_census(census, table, PERIOD, fitted(200_000, "smooth").basis)
    working = onsets.cells[onsets.cells["age"].between(20, 64)]
    assert working["actual"].sum() == approx(200_000 * (2922 - 90) / 4383, rel=0.01)
    assert onsets.days_cut == 90
    assert onsets.unseen > 0.25


def test_incidence_from_cells_recovers_its_curve():
    random, ages = np.random.default_rng(1), np.arange(22, 65, 5)
    cells = pd.concat(
        pd.DataFrame(
            {"year": 2020, "sex": sex, "age_group": [f"{age - 2}-{age + 2}" for age in ages], "exposure": 1e6}
        ).assign(actual=random.poisson(1e6 * level * 1.05**ages))
        for sex, level in (("male", 0.001), ("female", 0.0015))
    )
    rates = basis.graduate_incidence(basis.onsets_in_cells(cells), start=3).rates.query("25 <= age <= 60")
    assert rates["rate"].to_numpy() == approx(
        np.where(rates["sex"] == "male", 0.001, 0.0015) * 1.05 ** rates["age"], rel=0.02
    )
    assert set(rates["deferment_months"]) == {3}


def test_the_french_spells(shared):
    study = load_study(shared / "studies" / "fr-sick-leave")
    fit = basis.graduate(basis.spell_counts(study.tables["spells"], study.settings.observation), basis.kazo())
    assert fit.counts.spikes.iloc[0][:3].tolist() == [1095, 1096, 929]
    found = basis.against_kaplan_meier(fit, ["30-44", "45-54", "55-64"]).set_index(["age_group", "month"])
    assert found["kaplan_meier"]["45-54"][[0, 6]].tolist() == approx([103, 3283], abs=1)
    assert found["gap"].abs().max() < 0.1


def test_a_few_early_entrants_do_not_move_the_tables_start():
    late = pd.concat([spells(20_000, delays=(365,)), spells(8, seed=2, delays=(0,))], ignore_index=True)
    assert basis.spell_counts(late, PERIOD).months_seen[0] == approx(365 / 30.4375)


def test_one_age_speaks_for_its_neighbours():
    table = spells(4000)
    table["birth_date"] = table["onset_date"] - pd.Timedelta(days=round(40.5 * 365.25))
    fit = basis.graduate(basis.spell_counts(table, PERIOD), basis.kazo())
    assert fit.basis.lasting("male", 41, [12]) == approx(fit.basis.lasting("male", 40, [12]), rel=0.05)


@pytest.mark.parametrize(
    ("counted", "raised", "doubted"), [("seen", True, False), ("all", False, False), ("other", False, True)]
)
def test_cells_are_raised_only_if_they_count_the_spells_that_were_seen(counted, raised, doubted):
    table, everyone = spells(200_000), 200_000 * 365 / 4383
    actual = {"seen": (table["onset_date"].dt.year == 2015).sum(), "all": everyone, "other": 300}[counted]
    cells = pd.DataFrame(
        {"year": 2015, "sex": "all", "age_group": ["20-42", "43-64"], "exposure": 1e5, "actual": actual / 2}
    )
    onsets = basis.with_unseen(
        basis.onsets_in_cells(cells), cells, table, PERIOD, fitted(200_000, "smooth").basis
    )
    assert (onsets.unseen > 0, onsets.doubt > 0.3) == (raised, doubted)
    assert onsets.cells["actual"].sum() == approx(300 if doubted else everyone, rel=0.03)

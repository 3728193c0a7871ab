import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from real_data import us_disability
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA

from incomerisk.solvency import (
    Donor,
    History,
    blend,
    credibility,
    exceedance_rates,
    incidence_histories,
    incidence_shocks,
    limited_fluctuation,
    recovery_shocks,
    stressed_recovery,
)
from incomerisk.solvency._process import fit_process
from incomerisk.solvency._series_checks import ORDERS, compare_arma, sign_test_p, white_noise_p
from incomerisk.solvency._shocks import aggregate_incidence, aggregate_recovery, specific_shock

Z = stats.norm.ppf(0.995)


def history(rates, error=0.0):
    rates = np.asarray(rates, float)
    return History(np.arange(len(rates)), rates, np.full(len(rates), error), np.ones(len(rates)), rates)


def walk(seed, years=20, start=0.01, step=0.05):
    return start * np.exp(np.random.default_rng(seed).normal(0, step, years).cumsum())


def test_the_reference_shocks_of_us_disability(shared):
    shocks = incidence_shocks(incidence_histories(us_disability(shared)[0])).query("age_group == '50-54'")
    assert shocks["specific"].tolist() == pytest.approx([0.16078, 0.19140], abs=5e-6)
    assert shocks["year_1"].tolist() == shocks["specific"].tolist()


@pytest.mark.parametrize("weighted", [False, True])
def test_both_process_models_agree_with_statsmodels(weighted):
    rates, exposure = walk(1), np.linspace(1, 5, 20) if weighted else np.ones(20)
    changes = rates[1:] / rates[:-1] - 1
    ar1 = sm.WLS(changes[1:], sm.add_constant(changes[:-1]), exposure[2:] / exposure[2:].mean()).fit()
    logs = sm.WLS(np.diff(np.log(rates)), np.ones(19), exposure[1:] / exposure[1:].mean()).fit()
    expected = [np.sqrt(ar1.scale) / (1 + ar1.params @ [1, changes[-1]]), np.sqrt(np.expm1(logs.scale))]
    found = [
        fit_process(rates, model, exposure if weighted else None).variation()
        for model in ("ar1", "lognormal")
    ]
    assert found == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize(
    ("specific", "first", "later"),
    [(49, 42, 37), (9, 22, 17), (7, 21, 16), (86, 61, 56), (15, 25, 20), (14, 24, 19)],
)
def test_the_articles_blended_incidence_columns(specific, first, later):
    weight = credibility("incidence", 5)
    assert (blend(specific, 35, weight), blend(specific, 25, weight)) == pytest.approx(
        (first, later), abs=0.5
    )


@pytest.mark.parametrize(("specific", "final"), [(2, 11), (7, 14), (3, 11), (9, 15), (6, 13)])
def test_the_articles_blended_recovery_columns(specific, final):
    assert blend(specific, 20, credibility("recovery", 7)) == pytest.approx(final, abs=0.5)
    assert blend(specific, 20, credibility("recovery", 23)) == specific


def test_credibility_at_the_edges_of_its_tables():
    assert [credibility("incidence", years) for years in (2, 3, 12, 13)] == [0, 0.2, 0.95, 1]
    assert [credibility("recovery", years) for years in (4, 5, 14, 15)] == [0, 0.3, 0.95, 1]
    # 1,082 claims at 5% and 90% is the classical standard.
    assert limited_fluctuation(1082.2 / 4, deviation=0.05) == pytest.approx(0.5, abs=1e-4)


def test_rolling_windows_pool_sexes_and_stop_at_a_gap():
    cells = pd.DataFrame(
        {"year": [1, 3, 4, 5] * 2, "age_group": "40", "exposure": 500.0, "actual": [9.0, 1, 2, 6] * 2}
    )
    found = incidence_histories(cells, window_years=2)["40"]
    assert (found.rates.tolist(), found.length) == ([0.003, 0.008], 3)
    assert found.errors[-1] == pytest.approx(np.sqrt(0.008 * 0.992 / 2000))


@pytest.mark.parametrize(
    ("rates", "model", "reason"),
    [
        ([], "ar1", "too few are at risk"),
        ([0.01, 0.02], "lognormal", "degree of freedom"),
        ([0.01, 0.02, 0.01, 0.02], "ar1", "degree of freedom"),
        ([0.01, 0.0, 0.01, 0.02], "lognormal", "past rate is zero"),
        ([0.01, 0.02, 0.01, 0.0], "lognormal", "shocked is zero"),
        ([0.01, 0.02, 0.01, 0.02, 0.011, 0.2], "ar1", "expects a rate of zero or less"),
    ],
)
def test_where_nothing_can_be_estimated_the_standard_formula_stands(rates, model, reason):
    row = incidence_shocks({"40": history(rates)}).set_index("process_model").loc[model]
    assert (row["credibility"], row["year_1"], row["later"]) == (0, 0.35, 0.25)
    assert reason in row["reason"]


@pytest.mark.parametrize("model", ["ar1", "lognormal"])
def test_a_constant_rate_leaves_estimation_error_alone(model):
    assert specific_shock(history([0.01] * 9, 0.001), model, "incidence").specific == pytest.approx(Z / 10)


def test_the_50_percent_rule():
    assert stressed_recovery(np.array([0, 0.499, 0.5, 0.9, 1])) == pytest.approx([0, 0.3992, 0.4, 0.88, 1])
    assert stressed_recovery(np.array([0.3, 0.6]), 3.0).tolist() == [0, 0]
    rates = walk(2, start=0.2)
    down, up = (recovery_shocks({("40", 1): history(series, 0.01)}).iloc[0] for series in (rates, 1 - rates))
    assert (down["shocked"], up["shocked"]) == ("recovery", "non_recovery")
    assert up["final"] == pytest.approx(down["final"])
    assert 1 - up["stressed_rate"] == pytest.approx(rates[-1] * (1 + up["final"]))


def test_a_borrower_takes_the_donors_variation_and_history_but_keeps_its_own_error():
    own, lent = history([0.04], 0.002), history(walk(3))
    shock = specific_shock(own, "lognormal", "incidence", donor=Donor(lent, "other", 1.5))
    variation = specific_shock(lent, "lognormal", "incidence").specific / Z
    assert (shock.specific, shock.credibility) == pytest.approx((Z * np.hypot(1.5 * variation, 0.05), 1))


def test_segments_add_without_diversification():
    parts = pd.DataFrame(
        {"g": 1, "rate": [0.01, 0.03], "exposure": 1000.0, "year_1": [0.4, 0.2], "later": 0.1}
    )
    assert aggregate_incidence(parts, ["g"])["year_1"][0] == pytest.approx((4 + 6) / 40)
    parts = pd.DataFrame(
        {"g": 1, "exposure": [1.0, 3.0], "recovery_rate": [0.8, 0.2], "stressed_rate": [0.76, 0.16]}
    )
    assert aggregate_recovery(parts, ["g"])["final"][0] == pytest.approx(0.04 / 0.35)


@pytest.mark.parametrize("model", ["ar1", "lognormal"])
def test_the_interval_covers_the_true_shock_95_times_in_100(model):
    shocks = [specific_shock(history(walk(seed, 10)), model, "incidence") for seed in range(1000)]
    assert np.mean([shock.low < Z * 0.05 < shock.high for shock in shocks]) == pytest.approx(0.95, abs=0.02)


def test_exceedance_without_sampling_noise_follows_students_t():
    table = exceedance_rates(volatility=1e-3, momentum=0, claims=np.inf, histories=[4, 12], trials=200_000)
    for row in table.query("process_model == 'lognormal'").itertuples():
        assert row.specific == pytest.approx(stats.t.sf(Z, row.history_years - 2), abs=4 * row.se)


def test_the_series_checks_find_what_was_planted():
    random = np.random.default_rng(4)
    changes = sm.tsa.ArmaProcess([1, 0, -0.8]).generate_sample(
        200, scale=0.01, distrvs=random.standard_normal
    )
    rates = np.cumprod(1 + changes)
    assert compare_arma(rates).set_index("order")["aic"].idxmin() == "AR(2)"
    assert compare_arma(rates)["sigma"][2] == pytest.approx(0.01, rel=0.15)
    assert white_noise_p(rates) < 1e-6 < 0.01 < white_noise_p(walk(4, 200))
    noise = pd.DataFrame(random.normal(0, 0.1, (60, 200)))
    assert (sign_test_p(np.exp(noise)) < 0.05).mean() < 0.08
    assert (sign_test_p(np.exp(noise.cumsum())) < 0.05).mean() > 0.95


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(4))
def test_arma_fits_are_statsmodels_from_its_best_start(seed):
    rates = walk(seed, 9 + 4 * seed) * np.random.default_rng(9 + seed).lognormal(0, 0.03 * seed, 9 + 4 * seed)
    changes = rates[1:] / rates[:-1] - 1
    for (p, q), ours in zip(ORDERS.values(), compare_arma(rates).itertuples(), strict=True):
        model = ARIMA(changes / changes.std(), order=(p, 0, q), trend="c", concentrate_scale=True)
        starts = [None, *([0, ar, ma] for ar in (-0.6, 0.6) for ma in (-0.9, 0.9) if p and q)]
        best = min((model.fit(start, cov_type="none") for start in starts), key=lambda fit: fit.aic)
        assert ours.aic == pytest.approx(best.aic + 2 * len(changes) * np.log(changes.std()), abs=0.01)
        assert ours.sigma == pytest.approx(changes.std() * np.sqrt(best.scale), rel=0.02)

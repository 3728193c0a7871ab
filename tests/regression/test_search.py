import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from made_up import generated
from real_data import us_disability

from incomerisk import InputError
from incomerisk.experience import Economy
from incomerisk.regression import diagnose, fit_model, regression_sample, search_models
from incomerisk.regression._candidates import admissible_sets
from incomerisk.regression._terms import check_terms

PAPER_TERMS = ["unemployment", "bci_lag", "cci_change", "year"]


def plain_bic(sample, response, terms):
    """The readable reference for the search: one statsmodels fit."""
    design = sample.design(terms)
    slopes = design.iloc[:, 1:]
    design = np.column_stack([design["intercept"], (slopes - slopes.mean()) / slopes.std()])
    bic = sm.WLS(sample.response(response), design, weights=sample.cells["weight"]).fit(method="qr").bic
    return bic + (2 * sample.response("log").sum() if response == "log" else 0)


def test_the_papers_terms_on_us_disability(shared):
    cells, economy, _ = us_disability(shared)
    fit = fit_model(regression_sample(cells, economy), "log", PAPER_TERMS)
    assert (len(fit.cells), fit.r2) == (102, pytest.approx(0.57654, abs=5e-6))
    expected = [21.545458, 8.217967, 0.017616, -1.882527, -0.011816]
    assert fit.coefficients["estimate"].tolist() == pytest.approx(expected, abs=5e-7)
    assert fit.coefficients["se"][1] == pytest.approx(0.741562, abs=5e-7)


def test_the_search_on_us_disability(shared):
    search = search_models(regression_sample(*us_disability(shared)[:2]))
    usable = search.ranking[search.ranking["projectable"]]
    assert (len(usable), usable["bic"].iloc[0]) == (316, pytest.approx(-217.2928, abs=5e-5))
    assert search.best == ("ratio", ("bci", "cci", "gdp"))
    assert search.ranking["terms"][0] == "year_effects"


@pytest.mark.parametrize("twin_noise", [1.0, 1e-5])
def test_every_bic_is_that_of_statsmodels_even_with_nearly_collinear_terms(twin_noise):
    cells, _, economy = generated(2)
    yearly = economy.yearly[["unemployment", "bci"]].copy()
    yearly["twin"] = yearly["bci"] + np.random.default_rng(0).normal(0, twin_noise, len(yearly))
    sample = regression_sample(cells, Economy(yearly, economy.by_group))
    ranking = search_models(sample, threshold=1.0).ranking.iloc[::3]
    assert {"bci", "twin"} in [set(terms) & {"bci", "twin"} for terms in ranking["term_list"]]
    expected = [plain_bic(sample, row.response, row.term_list) for row in ranking.itertuples()]
    assert ranking["bic"].tolist() == pytest.approx(expected, abs=1e-8, rel=0)


@pytest.mark.parametrize("threshold", [0.2, 0.4, 0.9])
def test_the_screen_keeps_exactly_what_brute_force_keeps(threshold):
    cells, _, economy = generated(3)
    sample = regression_sample(cells, economy)
    size = sample.values.corr().abs()
    options = [(None, name, f"{name}_lag", f"{name}_change") for name in economy.names]
    sets = {tuple(filter(None, choice)) for choice in itertools.product(*options)}
    kept = {
        terms for terms in sets if all(size[a][b] < threshold for a, b in itertools.combinations(terms, 2))
    }
    assert sorted(admissible_sets(sample, threshold)) == sorted(kept)


def test_year_effects_are_never_ranked_with_a_national_indicator():
    cells, _, economy = generated(1)
    ranking = search_models(regression_sample(cells, economy)).ranking
    absorbed = ranking[~ranking["projectable"]]
    assert len(absorbed) == 8
    assert not absorbed["terms"].str.contains("bci|cci|gdp").any()


def test_an_indicators_unit_does_not_change_the_ranking():
    cells, _, economy = generated(1)
    huge = Economy(economy.yearly.assign(gdp=economy.yearly["gdp"] * 1e9), economy.by_group)
    first, second = (regression_sample(cells, e) for e in (economy, huge))
    assert search_models(first).ranking["bic"].tolist() == pytest.approx(
        search_models(second).ranking["bic"].tolist()
    )
    assert fit_model(first, "log", ["gdp"]).bic == pytest.approx(fit_model(second, "log", ["gdp"]).bic)


def test_dropped_cells_are_listed_with_their_reason():
    cells, _, economy = generated(1)
    cells = cells.copy()
    cells.loc[20, "actual"] = 0
    cells.loc[21, ["exposure", "actual", "expected"]] = 0
    sample = regression_sample(cells, Economy(economy.yearly.loc[2004:]))
    assert sample.dropped["reason"].value_counts().to_dict() == {
        "no value of unemployment_lag": 16,
        "no claims, so log(A/E) is undefined": 1,
        "no exposure": 1,
    }
    assert len(sample.cells) == len(cells) - 18


@pytest.mark.parametrize(
    ("terms", "message"), [(["bci_lagg"], "Did you mean 'bci_lag'"), (["bci", "bci_lag"], "one form only")]
)
def test_bad_terms_are_named(terms, message):
    with pytest.raises(InputError, match=message):
        check_terms(terms, generated(1)[2])


def test_more_national_terms_than_years_are_refused():
    cells, _, economy = generated(1)
    with pytest.raises(InputError, match="cannot be estimated"):
        fit_model(regression_sample(cells[cells["year"] < 2006], economy), "log", ["bci", "year"])


def test_residual_measures_match_statsmodels():
    cells, _, economy = generated(1)
    sample = regression_sample(cells, economy)
    fit, root = fit_model(sample, "log", PAPER_TERMS), np.sqrt(sample.cells["weight"])
    influence = (
        sm.OLS(sample.response("log") * root, sample.design(PAPER_TERMS).mul(root, axis=0))
        .fit()
        .get_influence()
    )
    assert fit.cells["studentised"].to_numpy() == pytest.approx(
        influence.resid_studentized_internal, abs=1e-6
    )
    assert fit.cells["cooks_distance"].to_numpy() == pytest.approx(
        np.asarray(influence.cooks_distance[0]), abs=1e-6
    )


@pytest.mark.parametrize(("key", "test"), [("year", "F between years"), ("age_group", "F between groups")])
def test_diagnostics_find_a_planted_effect(key, test):
    cells, _, economy = generated(1)
    planted = np.where(pd.factorize(cells[key])[0] % 2, 1.3, 1.0)
    fit = fit_model(
        regression_sample(cells.assign(actual=cells["actual"] * planted), economy), "log", PAPER_TERMS
    )
    assert diagnose(fit).set_index("test")["p"][test] < 1e-6

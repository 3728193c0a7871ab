import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from made_up import generated
from trials import Trial

from incomerisk._errors import TooLittleData
from incomerisk.experience import Economy
from incomerisk.regression import fit_model, regression_sample, search_models
from incomerisk.regression._by_year import YearSearch, as_known, cell_dispersion, yearly_sample
from incomerisk.regression._choice import Choice, held_out_years
from incomerisk.synthetic import TRUE_INCEPTIONS

TERMS = ["unemployment", "bci_lag", "year"]


@pytest.mark.parametrize("size", [0.01, 1])
def test_the_fit_is_statsmodels_poisson_on_the_cells_zeros_included(size):
    cells, _, economy = generated(1, size=size)
    design = regression_sample(cells, Economy(economy.yearly), keep_zeros=True).design(TERMS)
    reference = sm.GLM(cells["actual"], design, sm.families.Poisson(), exposure=cells["expected"]).fit(
        tol=1e-12
    )
    assert Choice(TERMS).recommended(cells, economy).coefficients["estimate"].tolist() == pytest.approx(
        reference.params.tolist()
    )


def test_the_errors_are_cr2_worked_on_the_cells():
    cells, _, economy = generated(1)
    fit = Choice(TERMS).recommended(cells, economy)
    mean = cells["expected"].to_numpy() * fit.model.ratio(cells, Economy(economy.yearly))
    design = regression_sample(cells, Economy(economy.yearly)).design(TERMS)
    design = (design - [0, 0, 100, 2010]).to_numpy() * np.sqrt(mean)[:, None]
    bread, residual, meat = (
        np.linalg.inv(design.T @ design),
        (cells["actual"].to_numpy() - mean) / np.sqrt(mean),
        0,
    )
    for rows in cells.groupby("year").indices.values():
        values, vectors = np.linalg.eigh(np.eye(len(rows)) - design[rows] @ bread @ design[rows].T)
        score = design[rows].T @ (vectors / np.sqrt(values)) @ vectors.T @ residual[rows]
        meat += np.outer(score, score)
    assert fit.coefficients["se"][1:].tolist() == pytest.approx(
        np.sqrt(np.diag(bread @ meat @ bread))[1:].tolist()
    )


def test_intervals_cover_on_13_years_where_the_published_ones_do_not():
    trial = Trial(TRUE_INCEPTIONS, claim_years=13, size=30)
    assert 0.92 < np.mean([trial.coefficients_covered(seed) for seed in range(80)]) < 0.995
    fits = []
    for seed in range(40):
        book, markets = trial.generate(seed)
        sample = regression_sample(
            book.cells["inceptions"], Economy(markets.yearly), terms=TRUE_INCEPTIONS.terms
        )
        fits.append(fit_model(sample, "log", TRUE_INCEPTIONS.terms).coefficients.iloc[2])
    assert np.mean([abs(row["estimate"] - 0.0395) < 1.96 * row["se"] for row in fits]) < 0.7


def test_yearly_shocks_alone_fool_the_published_search_and_seldom_the_recommended_one():
    cells, _, economy = generated(1)
    random, fooled = np.random.default_rng(0), []
    for _ in range(30):
        shocked = cells.assign(
            actual=random.poisson(50 * cells["expected"] * np.repeat(random.lognormal(0, 0.05, 13), 16)) / 50
        )
        shocked[["actual", "expected"]] *= 50
        fooled.append(
            [
                bool(search_models(regression_sample(shocked, economy)).best[1]),
                bool(Choice().recommended(shocked, economy).model.terms),
            ]
        )
    published, recommended = np.mean(fooled, axis=0)
    assert published > 0.9 > 0.4 > recommended


def test_the_bootstrap_keeps_choosing_a_strong_term():
    book, markets = Trial(claim_years=25).generate(1)
    shares = YearSearch(yearly_sample(book.cells["inceptions"], Economy(markets.yearly))).selection_shares(
        resamples=50
    )
    assert shares["unemployment"] > 0.9 > shares.drop("unemployment").max()


def test_held_out_years_favour_a_true_model_over_the_basis():
    book, markets = Trial(claim_years=20).generate(2)
    table = held_out_years(book.cells["inceptions"], Economy(markets.yearly), Choice(["unemployment"]))
    errors = table[["basis", "published", "recommended"]].sub(table["actual"], axis=0).abs().mean()
    assert len(table) == 15
    assert errors["basis"] > 2 * errors[1:].max()


def test_the_quick_published_fit_is_the_reported_one():
    cells, _, economy = generated(1)
    sample = regression_sample(cells, economy)
    assert Choice().published(cells, economy).coefficients == pytest.approx(
        fit_model(sample, *search_models(sample).best).model.coefficients
    )


def test_pooled_rates_are_made_again_from_the_past():
    cells = pd.DataFrame(
        {
            "year": [1, 2],
            "sex": "all",
            "age_group": "40",
            "exposure": 100.0,
            "actual": [1.0, 9.0],
            "expected": 5.0,
            "pooled": True,
        }
    )
    assert as_known(cells, 1)["expected"].tolist() == [1, 1]


def test_cell_noise_is_measured_apart_from_years_and_groups():
    cells, random = generated(1, claim_years=(1980, 2019))[0], np.random.default_rng(0)
    mean = (
        cells["expected"]
        * np.repeat(random.lognormal(0, 0.2, 40), 16)
        * np.tile(random.lognormal(0, 0.2, 16), 40)
    )
    assert cell_dispersion(cells.assign(actual=4.0 * random.poisson(mean / 4))) == pytest.approx(4, rel=0.15)


def test_four_years_are_too_few():
    cells, _, economy = generated(1)
    with pytest.raises(TooLittleData, match="5 claim years"):
        Choice().recommended(cells[cells["year"] < 2008], economy)

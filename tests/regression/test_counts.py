import numpy as np
import pytest
import statsmodels.api as sm
from made_up import generated

from incomerisk.regression import fit_count_model, rank_count_models, regression_sample


@pytest.mark.parametrize("size", [0.02, 1, 500])
def test_the_ranking_agrees_with_the_statsmodels_fits(size):
    cells, _, economy = generated(4, size=size)
    sample = regression_sample(cells, economy, keep_zeros=True)
    for row in rank_count_models(sample).iloc[::60].itertuples():
        assert row.bic == pytest.approx(fit_count_model(sample, row.family, row.term_list).bic, abs=1e-3)


def test_alpha_is_the_joint_maximum_likelihood_estimate():
    cells, _, economy = generated(4)
    random = np.random.default_rng(1)
    cells = cells.assign(
        actual=random.poisson(cells["expected"] * random.gamma(10, 0.1, len(cells))).astype(float)
    )
    sample = regression_sample(cells, economy, keep_zeros=True)
    reference = sm.NegativeBinomial(
        cells["actual"], sample.design(["unemployment"]), exposure=cells["expected"]
    )
    expected = reference.fit(disp=0, maxiter=500, gtol=1e-8).params.tolist()
    fit = fit_count_model(sample, "negative_binomial", ["unemployment"])
    assert [*fit.model.coefficients.values(), fit.alpha] == pytest.approx(expected, rel=1e-3)

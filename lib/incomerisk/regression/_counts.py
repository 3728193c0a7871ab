"""Poisson and negative binomial models of the claim counts.

Both have mean ``E exp(x'b)``. The negative binomial's variance is ``mean + alpha mean**2``. Their
likelihoods are of counts, so their BICs do not compare with those of the least-squares models.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import betaln, gammaln, xlogy

from incomerisk._errors import InputError
from incomerisk._names import TREND
from incomerisk._types import Floats
from incomerisk._wording import joined
from incomerisk.regression._candidates import admissible_sets
from incomerisk.regression._least_squares import by_size, subset_rss
from incomerisk.regression._model import Model, require_estimable
from incomerisk.regression._sample import Sample

Family = Literal["poisson", "negative_binomial"]
_LOG_ALPHA = (np.log(1e-8), np.log(50.0))


@dataclass(frozen=True)
class CountFit:
    """A Poisson or negative binomial model with its statistics."""

    family: Family
    model: Model
    coefficients: pd.DataFrame
    alpha: float
    dispersion: float
    """Pearson's chi-squared per degree of freedom: near 1 if the family's variance is right."""
    bic: float


def _log_likelihood(actual: Floats, mean: Floats, alpha: Floats | None) -> Floats:
    if alpha is None:
        return np.asarray((xlogy(actual, mean) - mean - gammaln(actual + 1)).sum(axis=-1))
    size = 1 / alpha[:, None]
    # The beta function avoids the cancellation of two huge log-gammas near the Poisson limit.
    ways = -betaln(size, actual + 1) - np.log(size + actual)
    return np.asarray(
        (ways + xlogy(actual, mean / (size + mean)) - size * np.log1p(mean / size)).sum(axis=-1)
    )


def _means(designs: Floats, actual: Floats, expected: Floats, alpha: Floats, start: Floats) -> Floats:
    """Fitted means of a stack of orthonormal designs, by iteratively reweighted least squares."""
    mean = start
    for _ in range(60):
        weighted = designs * (mean / (1 + alpha[:, None] * mean))[:, :, None]
        working = np.log(mean / expected) + (actual - mean) / mean
        gram = weighted.transpose(0, 2, 1) @ designs + 1e-12 * np.eye(designs.shape[2])
        slopes = np.linalg.solve(gram, weighted.transpose(0, 2, 1) @ working[:, :, None])
        mean, last = expected * np.exp(np.clip((designs @ slopes)[:, :, 0], -25, 25)), mean
        if np.abs(mean / last - 1).max() < 1e-9:
            break
    return mean


def _best_alpha(actual: Floats, mean: Floats, log_alpha: Floats) -> Floats:
    """A few damped Newton steps in log(alpha), the means held fixed."""
    step = 1e-2
    for _ in range(3):
        below, at, above = (_log_likelihood(actual, mean, np.exp(log_alpha + d)) for d in (-step, 0, step))
        slope, bend = (above - below) / (2 * step), (above - 2 * at + below) / step**2
        move = np.where(bend < 0, -slope / np.minimum(bend, -1e-300), np.sign(slope))
        log_alpha = np.clip(log_alpha + np.clip(move, -2, 2), *_LOG_ALPHA)
        # What Newton's method leaves is about the square of its last move.
        if np.abs(move).max() < step:
            break
    return log_alpha


def _likelihoods(designs: Floats, actual: Floats, expected: Floats) -> tuple[Floats, Floats, Floats]:
    """Poisson and negative binomial log-likelihoods at their maxima, and alpha."""
    designs = np.linalg.qr(designs)[0]
    start = np.tile((actual + expected * actual.sum() / expected.sum()) / 2, (len(designs), 1))
    mean = _means(designs, actual, expected, np.zeros(len(designs)), start)
    poisson = _log_likelihood(actual, mean, None)
    moments = ((actual - mean) ** 2 - mean).sum(axis=1) / (mean**2).sum(axis=1)
    log_alpha = np.log(np.clip(moments, 1e-2 / actual.mean(), 10))
    best = np.full(len(designs), -np.inf)
    for _ in range(30):
        log_alpha = _best_alpha(actual, mean, log_alpha)
        mean = _means(designs, actual, expected, np.exp(log_alpha), mean)
        best, last = _log_likelihood(actual, mean, np.exp(log_alpha)), best
        if np.abs(best - last).max() < 1e-5:
            break
    return poisson, np.maximum(best, poisson), np.where(best > poisson + 1e-6, np.exp(log_alpha), 0.0)


def rank_count_models(
    sample: Sample, *, threshold: float = 0.4, sets: Sequence[tuple[str, ...]] | None = None
) -> pd.DataFrame:
    """Rank both families by BIC over the admissible models that can be projected, or over ``sets``.

    The models are those of equation (2.3).
    """
    if sets is None:
        economic = admissible_sets(sample, threshold)
        sets = [*economic, *((*terms, TREND) for terms in economic)]
    actual, expected = (sample.cells[column].to_numpy(float) for column in ("actual", "expected"))
    if actual.sum() <= 0:
        raise InputError("No cell has a claim, so no model can be fitted.")
    n, values = len(actual), sample.values.to_numpy(float)
    subsets = [[list(sample.values.columns).index(name) for name in terms] for terms in sets]
    rss = subset_rss(values, actual[:, None], np.ones(n), np.zeros(n, np.int64), subsets)[:, 0]
    usable = [
        place for place, subset in enumerate(subsets) if np.isfinite(rss[place]) and len(subset) + 1 < n
    ]
    rows = []
    for places, chosen in by_size([subsets[place] for place in usable], max(1, 100_000 // n)):
        designs = np.concatenate([np.ones((len(places), n, 1)), values.T[chosen].transpose(0, 2, 1)], axis=2)
        k = designs.shape[2]
        for place, poisson, negative, alpha in zip(
            places, *_likelihoods(designs, actual, expected), strict=True
        ):
            terms = sets[usable[place]]
            rows.append(("poisson", joined(terms), n, k * np.log(n) - 2 * poisson, 0.0, terms))
            rows.append(
                ("negative_binomial", joined(terms), n, (k + 1) * np.log(n) - 2 * negative, alpha, terms)
            )
    ranking = pd.DataFrame(rows, columns=["family", "terms", "n", "bic", "alpha", "term_list"])
    return ranking.sort_values("bic", kind="stable", ignore_index=True)


def fit_count_model(sample: Sample, family: Family, terms: Sequence[str]) -> CountFit:
    """Fit one count model with statsmodels. Standard errors take the estimate of alpha as known.

    The model is equation (2.3).
    """
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    require_estimable(sample, terms)
    alpha = 0.0
    if family == "negative_binomial":
        alpha = float(rank_count_models(sample, sets=[tuple(terms)])["alpha"].max())
    design = sample.design(terms)
    scale = design.abs().max().to_numpy()
    distribution = families.NegativeBinomial(alpha=alpha) if alpha else families.Poisson()
    with warnings.catch_warnings():
        # A fit that matches every count is reported through its dispersion of zero.
        warnings.filterwarnings("ignore", "Perfect separation")
        result = GLM(
            sample.cells["actual"].to_numpy(float),
            design.to_numpy() / scale,
            distribution,
            offset=np.log(sample.cells["expected"].to_numpy(float)),
        ).fit(tol=1e-10)
    coefficients = pd.DataFrame(
        {
            "term": design.columns,
            "estimate": result.params / scale,
            "se": result.bse / scale,
            "p": result.pvalues,
        }
    )
    parameters = design.shape[1] + (family == "negative_binomial")
    return CountFit(
        family,
        Model("log", dict(zip(design.columns, coefficients["estimate"].tolist(), strict=True))),
        coefficients,
        alpha,
        float(result.pearson_chi2 / result.df_resid),
        float(parameters * np.log(len(design)) - 2 * result.llf),
    )


def best_count_models(sample: Sample, ranking: pd.DataFrame) -> list[CountFit]:
    """Fit each family's best model in a ranking of :func:`rank_count_models`, the better family first."""
    best = ranking.drop_duplicates("family")
    return [fit_count_model(sample, *pair) for pair in zip(best["family"], best["term_list"], strict=True)]

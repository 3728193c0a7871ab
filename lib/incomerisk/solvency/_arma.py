"""Exact Gaussian maximum likelihood for ARMA models up to order (2, 1).

A study has dozens of short series, on which statsmodels' Kalman filter spends its time setting up. Here the
mean and the error variance have closed forms, and each peak on a grid of the other parameters is climbed.
"""

import itertools

import numpy as np
from scipy.linalg import lapack
from scipy.ndimage import generate_binary_structure, minimum_filter
from scipy.optimize import minimize

from incomerisk._types import Floats

_EDGE = 0.9999
"""Partial autocorrelations stay inside this, which keeps a model stationary and invertible."""
_GRID = (-0.99, -0.8, -0.4, 0.0, 0.4, 0.8, 0.99)


def _autocovariances(first: float, second: float, moving: float, count: int) -> Floats:
    """For errors of variance one, from the autoregression's two partial autocorrelations."""
    correlations = [1.0, first]
    for _ in range(count - 1):
        correlations.append(first * (1 - second) * correlations[-1] + second * correlations[-2])
    own = np.array([first, *correlations]) / ((1 - first**2) * (1 - second**2))
    return np.asarray((1 + moving**2) * own[1:-1] + moving * (own[:-2] + own[2:]))


def fit_arma(values: Floats, p: int, q: int) -> tuple[float, float]:
    """The AIC, which counts the mean and the variance, and the errors' standard deviation."""
    count = len(values)
    lags = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    columns = np.column_stack([np.ones(count), values])

    def profile(shape: Floats) -> tuple[float, float]:
        """Minus twice the log-likelihood, and the variance."""
        first, second = [*shape[:p], 0.0, 0.0][:2]
        root, singular = lapack.dpotrf(_autocovariances(first, second, shape[p] if q else 0.0, count)[lags])
        if singular:
            return float(np.finfo(np.float32).max), np.nan
        ones, whitened = lapack.dtrtrs(root, columns, trans=1)[0].T
        errors = whitened - ones * (ones @ whitened) / (ones @ ones)
        variance = errors @ errors / count
        return count * (np.log(2 * np.pi * variance) + 1) + 2 * np.log(root.diagonal()).sum(), variance

    def deviance(shape: Floats) -> float:
        return profile(shape)[0]

    grid = np.array(list(itertools.product(_GRID, repeat=p + q)))
    heights = np.reshape([deviance(shape) for shape in grid], (len(_GRID),) * (p + q))
    best = grid[0]
    if p + q:
        # With a moving average, a short series often has several peaks.
        starts = grid[
            (heights == minimum_filter(heights, footprint=generate_binary_structure(p + q, 1))).ravel()
        ]
        bounds = [(-_EDGE, _EDGE)] * (p + q)
        climbs = [minimize(deviance, start, method="L-BFGS-B", bounds=bounds) for start in starts]
        best = min(climbs, key=lambda climb: climb.fun).x
    least, variance = profile(best)
    return float(least + 2 * (p + q + 2)), float(np.sqrt(variance))

"""How often next year's rate really exceeds the 99.5% shock."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from incomerisk._random import stream
from incomerisk.solvency._credibility import credibility
from incomerisk.solvency._process import PROCESS_MODELS, degrees_of_freedom, fit_process
from incomerisk.solvency._shocks import QUANTILE
from incomerisk.solvency._standard_shocks import INCIDENCE_FIRST_YEAR


def exceedance_rates(
    *,
    volatility: float,
    momentum: float,
    claims: float,
    histories: Sequence[int] = (3, 5, 7, 10, 13, 17, 25),
    trials: int = 40_000,
    seed: int = 1,
) -> pd.DataFrame:
    """Calibrate on simulated histories, and count the times that the following year breaks the shock.

    Under the truth ``lognormal`` the log rate is a random walk with steps of ``volatility``. Under ``ar1``
    each step also carries ``momentum`` of the last. Counts are Poisson, about ``claims`` in the last year;
    with ``claims`` infinite the rates are seen exactly. Where no shock can be estimated, the standard stands.

    The shock tested is equation (6.5).
    """
    random, rows = stream(seed, "exceedance"), []
    for truth, carried in (("lognormal", 0.0), ("ar1", momentum)):
        steps = random.normal(0, volatility, (trials, max(histories) + 1))
        steps[:, 0] /= np.sqrt(1 - carried**2)
        for year in range(1, steps.shape[1]):
            steps[:, year] += carried * steps[:, year - 1]
        path = steps.cumsum(axis=1)
        seen = np.exp(path - path[:, -2:-1])
        if np.isfinite(claims):
            seen = random.poisson(np.minimum(claims * seen, 1e15)) / claims
        for years in histories:
            past = seen[:, -1 - years : -1]
            usable = (past > 0).all(axis=1)
            past = np.where(usable[:, None], past, 1.0)
            for model in (model for model in PROCESS_MODELS if degrees_of_freedom(model, years) > 0):
                specific = QUANTILE * np.sqrt(
                    fit_process(past, model).variation() ** 2 + 1 / (claims * past[:, -1])
                )
                specific = np.where(usable & np.isfinite(specific), specific, INCIDENCE_FIRST_YEAR)
                weight = credibility("incidence", years)
                shocks = (specific, weight * specific + (1 - weight) * INCIDENCE_FIRST_YEAR)
                broken = [float((seen[:, -1] > seen[:, -2] * (1 + shock)).mean()) for shock in shocks]
                rows.append(
                    (truth, model, years, broken[0], np.sqrt(broken[0] * (1 - broken[0]) / trials), broken[1])
                )
    return pd.DataFrame(
        rows, columns=["truth", "process_model", "history_years", "specific", "se", "blended"]
    )

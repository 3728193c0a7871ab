"""A fitted model of A/E, and its fit by weighted least squares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._names import INTERCEPT, YEAR_EFFECTS
from incomerisk._types import Floats
from incomerisk.experience import Economy
from incomerisk.regression._least_squares import subset_rss
from incomerisk.regression._sample import Sample
from incomerisk.regression._terms import Response, term_values


@dataclass(frozen=True)
class Model:
    """All that a projection needs: ``Model("log", {"intercept": -0.2, "unemployment": 3.3})``."""

    response: Response
    coefficients: Mapping[str, float]

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(name for name in self.coefficients if name != INTERCEPT)

    def predictor(self, cells: pd.DataFrame, economy: Economy) -> Floats:
        """The fitted response for each year, sex and age band of ``cells``."""
        values = term_values(cells, economy, self.terms)
        for name in self.terms:
            if values[name].isna().any():
                years = sorted({int(year) for year in cells["year"][values[name].isna()]})
                raise InputError(f"The model needs {name} in {years}, and the indicators do not give it.")
        slopes = np.array([self.coefficients[name] for name in self.terms])
        return np.asarray(self.coefficients[INTERCEPT] + values.to_numpy(float) @ slopes, float)

    def ratio(self, cells: pd.DataFrame, economy: Economy) -> Floats:
        """The fitted A/E."""
        predictor = self.predictor(cells, economy)
        return np.exp(predictor) if self.response == "log" else predictor


@dataclass(frozen=True)
class Fit:
    """A least-squares model with its statistics."""

    model: Model
    coefficients: pd.DataFrame
    """term, estimate, se, t and p, treating cells as independent."""
    cells: pd.DataFrame
    """The sample, with observed, fitted, residual, studentised and cooks_distance."""
    r2: float
    f: float
    bic: float
    """On the scale of A/E, whichever the response."""
    response_sd: float
    """The sample standard deviation of the response."""


def require_estimable(sample: Sample, terms: Sequence[str]) -> None:
    design = sample.matrix(terms)[:, 1:]
    n, k = design.shape
    ones = np.ones(n)
    rss = subset_rss(design, ones[:, None], ones, np.zeros(n, np.int64), [list(range(k))])
    if n <= k + 1 or np.isnan(rss).any():
        raise InputError(
            f"The terms {list(terms)} cannot be estimated on {n} cells in {sample.cells['year'].nunique()}"
            " years: there are too few, or one term is constant or a combination of the others. Use fewer"
            " terms."
        )


def fit_model(sample: Sample, response: Response, terms: Sequence[str]) -> Fit:
    """Fit one model with statsmodels, weighting each cell by its share of its year's exposure.

    ``fit_model(sample, "log", ["unemployment", "year"])``: a coefficient of 3.3 on unemployment means
    that one more point of it raises claims by exp(0.033) - 1.

    The model is equation (2.1).
    """
    from statsmodels.regression.linear_model import WLS

    if YEAR_EFFECTS in terms:
        raise InputError("Year effects cannot be projected, so such a model can be ranked but not used.")
    require_estimable(sample, terms)
    observed, design = sample.response(response), sample.design(terms)
    weights = sample.cells["weight"].to_numpy(float)
    # Scaled columns keep the solver accurate when an indicator is measured in billions.
    scale = design.abs().max().to_numpy()
    result = WLS(observed, design.to_numpy() / scale, weights=weights).fit(method="qr")
    leverage = (np.linalg.qr(result.model.wexog)[0] ** 2).sum(axis=1)
    room = np.where(leverage < 1 - 1e-9, 1 - leverage, np.inf)
    studentised = result.wresid / np.sqrt(max(result.scale, 1e-30) * room)
    coefficients = pd.DataFrame(
        {
            "term": design.columns,
            "estimate": result.params / scale,
            "se": result.bse / scale,
            "t": result.tvalues,
            "p": result.pvalues,
        }
    )
    return Fit(
        Model(response, dict(zip(design.columns, coefficients["estimate"].tolist(), strict=True))),
        coefficients,
        sample.cells.assign(
            observed=observed,
            fitted=result.fittedvalues,
            residual=result.resid,
            studentised=studentised,
            cooks_distance=studentised**2 * leverage / (room * design.shape[1]),
        ),
        r2=float(result.rsquared) if terms else 0.0,
        f=float(result.fvalue) if terms else np.nan,
        bic=float(result.bic + (2 * observed.sum() if response == "log" else 0.0)),
        response_sd=float(np.std(observed, ddof=1)),
    )

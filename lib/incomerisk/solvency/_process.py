"""Process error: how much a rate moves from one window to the next.

``ar1`` regresses the relative change W on its last value, ``W[t] = a + b W[t-1] + s e``, and has the
coefficient of variation ``s / (1 + a + b W[T])``. ``lognormal`` takes s from the log changes, and has
``sqrt(exp(s**2) - 1)``. The functions work on the last axis, so that a simulation can pass many series.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from incomerisk._types import Floats

ProcessModel = Literal["ar1", "lognormal"]
"""The name of a model of process error: ``ar1`` or ``lognormal``."""
PROCESS_MODELS: tuple[ProcessModel, ...] = ("ar1", "lognormal")


@dataclass(frozen=True)
class Process:
    model: ProcessModel
    sigma: Floats
    growth: Floats
    """Next window's expected rate over the last one's, under ``ar1``; one under ``lognormal``."""
    slope: Floats
    residuals: Floats
    freedom: int

    def variation(self, stretch: float = 1.0) -> Floats:
        """The coefficient of variation, with sigma times ``stretch``. NaN if the expected rate is not
        positive.
        """
        if self.model == "lognormal":
            # Past this, exp overflows; the shock is then absurd either way.
            return np.asarray(np.sqrt(np.expm1(np.minimum(stretch * self.sigma, 20) ** 2)))
        return stretch * self.sigma / np.where(self.growth > 0, self.growth, np.nan)


def degrees_of_freedom(model: ProcessModel, rates: int) -> int:
    return rates - 4 if model == "ar1" else rates - 2


def fit_process(rates: Floats, model: ProcessModel, exposure: Floats | None = None) -> Process:
    """Fit series of positive rates. With ``exposure``, a change is weighted by that of the window
    it ends in.
    """
    growth = rates[..., 1:] / rates[..., :-1]
    outcome = growth[..., 1:] - 1 if model == "ar1" else np.log(growth)
    weights = np.ones(outcome.shape[-1]) if exposure is None else exposure[-outcome.shape[-1] :]
    weights = weights / weights.mean()
    mean = (outcome * weights).mean(axis=-1)
    residuals, slope, expected = outcome - mean[..., None], np.zeros_like(mean), np.ones_like(mean)
    if model == "ar1":
        changes = growth - 1 - ((growth[..., :-1] - 1) * weights).mean(axis=-1, keepdims=True)
        spread = (weights * changes[..., :-1] ** 2).sum(axis=-1)
        slope = (weights * changes[..., :-1] * residuals).sum(axis=-1) / np.where(
            spread > 1e-24, spread, np.inf
        )
        residuals = residuals - slope[..., None] * changes[..., :-1]
        expected = 1 + mean + slope * changes[..., -1]
    freedom = degrees_of_freedom(model, rates.shape[-1])
    return Process(
        model, np.sqrt((weights * residuals**2).sum(axis=-1) / freedom), expected, slope, residuals, freedom
    )

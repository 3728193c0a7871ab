"""Economic tracking portfolios as Schneider et al. (2025, section 2.2) publish them.

The yearly move x of an indicator is regressed, without an intercept, on the assets' returns R:
``x = beta'R + error``. With ``scale = sum(beta)``, the paper's lambda, the weights are ``beta / scale``.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._types import Floats


@dataclass(frozen=True)
class TrackingPortfolio:
    """A published portfolio, with its fit in and out of sample."""

    beta: pd.Series
    """Amount in each asset per unit of the move tracked."""
    history: pd.DataFrame
    """By year: the ``move``, its fit ``in_sample``, and its fit ``out_of_sample`` with that year left out."""

    @property
    def scale(self) -> float:
        return float(self.beta.sum())

    @property
    def weights(self) -> pd.Series:
        return self.beta / (self.scale or np.nan)

    @property
    def gross_leverage(self) -> float:
        """Long plus short positions, per unit invested."""
        return float(self.weights.abs().sum(skipna=False))

    @property
    def r2_in_sample(self) -> float:
        return r_squared(self.history["move"].to_numpy(), self.history["in_sample"].to_numpy())

    @property
    def r2_out_of_sample(self) -> float:
        """Below zero, the portfolio tracks worse than a constant."""
        return r_squared(self.history["move"].to_numpy(), self.history["out_of_sample"].to_numpy())


def r_squared(observed: Floats, fitted: Floats) -> float:
    """One less the squared errors over the squared deviations from the mean."""
    return float(1 - ((observed - fitted) ** 2).sum() / ((observed - observed.mean()) ** 2).sum())


def tracking_portfolio(moves: pd.Series, returns: pd.DataFrame) -> TrackingPortfolio:
    """Fit the portfolio that tracks ``moves``, on the years of its index.

    ``tracking_portfolio(economy.moves("unemployment").loc[1999:2016], returns)``. Judge it by
    ``r2_out_of_sample``: with almost as many assets as years, the fit in sample is high by construction.

    The regression is equation (3.1), the weights are equation (3.2), and the fit is equation (3.3).
    """
    held = returns.reindex(moves.index)
    for name, series in [(moves.name, moves), *held.items()]:
        if series.isna().any():
            raise InputError(
                f"Tracking needs {name} in {series.index[series.isna()].tolist()}, and those years are"
                " missing or incomplete (a change also needs the year before). Set tracking.years or"
                " tracking.assets."
            )
    years, assets = held.shape
    if years < assets + 2:
        raise InputError(
            f"Too few years for the assets: {years} years cannot fit and test a tracking portfolio of"
            f" {assets} assets, which takes {assets + 2}. Lengthen tracking.years, or name fewer in"
            " tracking.assets."
        )
    if np.ptp(moves) == 0:
        raise InputError(
            f"{moves.name} moves by the same amount in every tracking year: there is nothing to track."
        )
    design, target = held.to_numpy(float), moves.to_numpy(float)
    for count in range(1, assets + 1):
        if np.linalg.matrix_rank(design[:, :count]) < count:
            raise InputError(
                f"The returns of {held.columns[count - 1]!r} are zero or a combination of the assets before"
                " it. Leave it out of tracking.assets."
            )
    beta = np.linalg.lstsq(design, target)[0]
    left_out = [
        design[year] @ np.linalg.lstsq(np.delete(design, year, 0), np.delete(target, year))[0]
        for year in range(years)
    ]
    history = pd.DataFrame(
        {"move": target, "in_sample": design @ beta, "out_of_sample": left_out}, moves.index
    )
    return TrackingPortfolio(pd.Series(beta, held.columns), history)

"""How far a calibration can be trusted: its credibility, and the article's tests of its series."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from incomerisk.solvency._calibration import Calibration
from incomerisk.solvency._credibility import credibility, limited_fluctuation
from incomerisk.solvency._process import fit_process
from incomerisk.solvency._series_checks import (
    FEWEST_RATES,
    compare_arma,
    is_testable,
    sign_test_p,
    white_noise_p,
)


def _label(key: str | tuple[str, int]) -> str:
    return key if isinstance(key, str) else f"{key[0]}, year {key[1]}"


def compare_credibility(
    calibrations: Iterable[Calibration], *, deviation: float = 0.03, probability: float = 0.9
) -> pd.DataFrame:
    """For each series: the article's credibility, and the limited-fluctuation one on a year's events and on
    all.
    """
    rows = []
    for calibration in calibrations:
        for key, history in calibration.series.items():
            claims = history.claims.mean() / history.window_years if history.length else 0.0
            weights = [
                limited_fluctuation(n, deviation, probability) for n in (claims, claims * history.length)
            ]
            tabulated = credibility(calibration.risk, history.length)
            rows.append((calibration.risk, _label(key), history.length, claims, tabulated, *weights))
    return pd.DataFrame(
        rows, columns=["risk", "series", "years", "claims_a_year", "table", "one_year", "whole_history"]
    )


@dataclass(frozen=True)
class SeriesChecks:
    """The article's tests, on the series that are long enough. Without any, both tables are empty."""

    tests: pd.DataFrame
    """By risk and series: the white-noise and sign tests' p-values, each ARMA order's AIC, and the ``best``.
    """
    arma_fits: pd.DataFrame
    untested: int
    fewest_rates: int = FEWEST_RATES


def _sign_tests(calibration: Calibration) -> dict[str, float]:
    """Age groups are compared within one duration year."""
    alike: dict[object, dict[str, pd.Series]] = {}
    for key, history in calibration.histories.items():
        duration = key[1] if isinstance(key, tuple) else None
        alike.setdefault(duration, {})[_label(key)] = pd.Series(history.rates, history.years)
    return {
        str(name): p
        for rates in alike.values()
        for name, p in sign_test_p(pd.DataFrame(rates).sort_index()).items()
    }


def check_series(calibrations: Iterable[Calibration]) -> SeriesChecks:
    """Compare ARMA orders by AIC, test the residuals of equation (6.3) for white noise, and make the sign
    test.
    """
    rows, fits, untested = [], [], 0
    for calibration in calibrations:
        signs = _sign_tests(calibration)
        for key, history in calibration.series.items():
            if not is_testable(history.rates):
                untested += 1
                continue
            names = {"risk": calibration.risk, "series": _label(key)}
            fits.append(compare_arma(history.rates).assign(**names))
            aic = fits[-1].set_index("order")["aic"]
            p_values = {"white_noise_p": white_noise_p(history.rates), "sign_test_p": signs[_label(key)]}
            rows.append({**names, **p_values, **aic, "best": aic.idxmin()})
    return SeriesChecks(pd.DataFrame(rows), pd.concat(fits) if fits else pd.DataFrame(), untested)


@dataclass(frozen=True)
class TypicalSeries:
    """The truth from which :func:`exceedance_rates` simulates. The defaults are stand-ins."""

    volatility: float = 0.05
    momentum: float = 0.5
    claims: float = 1000.0
    measured: bool = False
    """Whether the volatility and the claims are the study's own."""


def typical_series(incidence: Calibration | None) -> TypicalSeries:
    """The medians over the age groups, or stand-ins where there is no yearly series long enough to
    measure.
    """
    yearly = incidence.series.values() if incidence and incidence.window_years == 1 else []
    usable = [history for history in yearly if is_testable(history.rates)]
    if not usable:
        return TypicalSeries()
    claims = float(np.median([history.claims[-1] for history in usable]))
    sigma = float(np.median([fit_process(history.rates, "lognormal").sigma for history in usable]))
    # Observed changes already hold the sampling noise of two years, which the simulation adds itself.
    return TypicalSeries(
        volatility=float(np.sqrt(max(sigma**2 - 2 / claims, 0.0))), claims=claims, measured=True
    )

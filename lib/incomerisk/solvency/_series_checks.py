"""The article's checks on a rate's history. A test that the history is too short for gives NaN."""

import numpy as np
import pandas as pd
from scipy.special import bdtr

from incomerisk._types import Floats
from incomerisk.solvency._process import fit_process

ORDERS = {"ARMA(0,0)": (0, 0), "AR(1)": (1, 0), "AR(2)": (2, 0), "MA(1)": (0, 1), "ARMA(1,1)": (1, 1)}
FEWEST_RATES = 8


def is_testable(rates: Floats) -> bool:
    return (
        len(rates) >= FEWEST_RATES and bool((rates > 0).all()) and bool(np.ptp(rates[1:] / rates[:-1]) > 1e-9)
    )


def compare_arma(rates: Floats) -> pd.DataFrame:
    """The AIC and error standard deviation of each order, fitted to the relative changes."""
    from incomerisk.solvency._arma import fit_arma

    changes = rates[1:] / rates[:-1] - 1
    rows = [(name, *fit_arma(changes, *order)) for name, order in ORDERS.items()]
    return pd.DataFrame(rows, columns=["order", "aic", "sigma"])


def white_noise_p(rates: Floats) -> float:
    """Ljung and Box's test of the AR(1) residuals."""
    from statsmodels.stats.diagnostic import acorr_ljungbox

    residuals = fit_process(rates, "ar1").residuals
    if np.ptp(residuals) < 1e-12:
        return np.nan
    lags = int(np.clip(len(residuals) // 4, 2, 10))
    return float(acorr_ljungbox(residuals, lags=[lags], model_df=1)["lb_pvalue"].iloc[0])


def sign_test_p(rates: pd.DataFrame) -> pd.Series:
    """For each column of rates by year: are its estimation errors uncorrelated from one year to the next?

    The errors cannot be seen. They are estimated as what is left of the log rate once a level for each
    column and one for each year are taken out. If they are uncorrelated, their sign changes from one year
    to the next half of the time.
    """
    logs = rates.where(rates > 0).apply(np.log).dropna(axis=1, thresh=FEWEST_RATES).dropna()
    p = pd.Series(np.nan, rates.columns)
    if logs.shape[1] < 2 or len(logs) < FEWEST_RATES:
        return p
    errors = (logs - logs.mean()).sub((logs - logs.mean()).mean(axis=1), axis=0)
    for name in errors.columns:
        signs = np.sign(errors[name][errors[name].abs() > 1e-12].to_numpy())
        changes, pairs = int((signs[1:] != signs[:-1]).sum()), len(signs) - 1
        if pairs > 0:
            p[name] = min(1.0, 2 * float(bdtr(min(changes, pairs - changes), pairs, 0.5)))
    return p

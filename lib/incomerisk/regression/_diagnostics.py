"""Tests of what least squares assumes of the residuals."""

import numpy as np
import pandas as pd

from incomerisk._names import GROUP
from incomerisk.regression._model import Fit

FEWEST_CELLS = 8


def common_year_share(fit: Fit) -> float:
    """The share of the weighted residual sum of squares that the years' mean residuals account for."""
    cells = fit.cells
    weight = cells.groupby("year")["weight"].sum()
    mean = (cells["residual"] * cells["weight"]).groupby(cells["year"]).sum() / weight
    total = (cells["weight"] * cells["residual"] ** 2).sum()
    return float((weight * mean**2).sum() / total) if total > 0 else 0.0


def diagnose(fit: Fit) -> pd.DataFrame:
    """One row per assumption: the test, its statistic and its p-value, NaN where it cannot be made."""
    from scipy import stats
    from statsmodels.stats.diagnostic import het_breuschpagan

    cells, residual = fit.cells, fit.cells["studentised"].to_numpy()
    untested = (np.nan, np.nan)
    enough = len(cells) >= FEWEST_CELLS and np.ptp(residual) > 1e-9

    def between(keys: list[str]) -> tuple[float, ...]:
        groups = [part.to_numpy() for _, part in cells.groupby(keys)["studentised"]]
        return tuple(stats.f_oneway(*groups)) if enough and 1 < len(groups) < len(cells) else untested

    drivers = [cells[name].to_numpy() for name in ("fitted", "weight") if np.ptp(cells[name]) > 1e-9]
    spread = untested
    if enough and drivers:
        spread = het_breuschpagan(residual, np.column_stack([np.ones(len(cells)), *drivers]))[:2]
    pairs = cells.merge(cells.assign(year=cells["year"] + 1), on=["year", *GROUP], suffixes=("", "_last"))
    serial = untested
    if enough and len(pairs) >= FEWEST_CELLS:
        serial = tuple(stats.pearsonr(pairs["studentised"], pairs["studentised_last"]))
    rows = [
        ("normal errors", "Shapiro-Wilk", *(stats.shapiro(residual[:5000]) if enough else untested)),
        ("variance as the weights imply", "Breusch-Pagan", *spread),
        ("no shock common to a year", "F between years", *between(["year"])),
        ("no lasting difference between groups", "F between groups", *between(GROUP)),
        ("no memory from year to year", "Correlation with last year", *serial),
    ]
    return pd.DataFrame(rows, columns=["assumption", "test", "statistic", "p"])

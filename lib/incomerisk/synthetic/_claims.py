"""Made-up claim cells that follow the slopes in Tables 1 and 2 of Schneider et al. (2025)."""

import numpy as np
import pandas as pd

from incomerisk._random import stream
from incomerisk.experience import Economy
from incomerisk.regression import Model

BANDS = [f"{age}-{age + 4}" for age in range(25, 65, 5)]
YEAR_SHOCK = 0.02
"""Standard deviation of the shock that all cells of a year share."""

# The paper's BCI slope is for the index divided by 100. Its intercept cannot be reused, so this one
# gives A/E = 1 at 5% unemployment and a BCI of 100 in 2010.
TRUE_INCEPTIONS = Model(
    "log",
    {
        "intercept": -(3.305 * 0.05 + 0.0395 * 100 - 0.014 * 2010),
        "unemployment": 3.305,
        "bci_lag": 0.0395,
        "cci_change": 1.514,
        "year": -0.014,
    },
)
"""The model that generates the inceptions."""
TRUE_RECOVERIES = Model("ratio", {"intercept": 1.377, "unemployment_lag": -6.010})
"""The model that generates the recoveries."""

_GROUPS = pd.DataFrame(
    {
        "sex": np.repeat(["female", "male"], 8),
        "age_group": BANDS * 2,
        "age": np.tile(np.arange(27, 67, 5), 2),
        "lives": np.outer([0.55, 1], [26, 48, 60, 66, 64, 54, 38, 18]).ravel() * 1000,
        "shift": np.add.outer(
            [-0.004, 0.002], [0.012, 0, -0.008, -0.012, -0.015, -0.015, -0.012, -0.016]
        ).ravel(),
    }
)


def generate_unemployment(seed: int, overall: pd.Series) -> pd.DataFrame:
    """Group rates: the overall rate, a fixed shift and survey noise."""
    table = overall.rename("overall").reset_index().merge(_GROUPS, how="cross")
    noise = stream(seed, "group unemployment").normal(0, 0.002, len(table))
    table["rate"] = (table["overall"] + table["shift"] + noise).clip(lower=0.003).round(4)
    return table[["year", "sex", "age_group", "rate"]]


def generate_cells(
    seed: int, economy: Economy, years: tuple[int, int], size: float, inceptions: Model = TRUE_INCEPTIONS
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Inceptions and recoveries: Poisson counts about the true models, with a shock common to each year."""
    random = stream(seed, "claims")
    cells = pd.DataFrame({"year": range(years[0], years[1] + 1)}).merge(_GROUPS, how="cross")
    lives = size * cells["lives"] * np.exp(random.normal(0, 0.02, len(cells)))
    incidence = 0.0011 * 1.055 ** (cells["age"] - 27) * np.where(cells["sex"] == "female", 1.4, 1.0)
    recovery = 0.45 * 0.965 ** (cells["age"] - 27)
    claimants = lives * incidence / (recovery + 0.1)

    def counts(model: Model, exposure: pd.Series, rate: pd.Series) -> pd.DataFrame:
        shock = np.repeat(random.normal(0, YEAR_SHOCK, cells["year"].nunique()), len(_GROUPS))
        response = model.predictor(cells, economy) + shock
        ratio = np.exp(response) if model.response == "log" else np.maximum(response, 0)
        expected = exposure * rate
        return cells[["year", "sex", "age_group"]].assign(
            exposure=exposure.round(3), actual=random.poisson(expected * ratio), expected=expected.round(3)
        )

    return counts(inceptions, lives, incidence), counts(TRUE_RECOVERIES, claimants, recovery)

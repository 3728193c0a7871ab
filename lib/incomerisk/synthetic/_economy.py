"""A made-up monthly economy, and markets that hear of its turns first.

A monthly ``news`` shock builds pressure on firms, which reaches unemployment ``LEAD`` months later and
then fades. Markets react at once, but only partly to the news: ``signal`` is the correlation of the
market factor with it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from incomerisk._random import stream
from incomerisk._types import Floats

LEAD = 6
_WARM_UP = 240
# Asset: loading on the market factor, loading on the bond factor, own monthly volatility, yearly premium.
ASSETS = {
    "technology": (1.3, 0.0, 0.045, 0.05),
    "telecoms": (0.8, 0.1, 0.035, 0.04),
    "health_care": (0.6, 0.2, 0.030, 0.04),
    "financials": (1.3, 0.1, 0.025, 0.05),
    "real_estate": (1.1, 0.4, 0.035, 0.04),
    "consumer_discretionary": (1.1, 0.0, 0.022, 0.05),
    "consumer_staples": (0.6, 0.2, 0.025, 0.04),
    "industrials": (1.2, 0.0, 0.020, 0.05),
    "basic_materials": (1.2, -0.2, 0.040, 0.05),
    "energy": (0.8, -0.2, 0.045, 0.04),
    "utilities": (0.5, 0.5, 0.028, 0.03),
    "gilts_long": (0.0, 1.4, 0.006, 0.015),
    "gilts_medium": (0.0, 0.7, 0.004, 0.01),
    "gilts_short": (0.0, 0.25, 0.002, 0.004),
    "corporate_bbb": (0.25, 0.8, 0.007, 0.02),
}


@dataclass(frozen=True)
class World:
    indicators: pd.DataFrame
    returns: pd.DataFrame


def _fading(shocks: Floats, memory: float) -> Floats:
    from scipy.signal import lfilter

    return np.asarray(lfilter([1.0], [1.0, -memory], shocks), float)


def generate_world(
    seed: int, *, years: tuple[int, int] = (1965, 2021), signal: float = 0.8, recession: int | None = 2008
) -> World:
    """Monthly indicators and returns. With ``signal=0`` the markets are pure noise."""
    random = stream(seed, "economy")
    months = np.arange(-_WARM_UP, 12 * (years[1] - years[0] + 1))

    def fat_tailed() -> Floats:
        return np.asarray(random.standard_t(6, len(months)) / np.sqrt(1.5))

    def noise(memory: float, spread: float) -> Floats:
        return _fading(random.normal(0, spread * np.sqrt(1 - memory**2), len(months)), memory)

    news = fat_tailed()
    if recession is not None:
        news[months // 12 == recession - years[0]] += 0.9
    pressure = _fading(news, 0.8)
    slack = 0.0085 * _fading(np.concatenate([np.zeros(LEAD), pressure[:-LEAD]]), 0.975)
    dates = (np.datetime64(f"{years[0]}-01", "M") + months).astype("datetime64[s]")
    gdp = 14_000 * np.exp(0.018 * months / 12 - 0.12 * slack + noise(0.97, 0.012))
    indicators = pd.DataFrame(
        {
            "date": dates,
            "unemployment": (0.058 * np.exp(slack + noise(0.5, 0.012))).round(4),
            "bci": (100 - 0.35 * pressure + noise(0.93, 1.3)).round(3),
            "cci": (100 - 0.2 * pressure - 1.5 * slack + noise(0.95, 1.4)).round(3),
            "gdp": np.where(months % 3 == 0, gdp.round(), np.nan),
        }
    )
    market = 0.04 * (-signal * news + np.sqrt(1 - signal**2) * fat_tailed())
    flight = 0.4 * signal
    bonds = 0.017 * (flight * news + np.sqrt(1 - flight**2) * fat_tailed())
    cash = 0.035 * np.exp(noise(0.99, 0.5)) / 12
    returns = {
        asset: (cash + premium / 12 + beta * market + duration * bonds + noise(0, own)).clip(-0.9).round(4)
        for asset, (beta, duration, own, premium) in ASSETS.items()
    }
    table = pd.DataFrame({"date": dates, **returns, "cash": cash.round(5)})
    return World(indicators[months >= 0].reset_index(drop=True), table[months >= 0].reset_index(drop=True))

"""The unemployment basis: a yearly probability and a mean duration, by age.

A claim goes on for another month with a constant probability, set so that a 12-month cover makes the mean
number of payments. That gives the duration of any other cover, and of a claim that is already open.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._ages import AGES, band_places
from incomerisk._errors import InputError
from incomerisk._types import Floats
from incomerisk.basis import LAST_RATED_AGE

FULL_COVER_MONTHS = 12


def blended_months(national_months: float, weight_on_maximum: float) -> float:
    """Huijberts (2014), Appendix L: state benefits end early for the young, but this cover does not."""
    return (1 - weight_on_maximum) * national_months + weight_on_maximum * FULL_COVER_MONTHS


@dataclass(frozen=True)
class UnemploymentBasis:
    """The yearly probability of an unemployment claim, and its mean duration, by age."""

    probability: Floats
    """Of a claim, by projection year and age."""
    months: Floats
    """Mean payments of a 12-month cover, by age at onset, before death and disability."""

    @classmethod
    def by_band(cls, bands: Mapping[str, tuple[float, float]]) -> "UnemploymentBasis":
        """From ``{"25-34": (yearly probability, mean months), ...}``. From 65, the figures are
        those at 65.
        """
        for band, (probability, months) in bands.items():
            if not (0 <= probability <= 1 and 0 < months <= FULL_COVER_MONTHS):
                raise InputError(
                    f"Unemployment at ages {band} needs a probability up to 1 and a duration up to 12 months."
                )
        values = np.array([*bands.values(), (np.nan, np.nan)])[
            band_places(np.minimum(AGES, LAST_RATED_AGE), list(bands))
        ]
        return cls(values[None, :, 0], values[:, 1])

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> "UnemploymentBasis":
        """From the columns age_group, probability and months, as :func:`unemployment_rates` gives them."""
        rates = zip(table["probability"], table["months"], strict=True)
        return cls.by_band(dict(zip(table["age_group"], rates, strict=True)))

    @cached_property
    def staying(self) -> Floats:
        """The monthly probability s with s + s**2 + ... + s**12 equal to the mean, by bisection."""
        low, high = np.zeros(len(self.months)), np.ones(len(self.months))
        for _ in range(55):
            middle = (low + high) / 2
            short = (middle[:, None] ** np.arange(1, FULL_COVER_MONTHS + 1)).sum(axis=1) < self.months
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(np.isnan(self.months), np.nan, high)


def correction_factor(national: pd.Series, realised: pd.Series) -> float:
    """The multiple of the national rates that is nearest the realised ones: least squares through
    the origin.
    """
    return float((national * realised).sum() / (national**2).sum())


def national_rates(table: pd.DataFrame) -> Floats:
    """For every age, the national rate of its band in a table of :func:`unemployment_rates`; NaN if it has
    none.
    """
    places = band_places(np.minimum(AGES, LAST_RATED_AGE), list(table["age_group"]))
    return np.asarray(np.append(table["national_rate"], np.nan)[places])

"""Indicators and returns on one monthly grid, as they were known at the end of a year.

An *origin* is the end of a month from which the next twelve months are taken as a year. Using every origin,
and not December alone, gets more out of the same history.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from incomerisk._calendar import month_numbers, months_apart
from incomerisk._errors import InputError
from incomerisk._names import CASH
from incomerisk._types import Floats
from incomerisk.experience import coverage, yearly_indicators, yearly_returns

Result = TypeVar("Result")


@dataclass(frozen=True)
class Series:
    """An indicator at each origin: in logs if it is positive, and else in units of its mean size."""

    mean: Floats
    """Over the twelve months up to the origin."""
    latest: Floats
    complete: Floats
    """``mean``, or NaN where an observation is missing."""
    months_apart: int
    unit: float | None

    def restore(self, values: Floats) -> Floats:
        return np.exp(values) if self.unit is None else values * self.unit


@dataclass(frozen=True)
class Markets:
    """``Markets(indicators, returns).until(2015)`` knows nothing after 2015. The tables are the study's."""

    indicators: pd.DataFrame
    returns: pd.DataFrame
    _memo: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def once(self, work: Callable[..., Result], *arguments: Hashable) -> Result:
        """``work(self, *arguments)``, computed the first time only: a walk through the years asks
        again and again.
        """
        if (work, arguments) not in self._memo:
            self._memo[work, arguments] = work(self, *arguments)
        result: Result = self._memo[work, arguments]
        return result

    def until(self, year: int) -> "Markets":
        """What was known at the end of ``year``."""
        return self.once(Markets._until, year)

    def up_to_date(self) -> "Markets":
        """Up to the last year that has every return; or the year before, if more indicators are complete
        then.
        """
        counts = coverage(self.indicators)
        complete = (counts["found"] >= counts["due"]).groupby(counts["year"]).sum()
        recent = complete[complete.index.isin(yearly_returns(self.returns)[self.assets].dropna().index)].iloc[
            -2:
        ]
        if recent.empty:
            raise InputError("No year has both indicators and a full year of every asset's returns.")
        return self.until(int(recent.index[recent == recent.max()].max()))

    def _until(self, year: int) -> "Markets":
        return Markets(*(table[table["date"].dt.year <= year] for table in (self.indicators, self.returns)))

    @property
    def assets(self) -> list[str]:
        return [name for name in self.returns.columns if name not in ("date", CASH)]

    @cached_property
    def yearly(self) -> pd.DataFrame:
        return yearly_indicators(self.indicators)

    @cached_property
    def years(self) -> range:
        years = [table["date"].dt.year for table in (self.indicators, self.returns) if len(table)]
        return (
            range(min(part.min() for part in years), max(part.max() for part in years) + 1)
            if years
            else range(0)
        )

    def december(self, year: int) -> int:
        return 12 * (year - self.years.start) + 11

    def _windows(self, table: pd.DataFrame, name: str) -> tuple[Floats, int]:
        """The twelve months up to each origin, and the months between observations."""
        values = table[name].to_numpy(float)
        dates = table["date"].to_numpy()[~np.isnan(values)]
        grid = np.full(11 + 12 * len(self.years), np.nan)
        grid[11 + month_numbers(dates) - 12 * self.years.start] = values[~np.isnan(values)]
        return sliding_window_view(grid, 12), months_apart(dates)

    def series(self, name: str) -> Series:
        return self.once(Markets._series, name)

    def _series(self, name: str) -> Series:
        windows, apart = self._windows(self.indicators, name)
        seen, values = ~np.isnan(windows), self.indicators[name].dropna()
        mean = np.nansum(windows, axis=1) / np.where(seen.any(axis=1), seen.sum(axis=1), np.nan)
        latest = windows[np.arange(len(windows)), 11 - seen[:, ::-1].argmax(axis=1)]
        unit = None if (values > 0).all() else float(values.abs().mean()) or 1.0
        mean, latest = (np.log(part) if unit is None else part / unit for part in (mean, latest))
        return Series(mean, latest, np.where(seen.sum(axis=1) >= 12 // apart, mean, np.nan), apart, unit)

    @cached_property
    def _return_windows(self) -> dict[str, tuple[Floats, int]]:
        return {name: self._windows(self.returns, name) for name in self.returns.columns.drop("date")}

    def step(self, indicator: str) -> int:
        """Months between the origins at which the indicator and every asset have something new."""
        return int(
            np.lcm.reduce(
                [self.series(indicator).months_apart, *(apart for _, apart in self._return_windows.values())]
            )
        )

    def excess_over(self, months: int) -> Floats:
        """Returns over the ``months`` up to each origin, less that on cash; without that column,
        less nothing.
        """
        compounded = {}
        for name, (windows, apart) in self._return_windows.items():
            whole = (~np.isnan(windows[:, -months:])).sum(axis=1) >= months // apart
            compounded[name] = np.where(whole, np.nanprod(1 + windows[:, -months:], axis=1) - 1, np.nan)
        return np.column_stack([compounded[name] - compounded.get(CASH, 0.0) for name in self.assets])

    @cached_property
    def excess_returns(self) -> Floats:
        return self.excess_over(12)


def ahead(values: Floats, months: int) -> Floats:
    """At each origin, the value ``months`` later; or earlier, if negative."""
    shifted = np.full_like(values, np.nan)
    if 0 < months < len(values):
        shifted[:-months] = values[months:]
    elif 0 < -months < len(values):
        shifted[-months:] = values[:months]
    return shifted if months else values

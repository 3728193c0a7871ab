"""Indicators and returns by calendar year."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from incomerisk._ages import age_bounds
from incomerisk._calendar import month_numbers, months_apart
from incomerisk._errors import InputError
from incomerisk._names import CELL, GROUP, UNEMPLOYMENT
from incomerisk._types import Floats


@dataclass(frozen=True)
class Economy:
    """What the regressions know of the economy."""

    yearly: pd.DataFrame
    """One column per indicator, indexed by year."""
    by_group: pd.DataFrame | None = None
    """Unemployment by year, sex and age band. Without it every cell has the overall rate."""

    @cached_property
    def _signed(self) -> set[str]:
        return set(
            compress(self.yearly.columns, np.atleast_1d((self.yearly.to_numpy(float) <= 0).any(axis=0)))
        )

    @cached_property
    def _group_rates(self) -> dict[tuple[object, ...], float]:
        assert self.by_group is not None
        keys = zip(*(self.by_group[key].tolist() for key in CELL), strict=True)
        return dict(zip(keys, self.by_group["rate"].tolist(), strict=True))

    @cached_property
    def _columns(self) -> dict[str, dict[int, float]]:
        years, columns = self.yearly.index.tolist(), self.yearly.to_numpy(float).T.tolist()
        return {
            name: dict(zip(years, column, strict=True))
            for name, column in zip(self.yearly.columns, columns, strict=True)
        }

    @property
    def names(self) -> list[str]:
        """The indicators, unemployment first."""
        has_rate = UNEMPLOYMENT in self.yearly or self.by_group is not None
        return [UNEMPLOYMENT] * has_rate + [name for name in self.yearly if name != UNEMPLOYMENT]  # type: ignore[misc]

    def is_positive(self, name: str) -> bool:
        """A relative change means something only for a series that stays above zero."""
        return name not in self._signed

    def moves(self, name: str) -> pd.Series:
        """What a portfolio tracks: the relative change, or the plain change if the series is not positive."""
        values = self.yearly[name]
        last = values.reindex(values.index - 1).to_numpy()
        return values / last - 1 if self.is_positive(name) else values - last

    def values(self, name: str, cells: pd.DataFrame, *, lag: int = 0) -> Floats:
        """The indicator for each cell, ``lag`` years earlier; NaN where it is not known."""
        years = cells["year"].to_numpy() - lag
        if name != UNEMPLOYMENT or self.by_group is None:
            return np.array([self._columns[name].get(year, np.nan) for year in years.tolist()], float)
        wanted = zip(years.tolist(), cells["sex"].tolist(), cells["age_group"].tolist(), strict=True)
        return np.array([self._group_rates.get(key, np.nan) for key in wanted], float)

    def with_years(self, values: Mapping[int, Mapping[str, float]], shifts: pd.DataFrame) -> "Economy":
        """This economy under a scenario.

        Groups get the overall rate plus their shift where the scenario sets it, and in years that
        their own table does not reach.
        """
        yearly = self.yearly.reindex(sorted({*self.yearly.index, *values}))
        for year, row in values.items():
            for name, value in row.items():
                yearly.loc[year, name] = value
        if self.by_group is None:
            return Economy(yearly)
        replaced = [year for year, row in values.items() if UNEMPLOYMENT in row]
        overall = yearly[UNEMPLOYMENT].dropna().rename_axis("year").reset_index()
        shifted = overall.merge(shifts, how="cross").assign(rate=lambda f: f[UNEMPLOYMENT] + f["shift"])
        known = self.by_group[~self.by_group["year"].isin(replaced)]
        return Economy(yearly, pd.concat([known, shifted[[*CELL, "rate"]]]).drop_duplicates(CELL))


def match_groups(rates: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """Give each sex and age band of ``groups`` its unemployment rates.

    A group without rates of its own takes those of the narrowest group that encloses it, which the
    column ``taken_from`` names.
    """
    offered = [(str(sex), str(band)) for sex, band in rates[GROUP].drop_duplicates().to_numpy()]
    parts = []
    for sex, band in groups[GROUP].drop_duplicates().to_numpy():
        first, last = age_bounds(band)
        enclosing = [
            (high - low, own_sex != sex, own_sex, own_band)
            for own_sex, own_band in offered
            for low, high in [age_bounds(own_band)]
            if own_sex in (sex, "all") and low <= first and last <= high
        ]
        if not enclosing:
            raise InputError(
                f"The table unemployment has no rate for sex {sex}, age_group {band}, nor for a group that "
                "encloses it. Add it, leave the band out with filters.ages, or remove the table to use "
                "the overall rate."
            )
        *_, own_sex, own_band = min(enclosing)
        part = rates[(rates["sex"] == own_sex) & (rates["age_group"] == own_band)]
        parts.append(part.assign(sex=sex, age_group=band, taken_from=f"{own_sex} {own_band}"))
    return pd.concat(parts, ignore_index=True)[[*CELL, "rate", "taken_from"]]


def coverage(series: pd.DataFrame) -> pd.DataFrame:
    """For each column of a dated table and each year of its span: observations found and due."""
    parts = []
    for name in series.columns.drop("date"):
        dates = series["date"].to_numpy()[series[name].notna().to_numpy()]
        if not len(dates):
            continue
        own = month_numbers(dates) // 12
        years, found = np.arange(own.min(), own.max() + 1), np.bincount(own - own.min())
        parts.append(
            pd.DataFrame({"series": name, "year": years, "found": found, "due": 12 // months_apart(dates)})
        )
    return pd.concat(parts, ignore_index=True)


def yearly_indicators(indicators: pd.DataFrame) -> pd.DataFrame:
    """Each indicator's mean over the observations of each calendar year, indexed by year."""
    years = indicators["date"].dt.year.to_numpy()
    means = indicators.drop(columns="date").groupby(years).mean()
    return means.reindex(pd.RangeIndex(years.min(), years.max() + 1, name="year"))


def yearly_returns(returns: pd.DataFrame) -> pd.DataFrame:
    """Returns compounded over each calendar year. A year with a period missing has no return."""
    years = returns["date"].dt.year.to_numpy()
    compounded = (1 + returns.drop(columns="date")).groupby(years).prod(min_count=1) - 1
    compounded = compounded.reindex(pd.RangeIndex(years.min(), years.max() + 1, name="year"))
    counts = coverage(returns)
    for short in counts[counts["found"] < counts["due"]].itertuples():
        compounded.loc[short.year, short.series] = np.nan
    return compounded

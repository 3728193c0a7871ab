"""A rate's history, over rolling windows of calendar years."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from incomerisk._ages import age_bounds
from incomerisk._calendar import YEAR_DAYS
from incomerisk._types import Floats, Ints
from incomerisk.experience import RiskSets


@dataclass(frozen=True)
class History:
    """The unbroken run of windows that ends with the last one. It is empty if that has no estimate."""

    years: Ints
    """The last year of each window."""
    rates: Floats
    errors: Floats
    exposure: Floats
    claims: Floats
    window_years: int = 1

    @property
    def length(self) -> int:
        """Years of history."""
        return len(self.rates) + self.window_years - 1 if len(self.rates) else 0

    def complement(self) -> "History":
        return replace(self, rates=1 - self.rates)

    def last(self, years: int) -> "History":
        """The history that only the last ``years`` would have given."""
        keep = slice(max(len(self.rates) - (years - self.window_years + 1), 0), None)
        columns = (self.years, self.rates, self.errors, self.exposure, self.claims)
        return History(*(column[keep] for column in columns), self.window_years)  # type: ignore[call-arg, arg-type]


def _unbroken(windows: pd.DataFrame, window_years: int) -> History:
    run = windows[windows["rate"].notna()[::-1].cummin()[::-1]]
    values = (run[column].to_numpy(float) for column in ("rate", "se", "exposure", "claims"))
    return History(run["year"].to_numpy(np.int64), *values, window_years)  # type: ignore[call-arg, arg-type]


def incidence_histories(
    cells: pd.DataFrame, *, window_years: int = 1, years: Sequence[int] | None = None
) -> dict[str, History]:
    """By age group, sexes together: claims over exposure, with the binomial error ``sqrt(i(1 - i) /
    exposure)``.

    ``years`` defaults to the span of the cells.

    This is equation (6.1).
    """
    span = pd.Index(years or range(cells["year"].min(), cells["year"].max() + 1), name="year")
    histories = {}
    for band in sorted(cells["age_group"].unique(), key=age_bounds):
        yearly = cells[cells["age_group"] == band].groupby("year")[["actual", "exposure"]].sum().reindex(span)
        yearly = yearly.where(yearly["exposure"] > 0, axis=0)
        # A plain sum of each window: a running one would leave rounding noise where claims are zero.
        sums = sum(yearly.shift(lag) for lag in range(1, window_years)) + yearly
        rate = sums["actual"] / sums["exposure"]
        error = np.sqrt((rate * (1 - rate)).where(rate <= 1) / sums["exposure"])
        histories[band] = _unbroken(
            sums.assign(rate=rate, se=error, claims=sums["actual"]).reset_index(), window_years
        )
    return histories


def recovery_histories(sets: RiskSets, *, window_years: int = 1) -> dict[tuple[str, int], History]:
    """By age group and duration year, over windows of whole calendar years.

    A window that has nobody at risk on most days of the duration year gives no estimate.

    The rates are those of equation (6.2).
    """
    ends = sets.whole_years[window_years - 1 :]
    windows = [sets.rates(years=(year - window_years + 1, year)).assign(year=year) for year in ends]
    table = pd.concat(windows, ignore_index=True) if windows else sets.rates().assign(year=0, rate=np.nan)
    seen = (table["days_covered"] > YEAR_DAYS / 2) | (table["rate"] == 1)
    table = table.assign(rate=table["rate"].where(seen), claims=table["recovered"])
    return {
        (part["age_group"].iloc[0], int(part["duration_year"].iloc[0])): _unbroken(part, window_years)
        for _, part in table.groupby(["age_group", "duration_year"], sort=False)
    }

"""A first look at the cells: whether they hold every event, and how they lie against the economy."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import band_places
from incomerisk._names import UNEMPLOYMENT, Kind
from incomerisk.experience._economy import Economy, coverage, yearly_indicators


def reconcile_events(
    spells: pd.DataFrame,
    built: Mapping[Kind, pd.DataFrame],
    period: tuple[date, date],
    age_groups: Sequence[str],
) -> pd.DataFrame:
    """Count the spells' onsets and recoveries apart from the cells ``built`` from them.

    In each row, ``events`` should be the sum of ``outside_period``, ``outside_ages`` and ``in_cells``.
    """
    rows = []
    for kind, cells in built.items():
        own = spells if kind == "inceptions" else spells[spells["exit_reason"] == "recovered"]
        days = own["onset_date" if kind == "inceptions" else "exit_date"]
        seen = days.between(pd.Timestamp(period[0]), pd.Timestamp(period[1]))
        ages = calendar.age_on(
            calendar.day_numbers(own["birth_date"][seen]), calendar.day_numbers(days[seen])
        )
        outside = int((band_places(ages, age_groups) < 0).sum())
        rows.append((kind, len(own), int((~seen).sum()), outside, cells["actual"].sum()))
    return pd.DataFrame(rows, columns=["kind", "events", "outside_period", "outside_ages", "in_cells"])


def incomplete_years(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The years in which a series of ``indicators`` or ``returns`` has fewer observations than are due."""
    parts = [
        coverage(tables[name]).assign(table=name) for name in ("indicators", "returns") if name in tables
    ]
    counts = pd.concat(parts) if parts else pd.DataFrame(columns=["table", "series", "year", "found", "due"])
    return counts[counts["found"] < counts["due"]]


def indicator_gaps(indicators: pd.DataFrame, claim_years: Iterable[int]) -> int:
    """How many yearly values are missing or incomplete, in the claim years and the year before each."""
    years = sorted({year - lag for year in claim_years for lag in (0, 1)})
    partial = incomplete_years({"indicators": indicators})
    missing = yearly_indicators(indicators).reindex(years).isna().to_numpy().sum()
    return int(missing + (partial["year"].isin(years) & (partial["found"] > 0)).sum())


@dataclass(frozen=True)
class Scatter:
    """A/E against unemployment, cell by cell."""

    cells: pd.DataFrame
    """With A/E as ``ratio``, and unemployment as ``rate``."""
    correlation: float
    slope: float
    """Of the least-squares line, weighted by exposure."""
    intercept: float


def against_unemployment(cells: pd.DataFrame, economy: Economy) -> Scatter | None:
    """None unless A/E and unemployment both take three values or more over the same cells."""
    if UNEMPLOYMENT not in economy.names:
        return None
    cells = cells[cells["expected"] > 0]
    cells = cells.assign(ratio=cells["actual"] / cells["expected"], rate=economy.values(UNEMPLOYMENT, cells))
    cells = cells.dropna(subset="rate")
    if min(cells["rate"].nunique(), cells["ratio"].nunique()) <= 2:
        return None
    slope, intercept = np.polyfit(cells["rate"], cells["ratio"], 1, w=np.sqrt(cells["exposure"]))
    return Scatter(cells, float(cells["ratio"].corr(cells["rate"])), float(slope), float(intercept))

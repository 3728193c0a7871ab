"""One risk's histories and shocks, for the whole portfolio and for each segment."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from incomerisk._ages import enclosing
from incomerisk._cached import cached_property
from incomerisk._errors import InputError
from incomerisk.experience import risk_sets
from incomerisk.solvency import (
    Donor,
    History,
    incidence_histories,
    incidence_shocks,
    recovery_histories,
    recovery_shocks,
)
from incomerisk.solvency._credibility import Risk
from incomerisk.solvency._shocks import shocked_side
from incomerisk.study._shock_settings import Shocks

TOTAL = "all"
MAX_SEGMENTS = 50
_WIDER = "shocks.process_age_groups"
Histories = dict[Any, History]
"""Keyed by age group for incidence, and by age group and duration year for recovery."""


def split_segments(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The whole table, then each segment if there are several."""
    parts = {TOTAL: table}
    if "segment" not in table:
        return parts
    names = table["segment"].astype("category")
    if len(names.cat.categories) > MAX_SEGMENTS:
        raise InputError(
            f"The column segment has {len(names.cat.categories):,} values; the limit is {MAX_SEGMENTS}. Merge"
            " some."
        )
    found = {
        "(none)" if pd.isna(name) or name == "" else str(name): part
        for name, part in table.groupby(names, dropna=False)
    }
    if len(found) > 1 and TOTAL in found:
        raise InputError(f"A segment is named {TOTAL!r}, which stands for the whole portfolio. Rename it.")
    return parts | dict(sorted(found.items())) if len(found) > 1 else parts


@dataclass(frozen=True)
class Calibration:
    risk: Risk
    segments: dict[str, pd.DataFrame]
    histories_of: Callable[[pd.DataFrame, Sequence[str] | None], Histories]
    """From a segment's rows, on its own age groups or on the wider ones given."""
    settings: Shocks

    _found: dict[tuple[str, bool], Histories] = field(default_factory=dict, init=False)

    def histories(self, segment: str = TOTAL, *, wider: bool = False) -> Histories:
        if (segment, wider) not in self._found:
            groups = self.settings.process_age_groups if wider else None
            self._found[segment, wider] = self.histories_of(self.segments[segment], groups)
        return self._found[segment, wider]

    def donors(self, segment: str) -> dict[Any, Donor]:
        borrowing, wider = self.settings.borrow.get(segment), self.settings.process_age_groups
        if not borrowing and not wider:
            return {}
        source = borrowing.segment if borrowing else segment
        if source not in self.segments:
            raise InputError(f"shocks.borrow.{segment}: the {self.risk} data has no segment {source!r}.")
        donors = {}
        for key in self.histories(segment):
            band, *duration = key if self.risk == "recovery" else (key,)
            band = enclosing(band, wider, _WIDER) if wider else band
            history = self.histories(source, wider=bool(wider)).get((band, *duration) if duration else band)
            if history is None:
                raise InputError(f"shocks.borrow.{segment}: the segment {source!r} has no age group {band}.")
            donors[key] = Donor(history, f"{source} {band}", borrowing.factor if borrowing else 1.0)
        return donors

    def shocks_from(self, histories: Histories, donors: dict[Any, Donor]) -> pd.DataFrame:
        calibrate = incidence_shocks if self.risk == "incidence" else recovery_shocks
        return calibrate(histories, weighted=self.settings.weighted, donors=donors)

    @cached_property
    def shocks(self) -> pd.DataFrame:
        """Of the whole portfolio."""
        return self.shocks_from(self.histories(), self.donors(TOTAL))

    @cached_property
    def segment_shocks(self) -> pd.DataFrame | None:
        names = [name for name in self.segments if name != TOTAL]
        parts = [
            self.shocks_from(self.histories(name), self.donors(name)).assign(segment=name) for name in names
        ]
        return pd.concat(parts, ignore_index=True) if parts else None

    @property
    def headline(self) -> pd.DataFrame:
        return self.shocks[self.shocks["process_model"] == self.settings.process_model]

    @cached_property
    def series(self) -> Histories:
        """The whole portfolio's own histories, on the side that is shocked."""
        return {key: shocked_side(h) if self.risk == "recovery" else h for key, h in self.histories().items()}

    @property
    def length(self) -> int:
        return max(history.length for history in self.histories().values())

    @cached_property
    def by_length(self) -> pd.DataFrame:
        """The shocks that only the last so many years would have given."""
        donors, parts = self.donors(TOTAL), []
        for years in range(self.settings.window_years, max(self.length, self.settings.window_years) + 1):
            shorter = {key: history.last(years) for key, history in self.histories().items()}
            lent = {
                key: Donor(donor.history.last(years), donor.name, donor.factor)
                for key, donor in donors.items()
            }
            parts.append(self.shocks_from(shorter, lent).assign(years_kept=years))
        return pd.concat(parts, ignore_index=True)


def calibrate_incidence(rows: pd.DataFrame, settings: Shocks) -> Calibration:
    years = range(rows["year"].min(), rows["year"].max() + 1)

    def histories_of(part: pd.DataFrame, wider: Sequence[str] | None) -> Histories:
        if wider:
            part = part.assign(age_group=part["age_group"].map(lambda band: enclosing(band, wider, _WIDER)))
        return incidence_histories(part, window_years=settings.window_years, years=years)

    return Calibration("incidence", split_segments(rows), histories_of, settings)


def calibrate_recovery(
    spells: pd.DataFrame, observation: tuple[date, date], durations: int, settings: Shocks
) -> Calibration:
    def histories_of(part: pd.DataFrame, wider: Sequence[str] | None) -> Histories:
        sets = risk_sets(part, wider or settings.age_groups, observation, duration_years=durations)
        return recovery_histories(sets, window_years=settings.window_years)

    return Calibration("recovery", split_segments(spells), histories_of, settings)

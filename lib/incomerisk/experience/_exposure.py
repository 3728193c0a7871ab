"""Cells from records: exposure, actuals and expecteds by calendar year, sex and attained age.

A life is exposed on each day from its first to its last, both included, at its age last birthday on that day.
A day counts as 1/365 of a year, or 1/366 in a leap year. An event belongs to the day on which it happens, and
that
day is exposed: so a recovery on a birthday, and that one day of exposure, both go to the new age.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import OLDEST_AGE, band_places
from incomerisk._calendar import YEAR_DAYS
from incomerisk._errors import InputError
from incomerisk._types import Floats, Ints, Mask
from incomerisk.experience._kaplan_meier import entry_days

_SEXES = ("male", "female", "all")
_SLOTS = OLDEST_AGE + 2
"""The last holds every age past the oldest."""
_BATCH = 2**16
_DAYS_OF_A_LEAP_YEAR = calendar.new_year(2000) + np.arange(366)


@dataclass(frozen=True)
class _Spans:
    birth: Ints
    sex: Ints
    first: Ints
    last: Ints

    def part(self, rows: slice | Mask) -> "_Spans":
        return _Spans(self.birth[rows], self.sex[rows], self.first[rows], self.last[rows])


def _sexes(table: pd.DataFrame, *, together: bool = False) -> Ints:
    if together or "sex" not in table:
        return np.full(len(table), _SEXES.index("all"))
    return np.asarray(
        (table["sex"] == "female").to_numpy() + 2 * (table["sex"] == "all").to_numpy(), np.int64
    )


def _years(period: tuple[date, date]) -> Ints:
    return np.arange(period[0].year, period[1].year + 1)


def _exposure(spans: _Spans, period: tuple[date, date]) -> Floats:
    """By year, sex and age. Whole days are summed, so the result does not depend on the order of the rows."""
    years, (start, end) = _years(period), (calendar.day_number(day) for day in period)
    days, edges = np.zeros((len(years), len(_SEXES) * _SLOTS)), calendar.new_year(np.r_[years, years[-1] + 1])
    birthdays = calendar.add_months(_DAYS_OF_A_LEAP_YEAR, 12 * (years[:, None] - 2000))
    for offset in range(0, len(spans.birth), _BATCH):
        part = spans.part(slice(offset, offset + _BATCH))
        born = calendar.year_of(part.birth)
        day_of_year = calendar.add_months(part.birth, 12 * (2000 - born)) - _DAYS_OF_A_LEAP_YEAR[0]
        first, stop = np.maximum(part.first, start), np.minimum(part.last, end) + 1
        for place, year in enumerate(years):
            own = np.flatnonzero((first < edges[place + 1]) & (stop > edges[place]) & (first < stop))
            since, until = np.maximum(first[own], edges[place]), np.minimum(stop[own], edges[place + 1])
            turn, age = np.clip(birthdays[place, day_of_year[own]], since, until), year - born[own]
            for ages, length in ((age - 1, turn - since), (age, until - turn)):
                days[place] += np.bincount(
                    part.sex[own] * _SLOTS + np.clip(ages, 0, _SLOTS - 1), length, days.shape[1]
                )
    return np.asarray((days / np.diff(edges)[:, None]).reshape(len(years), len(_SEXES), _SLOTS))


def _events(spans: _Spans, day: Ints, period: tuple[date, date]) -> Floats:
    seen = (calendar.day_number(period[0]) <= day) & (day <= calendar.day_number(period[1]))
    shape = (len(_years(period)), len(_SEXES), _SLOTS)
    age = np.clip(calendar.age_on(spans.birth[seen], day[seen]), 0, _SLOTS - 1)
    places = np.ravel_multi_index((calendar.year_of(day[seen]) - period[0].year, spans.sex[seen], age), shape)
    return np.bincount(places, minlength=int(np.prod(shape))).reshape(shape).astype(float)


def _expected(exposure: Floats, rates: pd.DataFrame, name: str) -> Floats:
    """A sex's own rate goes before one for all. An age with exposure and no rate is an error."""
    table, sexes = np.full(exposure.shape[1:], np.nan), _sexes(rates)
    for rows, targets in ((sexes == 2, slice(None)), (sexes == 0, 0), (sexes == 1, 1)):
        table[targets, rates["age"].to_numpy()[rows]] = rates["rate"].to_numpy()[rows]
    lacking = np.isnan(table) & (exposure.sum(axis=0) > 0)
    if lacking.any():
        sex = int(lacking.any(axis=1).argmax())
        raise InputError(
            f"{name} has no rate for sex {_SEXES[sex]} at ages {np.flatnonzero(lacking[sex]).tolist()}, where"
            " there is exposure. Add them, or leave those ages out of records.age_groups."
        )
    return np.asarray(exposure * np.nan_to_num(table))


def _in_bands(values: Floats, bands: Sequence[str]) -> Floats:
    return np.asarray(values * (band_places(np.arange(_SLOTS), bands) >= 0))


def _cells(amounts: dict[str, Floats], period: tuple[date, date], bands: Sequence[str]) -> pd.DataFrame:
    """Every year of each sex and band that has any exposure or event."""
    members = band_places(np.arange(_SLOTS), bands)[:, None] == np.arange(len(bands))
    index = pd.MultiIndex.from_product([_years(period), _SEXES, bands], names=["year", "sex", "age_group"])
    cells = pd.DataFrame({name: (values @ members).ravel() for name, values in amounts.items()}, index)
    used = (cells["exposure"] + cells["actual"]).groupby(["sex", "age_group"]).transform("sum") > 0
    return cells[used].reset_index()


def _spell_spans(spells: pd.DataFrame, *, together: bool) -> _Spans:
    birth, exits = (calendar.day_numbers(spells[name]) for name in ("birth_date", "exit_date"))
    return _Spans(birth, _sexes(spells, together=together), entry_days(spells), exits)


def _lacks_sex(spells: pd.DataFrame) -> bool:
    return "sex" not in spells or bool((spells["sex"] == "all").any())


def inception_cells(
    census: pd.DataFrame,
    spells: pd.DataFrame | None,
    period: tuple[date, date],
    age_groups: Sequence[str],
    *,
    rates: pd.DataFrame | None = None,
    subtract_time_sick: bool = True,
) -> pd.DataFrame:
    """Exposure of the ``census``, and onsets of the ``spells``, in the layout of the table inceptions.

    The spells are taken to be those of the census's lives. Without a sex on every spell, the sexes are put
    together.
    ``rates`` (age, rate and perhaps sex) add the column ``expected``.
    """
    birth, start, end = (
        calendar.day_numbers(census[name]) for name in ("birth_date", "start_date", "end_date")
    )
    exposure = _exposure(_Spans(birth, _sexes(census), start, end), period)
    actual, together = np.zeros_like(exposure), spells is not None and _lacks_sex(spells)
    if together:
        if rates is not None and (_sexes(rates) < 2).any():
            raise InputError(
                "inception_rates differs by sex, but not every spell has one. Give the spells' sex, or rates"
                " for all."
            )
        exposure = exposure.sum(axis=1, keepdims=True) * (np.arange(len(_SEXES)) == 2)[:, None]
    if spells is not None:
        sick, onset = _spell_spans(spells, together=together), calendar.day_numbers(spells["onset_date"])
        actual = _events(sick, onset, period)
        if subtract_time_sick:
            exposure = exposure - _exposure(replace(sick, first=onset + 1), period)
    exposure = _in_bands(exposure.round(10), age_groups)
    expected = {} if rates is None else {"expected": _expected(exposure, rates, "inception_rates")}
    cells = _cells({"exposure": exposure, "actual": actual, **expected}, period, age_groups)
    wrong = cells[(cells["exposure"] < 0) | ((cells["exposure"] == 0) & (cells["actual"] > 0))]
    if len(wrong):
        cell = wrong.iloc[0]
        raise InputError(
            f"In {len(wrong)} cells the spells have claims or days of sickness that the census has no"
            f" exposure for, as in {cell['year']}, {cell['sex']}, {cell['age_group']}. Include every life"
            " that had cover, up to the end of its claim, or narrow `observation` or records.age_groups."
        )
    return cells


def recovery_cells(
    spells: pd.DataFrame,
    period: tuple[date, date],
    age_groups: Sequence[str],
    *,
    rates: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Time sick from entry to exit, and recoveries, in the layout of the table recoveries.

    ``rates`` may have a ``duration_year``; those of the last one hold for all longer spells.
    """
    spans, onset = (
        _spell_spans(spells, together=_lacks_sex(spells)),
        calendar.day_numbers(spells["onset_date"]),
    )
    recovered = np.where((spells["exit_reason"] == "recovered").to_numpy(), spans.last, calendar.NEVER)
    amounts = {
        "exposure": _in_bands(_exposure(spans, period), age_groups),
        "actual": _events(spans, recovered, period),
    }
    if rates is not None:
        durations = rates["duration_year"] if "duration_year" in rates else pd.Series(1, rates.index)
        amounts["expected"] = np.zeros_like(amounts["exposure"])
        for year in range(1, durations.max() + 1):
            until = (
                spans.last
                if year == durations.max()
                else np.minimum(spans.last, onset + YEAR_DAYS * year - 1)
            )
            stretch = replace(
                spans, first=np.maximum(spans.first, onset + YEAR_DAYS * (year - 1)), last=until
            )
            exposure = _in_bands(_exposure(stretch.part(stretch.first <= until), period), age_groups)
            name = f"recovery_rates, duration year {year}," if "duration_year" in rates else "recovery_rates"
            amounts["expected"] += _expected(exposure, rates[durations == year], name)
    return _cells(amounts, period, age_groups)

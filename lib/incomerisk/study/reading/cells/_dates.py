"""Columns of dates. The order of day and month is set or proved, and never guessed."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from incomerisk.study.reading._findings import Findings
from incomerisk.study.reading._grid import Mask
from incomerisk.study.reading.cells._date_forms import read_date
from incomerisk.study.reading.cells._missing import is_missing, note_missing_marks
from incomerisk.study.settings._sources import TableSource

Dates = NDArray[np.datetime64]
_TIME_OF_DAY = (
    r"(?i)(T|,? +|:)[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)? ?([ap]m)? ?(Z|UTC|GMT|[+-][0-9:]{2,5})?$"
)
_OPEN_END = np.datetime64("9999-12-31")
_ORDERS = {"dmy": "day", "mdy": "month"}


@dataclass(frozen=True)
class _Readings:
    """The distinct texts of a column, read in each order. NaT where that reading fails."""

    codes: NDArray[np.int32]
    by_order: dict[str, Dates]
    missing: Mask
    lacks_century: Mask

    def proves(self, order: str) -> Mask:
        other = "mdy" if order == "dmy" else "dmy"
        return np.asarray(~np.isnat(self.by_order[order]) & np.isnat(self.by_order[other]))


def parse_dates(
    names: Collection[str], options: TableSource, findings: Findings, *, periods: bool
) -> dict[str, Dates]:
    """The named columns, NaT where empty, open-ended or at fault. Periods become their first month."""
    readings = {name: _read(name, options, findings, periods) for name in names}
    orders = {order for order in _ORDERS for reading in readings.values() if reading.proves(order).any()}
    if options.date_order:
        orders = {options.date_order}
    elif len(orders) == 1:
        findings.note(f"Read dates with the {_ORDERS[min(orders)]} first, as some of them prove.")
    remedy = f"Write it like {'2020-01, 2020-Q1, 2020 or ' if periods else ''}2020-01-31"
    if options.date_order:
        remedy += f", or correct {findings.setting('date_order')}, which is {options.date_order}"
    parsed = {}
    for name, reading in readings.items():
        findings.undecided(
            name,
            reading.lacks_century[reading.codes],
            "the year has two digits",
            f"Write four, or set {findings.setting('two_digit_years_from')} to the earliest possible year "
            "(the year must then come last).",
        )
        days = _decide(name, reading, orders, findings)
        findings.invalid(
            name, (np.isnat(days) & ~reading.missing)[reading.codes], "this is not a date", f"{remedy}."
        )
        days = np.where(days == _OPEN_END, np.datetime64("NaT", "D"), days)
        if periods:
            implausible = (days < np.datetime64("1600")) | (days >= np.datetime64("2301"))
            findings.invalid(
                name, implausible[reading.codes], "the year is not between 1600 and 2300", f"{remedy}."
            )
            days = days.astype("datetime64[M]")
        parsed[name] = days.astype("datetime64[s]")[reading.codes]
    return parsed


def _decide(name: str, reading: _Readings, orders: set[str], findings: Findings) -> Dates:
    if len(orders) == 1:
        return reading.by_order[min(orders)]
    dmy, mdy = reading.by_order["dmy"], reading.by_order["mdy"]
    remedy = f"Set {findings.setting('date_order')} (or reading.date_order) to dmy or mdy."
    if orders:
        by_day, by_month = reading.proves("dmy")[reading.codes], reading.proves("mdy")[reading.codes]
        rarer = min((rows for rows in (by_day, by_month) if rows.any()), key=np.count_nonzero, default=by_day)
        findings.undecided(
            name, rarer, "the table mixes dates with the day first and the month first", remedy
        )
    else:
        doubtful = ~np.isnat(dmy) & (dmy != mdy)
        findings.undecided(
            name, doubtful[reading.codes], "either the day or the month may come first", remedy
        )
    return np.where(np.isnat(dmy), mdy, dmy)


def _read(name: str, options: TableSource, findings: Findings, periods: bool) -> _Readings:
    texts, codes = findings.columns[name].distinct()
    # Without the time of day, even millions of time stamps have few distinct values.
    days = pc.replace_substring_regex(texts, _TIME_OF_DAY, "").dictionary_encode()
    texts, codes = days.dictionary, days.indices.to_numpy()[codes]
    missing = is_missing(texts)
    note_missing_marks(name, texts, missing, findings)
    first_year, epoch = options.two_digit_years_from, findings.grid.serial_epoch
    iso = _iso_days(texts)
    others = np.flatnonzero(np.isnat(iso))
    read = [
        read_date(text, periods=periods, first_year=first_year, epoch=epoch)
        for text in texts.take(others).to_pylist()
    ]
    if any(reading.is_serial for reading in read):
        findings.note(f"Read the numbers in {name} as Excel serial dates.")
    by_order, lacks_century = {order: iso.copy() for order in _ORDERS}, np.zeros(len(iso), bool)
    for order, days in by_order.items():
        days[others] = np.array([getattr(each, order) for each in read], "datetime64[D]")
    lacks_century[others] = [reading.lacks_century for reading in read]
    return _Readings(codes, by_order, missing, lacks_century)


def _iso_days(texts: pa.Array) -> Dates:
    """The usual spelling, read all at once. NaT for any other, and for all if one is no real day."""
    usual = pc.match_substring_regex(texts, r"^[12][0-9]{3}-[0-9]{2}-[0-9]{2}$")
    try:
        days = pc.if_else(usual, texts, None).cast(pa.date32())
    except pa.ArrowInvalid:
        days = pa.nulls(len(texts), pa.date32())
    return np.asarray(days.to_numpy(zero_copy_only=False), "datetime64[D]")

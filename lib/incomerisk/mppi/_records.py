"""From tables of policies to arrays of lives, and the rows that a basis cannot value."""

from datetime import date
from typing import cast

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._errors import InputError
from incomerisk._types import Floats, Ints, Mask
from incomerisk.mppi._basis import SEXES
from incomerisk.mppi._tariff import Tariff
from incomerisk.mppi._valuation import Lives

Faults = list[tuple[str, str, Mask]]
"""A column, what is wrong, and in which rows."""


def column(table: pd.DataFrame, name: str) -> Floats:
    """An optional column of amounts, zero where it is absent."""
    if name not in table:
        return np.zeros(len(table))
    return (table[name].fillna(0) if table[name].hasnans else table[name]).to_numpy(float)


def sexes(table: pd.DataFrame) -> Ints:
    return (table["sex"] == "female").to_numpy().astype(np.int64)


def cover_end(birth: Ints, end_dates: pd.Series, tariff: Tariff) -> Ints:
    """The first day after cover: the day after the end date, or the birthday of retirement if that
    is earlier.
    """
    return np.minimum(
        calendar.day_numbers(end_dates) + 1, calendar.add_months(birth, 12 * tariff.conditions.retirement_age)
    )


def _term(first_day: Ints, age_months: Ints, end: Ints) -> Ints:
    return np.where(age_months >= 0, np.maximum(calendar.whole_months(first_day, end), 0), 0)


def _compact(months: Ints) -> Ints:
    """In two bytes each, for ten million lives. No term is as long as the limit."""
    return cast(Ints, np.minimum(months, 9999).astype(np.int16))


def lives_of(policies: pd.DataFrame, tariff: Tariff, valuation_date: date | None = None) -> Lives:
    """The lives at their policies' start, or at the end of ``valuation_date``. One that is not in
    force has no term.
    """
    birth, start = calendar.day_numbers(policies["birth_date"]), calendar.day_numbers(policies["start_date"])
    now = start if valuation_date is None else np.maximum(start, calendar.day_number(valuation_date) + 1)
    age_months = calendar.whole_months(birth, now)
    term = _term(now, age_months, cover_end(birth, policies["end_date"], tariff))
    if valuation_date is not None:
        term[start > calendar.day_number(valuation_date) + 1] = 0
    return Lives(
        sex=_compact(sexes(policies)),
        age_months=_compact(np.where(term > 0, age_months, 0)),
        term=_compact(term),
        waiting=_compact(np.maximum(tariff.conditions.waiting_months - calendar.whole_months(start, now), 0)),
        disability_benefit=policies["disability_benefit"].to_numpy(float),
        deferment=_compact(policies["deferment_months"].to_numpy(np.int64)),
        benefit_months=12 * policies["benefit_years"].to_numpy(float),
        unemployment_benefit=column(policies, "unemployment_benefit"),
        unemployment_months=_compact(column(policies, "unemployment_months").astype(np.int64)),
    )


def age_faults(first: Ints, last: Ints, jobless: Mask, tariff: Tariff, valued: Mask) -> Faults:
    """Lives that need rates from age ``first`` to ``last``, and do not find them."""
    youngest, oldest = tariff.basis.ages
    gaps = np.concatenate([[0], np.cumsum(np.isnan(tariff.unemployment.months))])
    unrated = gaps[np.clip(last + 1, 0, len(gaps) - 1)] > gaps[np.clip(first, 0, len(gaps) - 1)]
    return [
        (
            "birth_date",
            f"the life is under {youngest}, the first age of the basis",
            valued & (first < youngest),
        ),
        ("birth_date", f"cover goes past age {oldest}, the last of the basis", valued & (last > oldest)),
        ("birth_date", "an age under cover has no unemployment rate", valued & jobless & unrated),
    ]


def value_faults(
    table: pd.DataFrame, amounts: tuple[str, ...], dates: tuple[str, ...], others: tuple[str, ...]
) -> Faults:
    """What a study's own checks would have caught, for a table that comes straight from a caller."""
    if missing := [name for name in ("sex", *amounts, *dates, *others) if name not in table]:
        raise InputError(f"The table lacks the columns {missing}.")
    optional = ("unemployment_benefit", "unemployment_months", "monthly_premium")
    return [
        *((name, "the value is negative", column(table, name) < 0) for name in optional),
        *(
            (name, "the months are not whole", column(table, name) % 1 != 0)
            for name in ("deferment_months", "unemployment_months")
        ),
        ("sex", "the sex is not male or female", ~table["sex"].isin(SEXES).to_numpy()),
        *(
            (name, "the value is missing or negative", ~table[name].between(0, 1e15).to_numpy())
            for name in amounts
        ),
        *((name, "the date is missing", table[name].isna().to_numpy()) for name in dates),
    ]


def policy_faults(policies: pd.DataFrame, tariff: Tariff) -> Faults:
    faults = value_faults(
        policies,
        ("disability_benefit", "deferment_months", "benefit_years"),
        ("birth_date", "start_date"),
        ("policy_id", "end_date"),
    )
    if any(rows.any() for *_, rows in faults):
        return faults
    lives = lives_of(policies, tariff)
    jobless = lives.unemployment_benefit > 0
    return [
        ("start_date", "there is no whole month of cover before the end date or retirement", lives.term == 0),
        (
            "unemployment_months",
            "there is an unemployment benefit but no months of it",
            jobless & (lives.unemployment_months <= 0),
        ),
        *age_faults(
            lives.age_months // 12, (lives.age_months + lives.term - 1) // 12, jobless, tariff, lives.term > 0
        ),
    ]


def refuse(table: pd.DataFrame, faults: Faults, name: str, remedy: str = "") -> None:
    """Raise an error that names the first rows of each fault."""
    lines = []
    for field, reason, rows in faults:
        values = table[field][rows].head(5) if field in table else pd.Series("", table.index[rows][:5])
        lines += [
            f"{name}, row {row}, column {field}, value {value!r}: {reason}."
            for row, value in values.astype(str).items()
        ]
        if rows.sum() > len(values):
            lines.append(f"{name}: the same in {rows.sum() - len(values):,} more rows.")
    if lines:
        raise InputError("\n".join([*lines, remedy]).strip())

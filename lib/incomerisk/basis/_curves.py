"""From the rows of one table to rates at every age, with each fault named."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from incomerisk._ages import AGES, OLDEST_AGE
from incomerisk._errors import InputError
from incomerisk._types import Floats, Ints
from incomerisk.basis._continuance import (
    CERTAIN,
    MONTH_DAYS,
    SEXES,
    YEAR_KNOTS,
    Continuance,
    by_attained_age,
    force_of,
)

MONTHS_IN = {"month": 1.0, "day": 1 / MONTH_DAYS, "week": 7 / MONTH_DAYS, "year": 12.0}
"""The months in each unit of duration."""
_DIGITS, _JOINS = 9, 1e-3
_MOST_KNOTS = 5000


def in_months(table: pd.DataFrame, name: str, value: str) -> pd.DataFrame:
    """The table with ``from_month`` and ``to_month``, from whichever unit each row gives."""
    edges = {}
    for edge in ("from", "to"):
        units = [
            table[f"{edge}_{unit}"] * months
            for unit, months in MONTHS_IN.items()
            if f"{edge}_{unit}" in table
        ]
        if not units or "age" not in table or value not in table or table.empty:
            raise InputError(f"{name} needs rows with the columns age, from_month, to_month and {value}.")
        edges[f"{edge}_month"] = pd.concat(units, axis=1).max(axis=1).astype(float).round(_DIGITS).to_numpy()
    table = table.assign(**edges)
    faults = {
        "the age is not a whole number up to 120": ~table["age"].isin(AGES),
        "the interval does not run forward from zero or later": ~(
            (table["to_month"] > table["from_month"]) & (table["from_month"] >= 0)
        ),
        "the interval ends after 120 years": table["to_month"] > 12 * OLDEST_AGE,
        f"{value} is negative, so that the continuance rises": table[value] < 0,
        f"{value} is missing or above 1": ~(table[value] <= 1),
    }
    if "death" in table:
        faults["death is negative, or more than the termination that it is part of"] = (
            table["death"] < 0
        ) | (table["death"] > table[value] + 1e-12)
    for reason, wrong in faults.items():
        if wrong.any():
            row = table[wrong.to_numpy()].iloc[0]
            raise InputError(f"{name}, age {row['age']:g}, from month {row['from_month']:g}: {reason}.")
    return table


def of_sex(table: pd.DataFrame, sex: str) -> pd.DataFrame:
    """A sex's own rows go before those for all, age by age."""
    if "sex" not in table:
        return table
    own = table["sex"] == sex
    return table[(own | ((table["sex"] == "all") & ~table["age"].isin(table["age"][own]))).to_numpy()]


def _between_ages(ages: Ints, values: Floats) -> Floats:
    """Linear in age, and NaN outside the ages.

    Ages such as 22, 27 and 32 are the middles of five-year bands, so the first and last hold for their
    whole band.
    """
    margin = 2 * bool(len(ages) > 1 and (np.diff(ages) == 5).all() and ages[0] % 5 == 2)
    place = np.interp(AGES, ages, np.arange(len(ages)))
    below, above = np.floor(place).astype(np.int64), np.ceil(place).astype(np.int64)
    weight = (place - below).reshape(-1, *[1] * (values.ndim - 1))
    spread = (1 - weight) * values[below] + weight * values[above]
    spread[(ages[0] - margin > AGES) | (ages[-1] + margin < AGES)] = np.nan
    return np.asarray(spread)


def rates_by_age(table: pd.DataFrame, name: str, most: float = np.inf) -> Floats:
    """The column ``rate`` by sex and age. Evenly spaced ages are interpolated; any other gap is an error."""
    if (
        not {"age", "rate"} <= set(table)
        or not (table["rate"].between(0, most) & table["age"].isin(AGES)).all()
    ):
        raise InputError(
            f"{name} needs the columns age and rate, with whole ages and rates from 0 to {most:g}."
        )
    rates = np.full((len(SEXES), len(AGES)), np.nan)
    for place, sex in enumerate(SEXES):
        rows = of_sex(table, sex).sort_values("age")
        ages = rows["age"].to_numpy(np.int64)
        steps = np.diff(ages)
        if (steps == 0).any():
            raise InputError(f"{name} has more than one row for age {ages[steps.argmin()]}, sex {sex}.")
        if len(set(steps)) > 1 and steps.min() == 1:
            after = int(np.flatnonzero(steps > 1)[0])
            raise InputError(f"{name} has a gap between ages {ages[after]} and {ages[after + 1]}, sex {sex}.")
        if len(rows):
            rates[place] = _between_ages(ages, rows["rate"].to_numpy(float))
    return rates


@dataclass(frozen=True)
class _Age:
    """The rows of one sex and age, in order of duration."""

    sex: int
    age: int
    edges: Floats
    rows: dict[str, Floats]

    def spread(self, values: Floats, knots: Floats) -> Floats:
        """Each row's value on the intervals that it covers, and NaN on the others."""
        row = np.searchsorted(self.edges, (knots[:-1] + knots[1:]) / 2)
        return np.asarray(np.r_[np.nan, values, np.nan][row])


def _ages(table: pd.DataFrame, name: str) -> Iterator[_Age]:
    start = table["from_month"].min()
    for place, sex in enumerate(SEXES):
        rows = of_sex(table, sex).sort_values(["age", "from_month"])
        columns = {
            str(key): rows[key].to_numpy(float) for key in rows.filter(["termination", "death", "passage"])
        }
        ages, begins, ends = (rows[key].to_numpy(float) for key in ("age", "from_month", "to_month"))
        for age in np.unique(ages):
            own = ages == age
            before = np.r_[start, ends[own][:-1]]
            for wrong in np.flatnonzero(np.abs(begins[own] - before) > _JOINS)[:1]:
                low, high = sorted((before[wrong], begins[own][wrong]))
                fault = "there is a gap" if begins[own][wrong] > before[wrong] else "two rows overlap"
                whose = f"sex {sex}, " * ("sex" in table)
                raise InputError(
                    f"{name}, {whose}age {age:g}: {fault} from month {low:g} to {high:g}. Each row must"
                    " begin where"
                    " the one before it ends, and every age at the same duration."
                )
            yield _Age(place, int(age), np.r_[start, ends[own]], {key: columns[key][own] for key in columns})


def _at_every_age(ages: list[_Age], values: list[Floats]) -> Floats:
    table = np.full((len(SEXES), len(AGES), len(values[0])), np.nan)
    for sex in {own.sex for own in ages}:
        places = [place for place, own in enumerate(ages) if own.sex == sex]
        table[sex] = _between_ages(
            np.array([ages[n].age for n in places]), np.array([values[n] for n in places])
        )
    return table


def read_curve(table: pd.DataFrame, mortality: Floats, name: str, also: float = 0.0) -> Continuance:
    """One class's terminations. ``also`` is a further knot."""
    ages = list(_ages(table, name))
    if not ages:
        raise InputError(f"{name} has no row for the sex male, female or all.")
    knots = np.unique(np.concatenate([YEAR_KNOTS, [round(also, _DIGITS)], *(own.edges for own in ages)]))
    if len(knots) > _MOST_KNOTS:
        raise InputError(
            f"{name} has over {_MOST_KNOTS:,} distinct durations. Use longer steps at long durations."
        )
    totals, deaths = [], []
    for own in ages:
        termination = own.rows["termination"]
        force = force_of(termination, np.diff(own.edges))
        total = own.spread(force, knots)
        if (termination >= 1).any():
            total[knots[:-1] >= own.edges[np.argmax(termination >= 1)]] = CERTAIN
        share = own.rows.get("death", termination * np.nan) / np.where(termination > 0, termination, 1)
        totals.append(total)
        deaths.append(own.spread(force * share, knots))
    total, stated, start = _at_every_age(ages, totals), _at_every_age(ages, deaths), float(ages[0].edges[0])
    # Only the split of an exit between death and recovery rests on the ages that this carries on.
    carried = pd.DataFrame(mortality).ffill(axis=1).bfill(axis=1).fillna(0.0).to_numpy()
    dying = np.minimum(
        np.where(np.isnan(stated), by_attained_age(force_of(carried, 12), knots), stated), total
    )
    known = np.logical_and.accumulate(np.isfinite(total) | (knots[1:] <= start), axis=2)
    reach = np.where(known.all(axis=2), np.inf, knots[known.sum(axis=2)])
    recovering = np.nan_to_num(total - dying)[None]
    return Continuance(knots, recovering, np.nan_to_num(dying), np.where(reach > start, reach, 0), start)


def with_passage(curve: Continuance, table: pd.DataFrame, permanent: Continuance) -> Continuance:
    """Set the passages apart from the curve's other exits. Temporary disability then ends with its table.

    A passage is a share of the claims at the table's start. It is at most the exits of its interval.
    """
    ages = list(_ages(table, "passage"))
    summed = curve.hazards(curve.knots)[0].reshape(len(SEXES), len(AGES), -1)
    shares = []
    for own in ages:
        if np.abs(own.edges[:, None] - curve.knots).min(axis=1).max() > _JOINS:
            raise InputError(
                f"passage, age {own.age}: each row must begin and end where a row of terminations does."
            )
        end = min(curve.reach[own.sex, own.age], curve.all_ended[own.sex, own.age])
        if own.edges[0] > curve.start + _JOINS or own.edges[-1] < end - _JOINS:
            raise InputError(
                f"passage, age {own.age}: it runs from month {own.edges[0]:g} to {own.edges[-1]:g}, and"
                " terminations"
                f" from {curve.start:g} to {end:g}. Give every interval, with zero where nobody passes."
            )
        exits = -np.diff(np.exp(-np.interp(own.edges, curve.knots, summed[own.sex, own.age])))
        share = np.divide(own.rows["passage"], exits, out=np.zeros(len(exits)), where=exits > 0)
        shares.append(np.nan_to_num(own.spread(np.minimum(share, 1), curve.knots)))
    share, total = _at_every_age(ages, shares), curve.recovering[0] + curve.dying
    passing = np.nan_to_num(share) * total
    dying = np.minimum(curve.dying, total - passing)
    over = (curve.knots[:-1] >= curve.reach[..., None]) & (curve.reach[..., None] > 0)
    recovering = np.where(over, CERTAIN, np.maximum(total - passing - dying, 0))
    # A table that ends every claim at some age, as the French one does at 62, has none who enter later.
    reach, last = permanent.reach.copy(), (permanent.reach > 0).cumsum(axis=1).argmax(axis=1)
    closed = (last[:, None] < AGES) & np.isinf(reach[np.arange(len(SEXES)), last])[:, None]
    reach[closed] = np.inf
    permanent = replace(
        permanent, reach=reach, recovering=np.where(closed[..., None], CERTAIN, permanent.recovering)
    )
    then = curve.knots[1:] + by_attained_age(reach, np.r_[curve.knots[1:], 0])
    followed = np.where(passing > 0, then, np.inf).min(axis=2)
    followed = np.where(np.isnan(share[..., 0]) | (curve.reach == 0), 0, followed)
    return Continuance(curve.knots, recovering[None], dying, followed, curve.start, passing, permanent)

"""Incidence by sex and age, graduated from a census or from cells."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import AGES, OLDEST_AGE, age_bounds
from incomerisk._errors import TooLittleData
from incomerisk.basis._basis import Basis
from incomerisk.basis._continuance import MONTH_DAYS, SEXES, place_of
from incomerisk.basis._graduation import FEWEST_EVENTS
from incomerisk.basis._review import deviation_tests
from incomerisk.basis._smoothing import smooth_poisson, spline_term
from incomerisk.basis._spell_counts import sexes_of
from incomerisk.experience import entry_days, inception_cells, recovery_cells

_SAME_COUNT = 0.15
_TABLE_AGES = np.arange(16, 71)


@dataclass(frozen=True)
class Onsets:
    """New claims, and the years lived in health that they came from."""

    cells: pd.DataFrame
    """The columns sex, age, exposure and actual."""
    years: tuple[int, int]
    days_cut: int = 0
    """The last days of the period, whose onsets are not yet all known and are left out."""
    unseen: float = 0.0
    """The share of ``actual`` that stands for claims which ended before they would have been seen."""
    variance: float = 1.0
    """Of ``actual``, over a Poisson count's."""
    doubt: float = 0.0
    """How much higher incidence would be if the cells counted only claims that were seen, where that is
    unknown.
    """


def onsets_in_census(
    census: pd.DataFrame, spells: pd.DataFrame, observation: tuple[date, date], basis: Basis
) -> Onsets:
    """The census's exposure, less the time sick, and the spells' onsets, by sex and age.

    A spell that is seen only after a delay counts as one over its chance, on ``basis``, of lasting that
    long. The period is cut short by the delay within which 99% of spells are known.
    """
    birth, onset = (calendar.day_numbers(spells[name]) for name in ("birth_date", "onset_date"))
    first, last = (calendar.day_number(day) for day in observation)
    delay = known = entry_days(spells) - onset
    if "report_date" in spells:
        reported = calendar.day_numbers(spells["report_date"])
        known = np.maximum(delay, np.where(reported < calendar.NEVER, reported - onset, 0))
    new = (first <= onset) & (onset <= last)
    cut = int(np.ceil(np.quantile(known[new], 0.99))) if new.any() else 0
    lasts = calendar.day_numbers(spells["exit_date"]) - onset >= basis.curve.start * MONTH_DAYS - 1e-6
    if not (new := new & lasts & (onset <= last - cut)).any():
        raise TooLittleData(
            "spells that begin within the period observed, long enough before its end to be known"
        )
    period, single, sex = (
        (observation[0], observation[1] - timedelta(cut)),
        [str(age) for age in AGES],
        sexes_of(spells),
    )
    sick = recovery_cells(spells.assign(entry_date=spells["onset_date"]), period, single)
    lived = pd.concat(
        [inception_cells(census, None, period, single), sick.assign(exposure=-sick["exposure"])]
    )
    age = calendar.age_on(birth, onset)[new]
    sexes = [0, 1] if sex is None else [sex[new]]
    hazard = np.mean(
        [basis.curve.hazard(0, place_of(own, age), delay[new] / MONTH_DAYS) for own in sexes], axis=0
    )
    weight = np.exp(hazard)
    begun = pd.DataFrame(
        {"sex": "all" if sex is None else np.array(SEXES)[sex[new]], "age": age, "actual": weight}
    )
    lived = lived[["sex", "exposure"]].assign(age=lived["age_group"].astype(int))
    cells = (
        pd.concat([lived.assign(sex="all") if sex is None else lived, begun])
        .groupby(["sex", "age"])
        .sum()
        .reset_index()
    )
    if len(wrong := cells[(cells["exposure"] <= 0) & (cells["actual"] > 0)]):
        raise TooLittleData(
            f"a census of every life that had cover; it has none at age {wrong['age'].iloc[0]}, where"
            " spells begin"
        )
    shares = float(1 - len(weight) / weight.sum()), float(weight @ weight / weight.sum())
    return Onsets(cells[cells["exposure"] > 0], (period[0].year, period[1].year), cut, *shares)


def onsets_in_cells(cells: pd.DataFrame) -> Onsets:
    """From cells of inceptions. A band counts at its middle age, and an open one as if it were five years
    wide.
    """
    bounds = np.array([age_bounds(band) for band in cells["age_group"]])
    low, high = bounds[:, 0], np.where(bounds[:, 1] == OLDEST_AGE, bounds[:, 0] + 4, bounds[:, 1])
    table = cells.assign(age=(np.maximum(low, np.minimum(high, _TABLE_AGES[0])) + high) / 2)[
        cells["age_group"] != "all"
    ]
    if table["age"].nunique() < 2:
        raise TooLittleData("inceptions in at least two age bands")
    summed = table.groupby(["sex", "age"], observed=True)[["exposure", "actual"]].sum().reset_index()
    return Onsets(summed[summed["exposure"] > 0], (int(table["year"].min()), int(table["year"].max())))


def with_unseen(
    onsets: Onsets, cells: pd.DataFrame, spells: pd.DataFrame, observation: tuple[date, date], basis: Basis
) -> Onsets:
    """Allow in :func:`onsets_in_cells` for spells that are seen only after a delay.

    Cells that count about as many claims as the spells do are raised by those that ended unseen. Any
    others are left as they are, and if they match neither count, ``doubt`` says what that could mean.
    """
    onset = calendar.day_numbers(spells["onset_date"])
    years = [
        year
        for year in set(cells["year"])
        if observation[0] <= date(year, 1, 1) and date(year, 12, 31) <= observation[1]
    ]
    new = onset >= calendar.day_number(observation[0])
    if not new.any():
        return onsets
    delays, counts = np.unique((entry_days(spells) - onset)[new], return_counts=True)
    ages = onsets.cells["age"].to_numpy().round().astype(np.int64)
    places = place_of((onsets.cells["sex"] == "female").to_numpy().astype(np.int64), ages)
    weights = np.exp(basis.curve.hazard(0, places[:, None], delays / MONTH_DAYS)) @ counts / counts.sum()
    mean = float(np.average(weights, weights=onsets.cells["actual"] + 1e-9))
    seen = np.isin(calendar.year_of(onset), years).sum()
    ratio = cells["actual"][cells["year"].isin(years)].sum() / seen if seen else np.inf
    as_seen, as_all = abs(ratio - 1), abs(ratio / mean - 1)
    if as_seen < min(as_all, _SAME_COUNT):
        raised = onsets.cells.assign(actual=onsets.cells["actual"] * weights)
        return replace(onsets, cells=raised, unseen=1 - 1 / mean, variance=mean)
    return onsets if as_all < _SAME_COUNT else replace(onsets, doubt=mean - 1)


@dataclass(frozen=True)
class IncidenceFit:
    """The result of :func:`graduate_incidence`."""

    onsets: Onsets
    cells: pd.DataFrame
    """Those of ``onsets``, with the ``fitted`` count."""
    rates: pd.DataFrame
    """In the layout of the table ``inception_rates``, from age 16 to 70."""
    tests: pd.DataFrame


def graduate_incidence(onsets: Onsets, start: float = 0.0) -> IncidenceFit:
    """Smooth the log rate in age, for each sex, as in equation (6b.1). Beyond the ages seen it goes on in
    a line.

    The onsets are those of the claims that outlast ``start`` months, where their table of terminations
    starts.
    """
    cells = onsets.cells
    if cells["actual"].sum() < FEWEST_EVENTS:
        raise TooLittleData(f"{FEWEST_EVENTS} onsets within the period observed")
    sexes = SEXES if {*SEXES} <= {*cells["sex"]} else ("all",)
    grid = pd.DataFrame({"age": np.tile(_TABLE_AGES, len(sexes)), "sex": np.repeat(sexes, len(_TABLE_AGES))})
    both, count = (
        pd.concat([cells, grid], ignore_index=True).fillna({"exposure": 0.0, "actual": 0.0}),
        len(cells),
    )
    ages = both["age"].to_numpy(float)
    older = (ages[:, None] - 45) / 10
    woman = ((both["sex"] == "female") / 2 - (both["sex"] == "male") / 2).to_numpy(float)[:, None] * (
        len(sexes) > 1
    )
    terms = [spline_term(ages, 10, 2), woman * older, woman * spline_term(ages, 10, 2)]
    counted = (both[name].to_numpy(float) / onsets.variance for name in ("actual", "exposure"))
    smooth = smooth_poisson(np.column_stack([np.ones(len(ages)), older, woman]), terms, *counted)
    cells = cells.assign(fitted=smooth.rate[:count] * cells["exposure"]).reset_index(drop=True)
    gaps, variance = cells["actual"] - cells["fitted"], onsets.variance * cells["fitted"]
    deviations = (gaps / np.sqrt(variance))[cells["fitted"] >= 5].to_numpy()
    tests = deviation_tests(deviations, smooth.parameters, gaps.sum() / np.sqrt(variance.sum()))
    rates = grid.assign(rate=smooth.rate[count:].round(12))[["age", "rate", "sex"]]
    return IncidenceFit(
        onsets, cells, rates.assign(deferment_months=round(start, 9)) if start else rates, tests
    )


def against_reference(fit: IncidenceFit, reference: Basis) -> pd.DataFrame:
    """The fit's cells, with the onsets that the ``reference`` expects; NaN at an age where it has no rate."""
    force = -np.log1p(-reference.incidence[0].clip(max=1 - 1e-12))
    by_sex = {"male": force[0], "female": force[1], "all": force.mean(axis=0)}
    rates = [
        np.interp(age, AGES, by_sex[sex]) for sex, age in zip(fit.cells["sex"], fit.cells["age"], strict=True)
    ]
    return fit.cells.assign(reference=fit.cells["exposure"] * rates)

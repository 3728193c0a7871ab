"""A graduation against the spells that it came from."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy.special import bdtr, chdtrc, ndtr

from incomerisk._ages import band_places
from incomerisk._types import Floats
from incomerisk.basis._basis import Basis
from incomerisk.basis._continuance import MONTH_DAYS, SEXES
from incomerisk.basis._graduation import Graduation

_FEWEST_EXPECTED = 5
_DURATION_EDGES = (0, 1, 3, 6, 12, 24, 60, np.inf)


def crude_rates(fit: Graduation, age_groups: Sequence[str]) -> pd.DataFrame:
    """By age band and interval: the months at risk, and the recoveries that were ``actual``, ``fitted``
    and on the ``reference``.

    ``reference`` is NaN where that basis lacks a rate for any of the exposure.
    """
    members = band_places(fit.ages, age_groups)[None] == np.arange(len(age_groups))[:, None]
    lived, referred = fit.exposure, fit.recovery.reference
    amounts = {
        "exposure": lived,
        "actual": fit.recovery.events,
        "fitted": lived * fit.recovery.force,
        "reference": lived * np.nan_to_num(referred),
        "unreferenced": lived * np.isnan(referred),
    }
    index = pd.MultiIndex.from_product(
        [list(age_groups), fit.knots[:-1].tolist()], names=["age_group", "from_month"]
    )
    table = pd.DataFrame(
        {name: (members @ own.sum(axis=0)).ravel() for name, own in amounts.items()}, index
    ).reset_index()
    table.insert(2, "to_month", np.tile(fit.knots[1:], len(age_groups)))
    table["reference"] = table["reference"].where(table.pop("unreferenced") == 0)
    return table[table["exposure"] > 0].reset_index(drop=True)


def actual_to_reference(fit: Graduation, age_groups: Sequence[str]) -> pd.DataFrame:
    """Recoveries over those that the reference expects, by age band and in total, where it has rates."""
    known = np.isfinite(fit.recovery.reference)
    amounts = (fit.recovery.events * known, fit.exposure * np.nan_to_num(fit.recovery.reference))
    places, rows = band_places(fit.ages, age_groups), []
    for place, band in [*enumerate(age_groups), (None, "All")]:
        ages = np.ones(len(places), bool) if place is None else places == place
        for since, until in itertools.pairwise(_DURATION_EDGES):
            during = (fit.knots[:-1] >= since) & (fit.knots[:-1] < until)
            if (fit.exposure * known)[:, ages][..., during].any():
                rows.append((band, since, until, *(own[:, ages][..., during].sum() for own in amounts)))
    table = pd.DataFrame(rows, columns=["age_group", "from_month", "to_month", "actual", "expected"])
    return table.assign(ratio=table["actual"] / table["expected"].where(table["expected"] > 0))


def _deviations(actual: Floats, expected: Floats) -> list[float]:
    """Standardised, over neighbouring intervals joined until each expects enough."""
    found, seen, due = [], 0.0, 0.0
    for events, mean in zip(actual, expected, strict=True):
        seen, due = seen + events, due + mean
        if due >= _FEWEST_EXPECTED:
            found.append((seen - due) / np.sqrt(due))
            seen = due = 0.0
    return found


def deviation_tests(deviations: Floats, parameters: float, total: float) -> pd.DataFrame:
    """The usual tests of a graduation, from standardised deviations in order and the standardised ``total``.

    A test that the deviations are too few for has no p-value.
    """
    count, above = len(deviations), int((deviations > 0).sum())
    freedom, pairs = count - parameters, 2 * above * (count - above)
    runs, squares = 1 + int((np.diff(deviations > 0) != 0).sum()), float(deviations @ deviations)
    enough = count >= 10
    spread = (
        np.sqrt(pairs * (pairs - count) / (count**2 * (count - 1))) if enough and pairs > count else np.nan
    )
    rows = [
        ("chi-square", squares, max(freedom, 0), chdtrc(freedom, squares) if freedom >= 1 else np.nan),
        (
            "signs",
            above,
            count / 2,
            min(2 * bdtr(min(above, count - above), count, 0.5), 1) if enough else np.nan,
        ),
        ("runs", runs, 1 + pairs / max(count, 1), ndtr((runs + 0.5 - 1 - pairs / max(count, 1)) / spread)),
        ("cumulative deviation", total, 0.0, 2 * ndtr(-abs(total))),
    ]
    return pd.DataFrame(rows, columns=["test", "statistic", "expected", "p_value"])


def graduation_tests(fit: Graduation) -> pd.DataFrame:
    """The :func:`deviation_tests` of recovery, on cells of five ages that each expect at least five
    recoveries.
    """
    assert fit.recovery.smooth is not None
    starts = np.flatnonzero(np.diff(fit.ages // 5, prepend=-1))
    actual, expected = (
        np.add.reduceat(own.sum(axis=0), starts)
        for own in (fit.recovery.events, fit.exposure * fit.recovery.force)
    )
    deviations = np.array([own for band in zip(actual, expected, strict=True) for own in _deviations(*band)])
    total = (actual.sum() - expected.sum()) / np.sqrt(expected.sum())
    return deviation_tests(deviations, fit.recovery.smooth.parameters, total)


def _annuity(lasting: Floats, interest: float) -> Floats:
    """From the chances of lasting to now and to each later month's end."""
    return np.asarray(
        1000 * lasting[..., 1:] / lasting[..., :1] * (1 + interest) ** (-np.arange(1, lasting.shape[-1]) / 12)
    )


def against_kaplan_meier(
    fit: Graduation,
    age_groups: Sequence[str],
    *,
    months: Sequence[int] = (0, 2, 6, 12, 24),
    last_month: int = 36,
    interest: float = 0.03,
    draws: Iterable[Basis] = (),
) -> pd.DataFrame:
    """The provision for 1,000 a month, from month 2 to ``last_month``, by Kaplan and Meier and on the
    fitted basis.

    There is a row for each age band and each of ``months`` that the spells follow to the last month. The
    basis is averaged over the band's claims at risk, and ``error`` is its standard deviation over
    ``draws``.
    """
    counts, curves = fit.counts, [fit.basis.curve, *(own.curve for own in draws)]
    shape, grid = (len(SEXES), -1, last_month + 1), np.arange(last_month + 1.0)
    lasting = np.exp(
        -np.array(
            [curve.hazards(grid).reshape(shape)[: len(counts.at_risk), counts.ages] for curve in curves]
        )
    )
    days, rows = (grid * MONTH_DAYS).astype(np.int64), []
    for place, band in enumerate(age_groups):
        ages = band_places(counts.ages, age_groups) == place
        at_risk = counts.at_risk[:, ages].sum(axis=(0, 1))
        if len(at_risk) <= days[-1] or not at_risk[days[-1] - 7 : days[-1] + 1].any():
            continue
        crude, variance = counts.lasting(grid, ages)
        for month in months:
            if (
                month >= last_month
                or crude[month] == 0
                or not (mix := counts.at_risk[:, ages, days[month]]).any()
            ):
                continue
            paid = grid[month + 1 :] > 1
            fitted = np.tensordot(
                _annuity(lasting[:, :, ages, month:].clip(1e-300), interest) @ paid, mix / mix.sum(), 2
            )
            error = fitted[1:].std(ddof=1) if len(fitted) > 2 else np.nan
            left = np.cumsum((_annuity(crude[month:], interest) * paid)[::-1])[::-1]
            rows.append(
                (
                    band,
                    month,
                    mix.sum(),
                    left[0],
                    np.sqrt(left**2 @ np.diff(variance[month:])),
                    fitted[0],
                    error,
                )
            )
    table = pd.DataFrame(
        rows,
        columns=["age_group", "month", "at_risk", "kaplan_meier", "kaplan_meier_error", "fitted", "error"],
    )
    return table.assign(gap=table["fitted"] / table["kaplan_meier"].where(table["kaplan_meier"] > 0) - 1)


def specimen_provisions(basis: Basis, draws: Iterable[Basis] = ()) -> pd.DataFrame:
    """The provision for 1,000 a month to a man, from month 2 to month 60 at 3%, at a few ages and durations.

    The columns are ``estimate`` and ``se``, its standard deviation over ``draws``.
    """
    cases = list(itertools.product((30, 45, 58), (0, 3, 12, 36)))
    values = pd.DataFrame(
        [
            [
                1000
                * own.annuity("male", age, months=months, deferment_months=1, last_month=60, interest=0.03)
                for age, months in cases
            ]
            for own in (basis, *draws)
        ],
        columns=[f"age {age}, month {months}" for age, months in cases],
    )
    return pd.DataFrame({"estimate": values.iloc[0], "se": values.iloc[1:].std()})

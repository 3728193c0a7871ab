"""The recommended model of A/E, which takes the year and not the cell as the unit of evidence.

Counts have the mean ``E exp(x'b)``, with national indicators as terms. The quasi-Poisson fit to the cells
then
depends on them only through each year's totals, so cells without claims need no special care. Errors are
clustered by year, with the leverage correction CR2 and Satterthwaite degrees of freedom.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import comb, stdtr, stdtrit

from incomerisk._errors import InputError, TooLittleData
from incomerisk._names import GROUP, INTERCEPT, TREND, UNEMPLOYMENT
from incomerisk._random import stream
from incomerisk._types import Floats
from incomerisk._wording import joined
from incomerisk.experience import Economy, pooled_rates
from incomerisk.regression._candidates import admissible_sets
from incomerisk.regression._least_squares import subset_rss
from incomerisk.regression._model import Model, require_estimable
from incomerisk.regression._sample import Sample, regression_sample

FEWEST_YEARS = 5
"""The fewest claim years on which the recommended model is fitted."""
YEARS_PER_TERM = 4
TREND_LIKE = 0.9
"""A term this closely correlated with time cannot be told from a trend, and is not offered."""


def national(economy: Economy) -> Economy:
    """The economy without group rates. If there is no overall rate, their mean stands in."""
    if economy.by_group is None or UNEMPLOYMENT in economy.yearly:
        return Economy(economy.yearly)
    return Economy(
        economy.yearly.join(economy.by_group.groupby("year")["rate"].mean().rename(UNEMPLOYMENT), how="outer")
    )


def as_known(cells: pd.DataFrame, last_year: int) -> pd.DataFrame:
    """All the cells, with any ``pooled`` expected counts made again from the years up to
    ``last_year`` alone.
    """
    if "pooled" not in cells or not cells["pooled"].any():
        return cells
    rates = pooled_rates(cells[cells["year"] <= last_year], cells)
    return cells.assign(expected=cells["exposure"] * rates).dropna(subset="expected")


def yearly_totals(cells: pd.DataFrame) -> pd.DataFrame:
    """Exposure, actual and expected claims by year, over the cells that expect any."""
    return cells[cells["expected"] > 0].groupby("year")[["exposure", "actual", "expected"]].sum()


def yearly_sample(cells: pd.DataFrame, economy: Economy, terms: Sequence[str] | None = None) -> Sample:
    """Each claim year as one row, with the national indicators. Raises ``TooLittleData`` under five years."""
    totals = yearly_totals(cells).reset_index().assign(sex="all", age_group="all")
    try:
        sample = regression_sample(totals, national(economy), terms=terms, keep_zeros=True)
    except InputError:
        sample = None
    if sample is None or len(sample.cells) < FEWEST_YEARS or (sample.cells["actual"] > 0).sum() < 3:
        raise TooLittleData(f"{FEWEST_YEARS} claim years with every indicator, three of them with claims")
    return sample


@dataclass(frozen=True)
class YearSearch:
    """Ranks models on the years' log(A/E), with a BIC corrected for few observations.

    With G years and k coefficients the penalty is ``k log(G) G / (G - k - 2)``, plus twice the log of the
    number of ways to pick that many economic terms, since the best of many fits well by chance. A model has
    at most one term
    for every four years, and earns nothing by fitting closer than Poisson noise allows.

    The score is equation (2.4).
    """

    sample: Sample
    threshold: float = 0.4

    @cached_property
    def sets(self) -> list[tuple[str, ...]]:
        economic = admissible_sets(self.sample, self.threshold)
        values = self.sample.values
        trend_like = set(values.columns[values.corr()[TREND].abs() >= TREND_LIKE])
        economic = [terms for terms in economic if trend_like.isdisjoint(terms)]
        most = max(len(self.sample.cells) // YEARS_PER_TERM, 1)
        return [
            terms for terms in (*economic, *((*terms, TREND) for terms in economic)) if len(terms) <= most
        ]

    @cached_property
    def _subsets(self) -> list[list[int]]:
        place = {name: index for index, name in enumerate(self.sample.values.columns)}
        return [[place[name] for name in terms] for terms in self.sets]

    def scores(self, times: Floats | None = None) -> Floats:
        """``times`` is how often each year is counted, for a bootstrap."""
        actual, expected = (self.sample.cells[name].to_numpy(float) for name in ("actual", "expected"))
        years = len(actual)
        times = np.ones(years) if times is None else times
        # Half a claim keeps the log finite in a year without any.
        response, weights = (
            np.log((actual + 0.5) / expected),
            times * expected * actual.sum() / expected.sum(),
        )
        rss = subset_rss(
            self.sample.values.to_numpy(float),
            response[:, None],
            weights,
            np.zeros(years, np.int64),
            self._subsets,
        )[:, 0]
        dispersion, k = np.maximum(rss / years, 1), np.array([len(terms) + 1 for terms in self.sets])
        scores = years * np.log(dispersion) + rss / dispersion + k * np.log(years) * years / (years - k - 2)
        return np.asarray(np.nan_to_num(scores + self._for_searching, nan=np.inf))

    @cached_property
    def _for_searching(self) -> Floats:
        return np.asarray(
            2 * np.log(comb(len(self.sample.terms), [len(set(terms) - {TREND}) for terms in self.sets]))
        )

    def support(self) -> Floats:
        """Weights that sum to one. They leave out the charge for searching: an effect that is not
        proven may still be there.
        """
        scores = self.scores() - self._for_searching
        weights = np.exp((scores.min() - scores) / 2)
        return np.asarray(weights / weights.sum())

    @property
    def best(self) -> tuple[str, ...]:
        """The terms with the lowest score."""
        return self.sets[int(self.scores().argmin())]

    def ranking(self) -> pd.DataFrame:
        """Every model that can be fitted, best first."""
        table: pd.DataFrame = pd.DataFrame(
            {
                "terms": map(joined, self.sets),
                "years": len(self.sample.cells),
                "score": self.scores(),
                "term_list": self.sets,
            }
        )
        return table[table["score"] < np.inf].sort_values("score", kind="stable", ignore_index=True)

    def selection_shares(self, *, resamples: int = 200, seed: int = 1, name: str = "") -> pd.Series:
        """How often each term is chosen when the years are drawn again, with replacement.

        Searches of different ``name`` draw independently under one seed.
        """
        years, random = len(self.sample.cells), stream(seed, "selection", name)
        draws = random.multinomial(years, np.full(years, 1 / years), resamples).astype(float)
        chosen = [self.sets[int(self.scores(times).argmin())] for times in draws]
        return pd.Series(
            {term: np.mean([term in terms for terms in chosen]) for term in self.sample.values.columns}
        )


@dataclass(frozen=True)
class ClusteredFit:
    """The recommended model of one table, with errors clustered by year."""

    model: Model
    coefficients: pd.DataFrame
    """term, estimate, se, its degrees of ``freedom``, p, and the 95% interval from low to high."""
    covariance: Floats
    years: pd.DataFrame
    """Each year's actual, expected and ``fitted`` count."""

    @property
    def freedom(self) -> int:
        return len(self.years) - len(self.coefficients)

    @cached_property
    def residuals(self) -> Floats:
        """Each year's relative gap to the fit."""
        return (self.years["actual"] / self.years["fitted"] - 1).to_numpy(float)


def fit_clustered(sample: Sample, terms: Sequence[str]) -> ClusteredFit:
    """Fit ``terms`` to a :func:`yearly_sample`.

    The mean is that of equation (2.3).
    """
    try:
        require_estimable(sample, terms)
    except InputError:
        raise TooLittleData(
            f"more claim years than {len(sample.cells)} for the terms {joined(terms)}"
        ) from None
    actual, expected = (sample.cells[name].to_numpy(float) for name in ("actual", "expected"))
    design = sample.matrix(terms)
    basis, triangle = np.linalg.qr(design)
    mean = (actual + expected * actual.sum() / expected.sum()) / 2
    for _ in range(50):
        root = np.sqrt(mean)
        solver = np.linalg.pinv(basis * root[:, None])
        slopes = solver @ (root * (np.log(mean / expected) + actual / mean - 1))
        mean, last = expected * np.exp(np.clip(basis @ slopes, -25, 25)), mean
        if np.abs(mean / last - 1).max() < 1e-11:
            break
    else:
        raise TooLittleData("more claims: on so few, the count model does not converge")
    annihilator = np.eye(len(mean)) - (basis * root[:, None]) @ solver
    influence = np.linalg.solve(triangle, solver) / np.sqrt(np.maximum(np.diag(annihilator), 1e-9))
    scores = influence * (actual - mean) / root
    covariance, estimate = scores @ scores.T, np.linalg.solve(triangle, slopes)
    spread = [(annihilator * row).T @ (annihilator * row) for row in influence]
    freedom = np.array([np.trace(matrix) ** 2 / (matrix**2).sum() for matrix in spread])
    se, names = np.sqrt(np.diag(covariance)), [INTERCEPT, *terms]
    reach = stdtrit(freedom, 0.975) * se
    table = {
        "term": names,
        "estimate": estimate,
        "se": se,
        "freedom": freedom,
        "p": 2 * stdtr(freedom, -np.abs(estimate) / np.maximum(se, 1e-300)),
    }
    return ClusteredFit(
        Model("log", dict(zip(names, estimate.tolist(), strict=True))),
        pd.DataFrame(table | {"low": estimate - reach, "high": estimate + reach}),
        covariance,
        sample.cells[["year", "actual", "expected"]].assign(fitted=mean),
    )


def cell_dispersion(cells: pd.DataFrame) -> float:
    """How many times Poisson's the cells' own noise is, once levels for years and groups are out.
    At least one.
    """
    cells = cells[cells["expected"] > 0]
    actual, fitted = (cells[name].to_numpy(float) for name in ("actual", "expected"))
    levels = [cells.groupby(keys).ngroup().to_numpy() for keys in (["year"], GROUP)]
    for level in levels * 3:
        sums = np.bincount(level, fitted)
        fitted = fitted * (np.bincount(level, actual) / np.where(sums > 0, sums, 1))[level]
    freedom = len(cells) - sum(len(set(level)) for level in levels) + 1
    pearson = float(((actual - fitted)[fitted > 0] ** 2 / fitted[fitted > 0]).sum())
    return max(pearson / freedom, 1.0) if freedom > 0 else 1.0

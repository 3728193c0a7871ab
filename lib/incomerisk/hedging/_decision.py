"""The recommended hedge for one year, from what is known when it starts.

The liability is the present value of the horizon's excess claims. It is expanded about the indicators'
forecast:
its value there is held in cash, and its slope on each indicator and year is invested in that surprise's
portfolio.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._errors import TooLittleData
from incomerisk._names import TREND, Kind
from incomerisk._types import Floats
from incomerisk.experience import Economy
from incomerisk.hedging._hedge import SIGNS, Flow
from incomerisk.hedging._markets import Markets
from incomerisk.hedging._news import NewsPortfolio, track_news
from incomerisk.hedging._terms_of_trade import HedgeTerms
from incomerisk.regression import Choice, ClusteredFit, Term, as_known, economic_terms, yearly_totals

_LARGEST_LOG_RATIO = 3.0
"""A projected A/E stays between 1/20 and 20, so that one wild draw cannot carry a simulation."""


@dataclass(frozen=True)
class Book:
    """What an insurer brings to the hedge: its cells by kind, and how it chooses their models."""

    cells: Mapping[Kind, pd.DataFrame]
    choices: Mapping[Kind, Choice] = field(default_factory=dict)
    cost: float = 1.0

    def known(self, last_year: int) -> dict[Kind, pd.DataFrame]:
        rebased = {kind: as_known(cells, last_year) for kind, cells in self.cells.items()}
        return {kind: cells[cells["year"] <= last_year] for kind, cells in rebased.items()}

    def choice(self, kind: Kind) -> Choice:
        return self.choices.get(kind, Choice())


@dataclass(frozen=True)
class Decision:
    """The recommended hedge for one year.

    Paths of the indicators are arrays by draw, indicator and year of the horizon: in logs for a
    positive indicator, and else in units of its mean size.
    """

    year: int
    fits: Mapping[Kind, ClusteredFit]
    volumes: Mapping[Kind, float]
    """The expected count of a year."""
    markets: Markets
    terms: HedgeTerms
    cost: float

    @cached_property
    def _terms(self) -> dict[str, Term]:
        known = economic_terms(Economy(self.markets.yearly))
        return {name: known[name] for fit in self.fits.values() for name in fit.model.terms if name != TREND}

    @cached_property
    def indicators(self) -> list[str]:
        return list(dict.fromkeys(term.indicator for term in self._terms.values()))

    @cached_property
    def portfolios(self) -> list[list[NewsPortfolio]]:
        return [
            [track_news(self.markets, name, year + 1) for year in range(self.terms.horizon)]
            for name in self.indicators
        ]

    @cached_property
    def path(self) -> Floats:
        """The forecast."""
        origin = self.markets.december(self.year - 1)
        if origin >= 12 * len(self.markets.years):
            raise TooLittleData(f"indicators up to the end of {self.year - 1}")
        path = np.array(
            [[portfolio.forecasts[origin] for portfolio in row] for row in self.portfolios]
        ).reshape(1, -1, self.terms.horizon)
        if not np.isfinite(path).all():
            raise TooLittleData(f"indicators up to the end of {self.year - 1}")
        return path

    @cached_property
    def _last_year(self) -> dict[str, float]:
        return {name: self.markets.yearly[name][self.year - 1] for name in self.indicators}

    def can_forecast(self) -> bool:
        try:
            return bool(np.isfinite(self.forecast))
        except TooLittleData:
            return False

    def design(self, kind: Kind, paths: Floats) -> Floats:
        """By draw, year of the horizon and coefficient."""
        shape = (len(paths), self.terms.horizon)
        columns = [np.ones(shape)]
        for name in self.fits[kind].model.terms:
            if name == TREND:
                columns.append(np.broadcast_to(self.year + np.arange(shape[1], dtype=float), shape))
                continue
            term = self._terms[name]
            now = self.markets.series(term.indicator).restore(paths[:, self.indicators.index(term.indicator)])
            last = np.column_stack([np.full(shape[0], self._last_year[term.indicator]), now[:, :-1]])
            columns.append(now if term.form == "level" else last if term.form == "lag" else now / last - 1)
        return np.stack(columns, axis=2)

    def ratio(self, kind: Kind, design: Floats, shift: Floats | float = 0.0) -> Floats:
        predictor = np.einsum("dhc,c->dh", design, [*self.fits[kind].model.coefficients.values()]) + shift
        return np.asarray(np.exp(np.clip(predictor, -_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)))

    def weights(self, kind: Kind) -> Floats:
        """The present value of one more unit of A/E, in each year of the horizon."""
        discount = (1 + self.terms.interest) ** -np.arange(self.terms.horizon, dtype=float)
        return np.asarray(SIGNS[kind] * self.cost * self.terms.annuity * self.volumes[kind] * discount)

    def excess(self, paths: Floats) -> Floats:
        """The present value of each year's excess claims, by draw."""
        ratios = {kind: self.ratio(kind, self.design(kind, paths)) for kind in self.fits}
        return np.asarray(sum(self.weights(kind) * (ratio - 1) for kind, ratio in ratios.items()))

    @cached_property
    def forecast(self) -> float:
        """The liability's value on the forecast path."""
        return float(self.excess(self.path).sum())

    @cached_property
    def sensitivity(self) -> Floats:
        """Of the liability, by indicator and year."""
        step, size = 1e-6, self.path.size
        nudges = step * np.eye(size).reshape(size, *self.path.shape[1:])
        slopes = (self.excess(self.path + nudges) - self.excess(self.path - nudges)).sum(axis=1) / (2 * step)
        return np.asarray(slopes.reshape(self.path.shape[1:]))

    @property
    def exposure(self) -> float:
        """The effect of a 100% move in every indicator, on which the limits rest."""
        return float(np.abs(self.sensitivity).sum())

    def wanted(self, later: int = 0) -> Floats:
        """Amounts by indicator and asset before the limits, now or, on today's estimates, some
        years ``later``.
        """
        betas = np.array([[portfolio.beta for portfolio in row] for row in self.portfolios])
        betas = betas.reshape(*self.sensitivity.shape, len(self.markets.assets))
        return np.asarray(
            np.einsum("ih,iha->ia", self.sensitivity[:, later:], betas[:, : self.terms.horizon - later])
        )

    def planned(self, later: int = 0) -> Floats:
        """The same by asset, within the limits."""
        wanted, exposure = self.wanted(later).sum(axis=0), float(np.abs(self.sensitivity[:, later:]).sum())
        return (
            self.terms.limit(wanted, self.portfolios[0][0].covariance, exposure)
            if self.indicators
            else wanted
        )

    @cached_property
    def amounts(self) -> Floats:
        """To hold in each asset for the coming year."""
        return self.planned()

    @property
    def expected_gain(self) -> float:
        """Over the coming year, at the assets' past mean excess returns and after costs."""
        return self.carry(self.amounts)

    def carry(self, amounts: Floats, held: Floats | None = None) -> float:
        earned = amounts @ self.portfolios[0][0].mean_returns if self.indicators else 0.0
        return float(earned - self.terms.costs(amounts, held))

    @property
    def cash(self) -> float:
        """The forecast less the positions."""
        return self.forecast - float(self.amounts.sum())

    @property
    def long(self) -> float:
        """The sum of the long positions."""
        return float(self.amounts.clip(min=0).sum())

    @property
    def short(self) -> float:
        """The sum of the short positions, which is negative."""
        return float(self.amounts.clip(max=0).sum())

    def outlook(self) -> pd.DataFrame:
        """By indicator and year: its forecast, and what the liability gains if it comes out 1% higher."""
        rows = [
            (
                name,
                self.year + ahead,
                self.markets.series(name).restore(self.path[0, place, ahead]),
                self.sensitivity[place, ahead] / 100,
            )
            for place, name in enumerate(self.indicators)
            for ahead in range(self.terms.horizon)
        ]
        return pd.DataFrame(rows, columns=["indicator", "year", "forecast", "sensitivity"])

    def adverse_rise(self, deviations: float = 2) -> tuple[float, float]:
        """The liability's rise if every surprise is adverse by so many standard deviations: exact, and
        linear.
        """
        spread = np.array([[np.nanstd(portfolio.surprises) for portfolio in row] for row in self.portfolios])
        adverse = deviations * spread * np.sign(self.sensitivity)
        exact = self.excess(self.path + adverse).sum() - self.forecast
        return float(exact), float((adverse * self.sensitivity).sum())

    def by_indicator(self) -> dict[str, float]:
        """The net amount invested for each. What the limits change is shared in proportion to the
        gross amounts.
        """
        gross = np.abs(self.wanted()).sum(axis=1)
        net = self.wanted().sum(axis=1) + (self.amounts.sum() - self.wanted().sum()) * gross / (
            gross.sum() or 1.0
        )
        return dict(zip(self.indicators, net.tolist(), strict=True))


def decide(book: Book, markets: Markets, year: int, terms: HedgeTerms | None = None) -> Decision:
    """Choose and fit everything on the data before ``year``, for a portfolio the size of the last claim
    year's.

    ``decide(Book({"inceptions": cells}), Markets(indicators, returns), 2022).amounts`` is what to hold in
    each asset.

    The liability is equation (4.6), and the positions follow from equation (4.7).
    """
    past, cells = markets.until(year - 1), book.known(year - 1)
    if past.indicators.empty:
        raise TooLittleData(f"indicators before {year}")
    economy = Economy(past.yearly)
    fits = {kind: book.choice(kind).recommended(own, economy) for kind, own in cells.items()}
    volumes = {kind: float(yearly_totals(own)["expected"].iloc[-1]) for kind, own in cells.items()}
    decision = Decision(year, fits, volumes, past, terms or HedgeTerms(), book.cost)
    decision.path  # noqa: B018 - a lack of history is raised here, and not at some later use
    return decision


def decide_each_year(
    book: Book, markets: Markets, years: Iterable[int], terms: HedgeTerms, *, flows: Iterable[Flow]
) -> dict[int, Decision]:
    """:func:`decide` for each year that has enough history, at the expected counts of ``flows``.

    With the published method's flows, both methods hedge the same average portfolio.
    """
    volumes, decisions = {flow.kind: float(flow.expected.sum()) for flow in flows}, {}
    for year in years:
        with suppress(TooLittleData):
            decisions[year] = replace(decide(book, markets, year, terms), volumes=volumes)
    return decisions

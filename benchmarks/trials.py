"""The recommended hedge on generated studies, against a truth that is known."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from incomerisk._types import Floats
from incomerisk.experience import Economy, yearly_indicators
from incomerisk.hedging import (
    Book,
    Decision,
    HedgeTerms,
    Markets,
    backtest,
    decide,
    simulate_jointly,
    variance_removed,
)
from incomerisk.hedging._backtest import realised_excess, realised_ratios
from incomerisk.hedging._markets import ahead
from incomerisk.regression import Choice, Model
from incomerisk.synthetic._claims import generate_cells, generate_unemployment
from incomerisk.synthetic._economy import generate_world

UNEMPLOYMENT_ONLY = Model("log", {"intercept": -0.4, "unemployment": 8.0})
LAST_YEAR = 2021


@dataclass(frozen=True)
class Trial:
    """A kind of study. It has inceptions alone, and 25 more years of markets than of claims."""

    truth: Model = UNEMPLOYMENT_ONLY
    signal: float = 0.9
    claim_years: int = 50
    size: float = 10.0

    def generate(self, seed: int) -> tuple[Book, Markets]:
        first = LAST_YEAR - self.claim_years + 1
        world = generate_world(seed, years=(first - 25, LAST_YEAR), signal=self.signal, recession=None)
        yearly = yearly_indicators(world.indicators)
        economy = Economy(yearly, generate_unemployment(seed, yearly["unemployment"]))
        cells, _ = generate_cells(seed, economy, (first, LAST_YEAR), self.size, self.truth)
        return Book({"inceptions": cells}), Markets(world.indicators, world.returns)

    def _true_decision(self, book: Book, markets: Markets, year: int, terms: HedgeTerms) -> Decision:
        """With the true slopes, and the intercept that then fits the past."""
        decision = decide(replace(book, choices={"inceptions": Choice(())}), markets, year, terms)
        flat, economy = decision.fits["inceptions"], Economy(markets.yearly)
        level = np.log(
            flat.years["actual"].sum()
            / (flat.years["expected"] * self.truth.ratio(flat.years, economy)).sum()
        )
        model = Model(
            "log", dict(self.truth.coefficients) | {"intercept": self.truth.coefficients["intercept"] + level}
        )
        return replace(decision, fits={"inceptions": replace(flat, model=model)})

    def hedging(self, seed: int, terms: HedgeTerms) -> dict[str, float]:
        """One study's backtest, beside the optimal hedge on the same surprises.

        ``expected`` is the variance that the positions taken remove on average, from the markets' true
        covariance.
        """
        book, markets = self.generate(seed)
        record = backtest(book, markets, terms).query("horizon == @terms.horizon")
        covariance, optimal, expected = np.cov(_long_history(self.signal).excess_returns[11:].T), [], 0.0

        @cache
        def positions(year: int) -> tuple[list[Floats], list[Floats]]:
            """The best and the actual ones, for each horizon."""
            true, taken = self._true_decision(book, markets, year, terms), decide(book, markets, year, terms)
            betas = np.array(
                [
                    [optimal_beta(self.signal, name, h + 1) for h in range(terms.horizon)]
                    for name in true.indicators
                ]
            )
            shorter = [terms.model_copy(update={"horizon": h + 1}) for h in range(terms.horizon)]
            return list(np.einsum("ih,iha->ha", true.sensitivity, betas).cumsum(axis=0)), [
                replace(taken, terms=own).amounts for own in shorter
            ]

        for year in record["year"]:
            optimal.append(0.0)
            for later in range(terms.horizon):
                best, taken = (
                    own[-1 - later] / (1 + terms.interest) ** later for own in positions(year + later)
                )
                optimal[-1] += best @ markets.excess_returns[markets.december(year + later)]
                expected += float(taken @ covariance @ (2 * best - taken)) / len(record)
        surprise, gain = (record["actual"] - record["forecast"]).to_numpy(), record["hedge_gain"].to_numpy()
        removed = variance_removed(surprise, gain, overlap=terms.horizon)
        variances = {
            "unhedged": surprise.var(ddof=1),
            "hedged": (surprise - gain).var(ddof=1),
            "optimal": (surprise - optimal).var(ddof=1),
        }
        return variances | {
            "expected": expected,
            "square": (surprise**2).mean(),
            "advised": removed.advised,
            "low": removed.low,
            "high": removed.high,
        }

    def coefficients_covered(self, seed: int) -> list[bool]:
        """Whether each slope's 95% interval holds the truth, with the true terms pinned."""
        book, markets = self.generate(seed)
        rows = (
            Choice(self.truth.terms)
            .recommended(book.cells["inceptions"], Economy(markets.yearly))
            .coefficients[1:]
        )
        truth = rows["term"].map(dict(self.truth.coefficients))
        return ((rows["low"] <= truth) & (truth <= rows["high"])).tolist()

    def var_exceeded(self, seed: int, terms: HedgeTerms, level: float = 0.99) -> dict[str, bool]:
        """Whether the last horizon's outcome broke the simulated VaR, without the hedge and with it."""
        (book, markets), year = self.generate(seed), LAST_YEAR - terms.horizon + 1
        decision = decide(book, markets, year, terms)
        outcomes = simulate_jointly(
            decision,
            book,
            draws=4000,
            seed=seed,
        )
        actual = realised_excess(decision, realised_ratios(book, year, terms.horizon))
        gain = 0.0
        for later in range(terms.horizon):
            amounts = decide(
                book, markets, year + later, terms.model_copy(update={"horizon": terms.horizon - later})
            ).amounts
            earned = amounts @ markets.excess_returns[markets.december(year + later)] - terms.costs(amounts)
            gain += earned / (1 + terms.interest) ** later
        return {
            "unhedged": bool(actual > np.quantile(outcomes.excess, level)),
            "hedged": bool(actual - gain > np.quantile(outcomes.excess - outcomes.gain, level)),
        }


@cache
def _long_history(signal: float) -> Markets:
    world = generate_world(0, years=(1000, 9000), signal=signal, recession=None)
    return Markets(world.indicators, world.returns)


@cache
def optimal_beta(signal: float, indicator: str, horizon: int) -> Floats:
    """Least squares on 8,000 years of the same economy, which is as good as knowing it."""
    markets = _long_history(signal)
    series = markets.series(indicator)
    past = [ahead(series.latest, -months) for months in (0, 3, 6, 12)]
    table = np.column_stack(
        [
            ahead(markets.excess_returns, 12),
            np.ones(len(series.mean)),
            *past,
            ahead(series.mean, 12 * horizon),
        ]
    )
    table = table[np.isfinite(table).all(axis=1)]
    return np.asarray(np.linalg.lstsq(table[:, :-1], table[:, -1])[0][: len(markets.assets)])


def pool(studies: pd.DataFrame) -> dict[str, float]:
    """Over many rows of ``Trial.hedging``. A study that never traded has no interval to judge."""
    removed, best = (1 - studies[name].sum() / studies["unhedged"].sum() for name in ("hedged", "optimal"))
    traded = studies[studies["low"] < studies["high"]]
    truth = traded["expected"] / studies["square"].mean()
    covered = (traded["low"] <= truth) & (truth <= traded["high"])
    return {
        "advised": studies["advised"].mean(),
        "removed": removed,
        "optimal": best,
        "covered": covered.mean(),
    }

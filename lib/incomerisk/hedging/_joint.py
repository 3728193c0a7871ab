"""The joint simulation of economy, markets and claims for one decision.

Each draw takes a past origin, with its surprises in every indicator and the gains, over the horizon, of
portfolios fitted without it.
That keeps their dependence, skew and fat tails, and the error in the weights. A little normal noise lets a
draw go
beyond the history. The choice of model, its coefficients, a shock common to each year and the cells' own
noise are drawn
on top.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from incomerisk._names import Kind
from incomerisk._random import stream
from incomerisk._types import Floats
from incomerisk.experience import Economy
from incomerisk.hedging._decision import Book, Decision
from incomerisk.hedging._markets import ahead
from incomerisk.regression import cell_dispersion

SOURCES = (
    "economy this year",
    "year-end revision",
    "later news",
    "coefficients",
    "common shock",
    "cell noise",
    "choice of model",
)
_SMOOTHING = 0.4
_BATCH = 200_000
_WORLDS = 20


@dataclass(frozen=True)
class Outcomes:
    """The draws of the joint simulation."""

    excess: Floats
    """The present value of the horizon's excess claims."""
    gain: Floats
    """Of the hedge, after costs."""
    perfect_gain: Floats
    """Of portfolios that would pay each surprise exactly."""
    variance_shares: pd.Series
    """By source: its covariance with the excess, over the excess's variance."""


def _past_gains(decision: Decision) -> Floats:
    """By origin, over the whole horizon and about their mean."""
    returns = ahead(decision.markets.excess_returns, 12)
    gain, horizon = np.zeros(len(returns)), decision.terms.horizon
    for later in range(horizon if decision.indicators else 0):
        betas = np.array(
            [
                [portfolio.left_out_betas for portfolio in row[: horizon - later]]
                for row in decision.portfolios
            ]
        )
        amounts, planned = (
            np.einsum("ih,ihoa->oa", decision.sensitivity[:, later:], betas),
            decision.planned(later),
        )
        # The limits move each left-out fit as they move the whole one.
        amounts = (amounts + planned - decision.wanted(later).sum(axis=0)) * planned.any()
        gain += (
            ahead((amounts * (returns - decision.portfolios[0][0].mean_returns)).sum(axis=1), 12 * later)
            / (1 + decision.terms.interest) ** later
        )
    return gain


def _past(world: Decision, gains: Floats) -> tuple[Floats, float]:
    """By origin: the surprises, their revisions a year on, and the gain. Then their degrees of freedom."""
    surprises = [portfolio.surprises for row in world.portfolios for portfolio in row]
    revisions = [
        ahead(row[year - 1].forecasts, 12) - portfolio.forecasts if year else portfolio.surprises
        for row in world.portfolios
        for year, portfolio in enumerate(row)
    ]
    table = np.column_stack([*surprises, *revisions, gains])
    rows = np.flatnonzero(np.isfinite(table).all(axis=1))
    return table[rows] - table[rows].mean(axis=0), len(set(rows // 12)) / np.sqrt(world.terms.horizon)


def _worlds(random: np.random.Generator, decision: Decision, book: Book) -> list[tuple[Decision, int]]:
    """The decision under the models that might be the true ones, each with its number of
    ``_WORLDS`` equal shares.
    """
    economy, cells = Economy(decision.markets.yearly), book.known(decision.year - 1)
    rivals = [book.choice(kind).rivals(cells[kind], economy, _WORLDS) for kind in decision.fits]
    picks = zip(*([own[place] for place in random.permutation(_WORLDS)] for own in rivals), strict=True)
    worlds: dict[object, tuple[Decision, int]] = {}
    for fits in picks:
        key = tuple(fit.model.terms for fit in fits)
        world, shares = worlds.get(key) or (
            replace(decision, fits=dict(zip(decision.fits, fits, strict=True))),
            0,
        )
        worlds[key] = (world, shares + 1)
    return [(world if world.can_forecast() else decision, shares) for world, shares in worlds.values()]


def _root(covariance: Floats) -> Floats:
    """A symmetric square root, which unlike Cholesky's exists for a singular matrix."""
    scale = np.sqrt(np.where(np.diag(covariance) > 0, np.diag(covariance), 1))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T * scale)


def _stretch(random: np.random.Generator, freedom: float, count: int) -> Floats:
    """The error in an estimated standard deviation."""
    return (
        np.sqrt(freedom / random.chisquare(freedom, (count, 1)))
        if np.isfinite(freedom)
        else np.ones((count, 1))
    )


def _claims(
    random: np.random.Generator, decision: Decision, kind: Kind, paths: Floats, dispersion: float
) -> list[Floats]:
    """The excess that the coefficients' error, the common shock and the cells' noise each add."""
    fit, (count, _, horizon) = decision.fits[kind], paths.shape
    residuals, stretch = fit.residuals, _stretch(random, fit.freedom, count)
    total = (residuals**2).sum() / fit.freedom
    common = max(total - dispersion * float((1 / fit.years["fitted"]).mean()), 0.0)
    carried = (
        float(np.clip(residuals[1:] @ residuals[:-1] / (common * fit.freedom), 0, 0.9)) if common else 0.0
    )
    errors = stretch * (random.standard_normal((count, len(fit.covariance))) @ _root(fit.covariance))
    design = decision.design(kind, paths)
    shift = np.einsum("dhc,dc->dh", design, errors)
    shocks = random.standard_normal((count, horizon))
    for year in range(1, horizon):
        shocks[:, year] = carried * shocks[:, year - 1] + np.sqrt(1 - carried**2) * shocks[:, year]
    ratios = [
        decision.ratio(kind, design, added)
        for added in (0.0, shift, shift + np.sqrt(common) * stretch * shocks - common / 2)
    ]
    events = decision.volumes[kind] / dispersion
    ratios.append(random.poisson(events * ratios[-1]) / events)
    return list(np.diff(ratios, axis=0) @ decision.weights(kind))


def _draw(
    random: np.random.Generator, world: Decision, gains: Floats, dispersions: Mapping[Kind, float], count: int
) -> tuple[Floats, Floats, Floats]:
    """What each source adds to the world's forecast, the hedge's gain about its mean, and the
    perfect gain.
    """
    (past, freedom), size = _past(world, gains), world.path.size
    drawn = np.sqrt(1 - _SMOOTHING**2) * past[random.integers(len(past), size=count)]
    drawn += _SMOOTHING * random.standard_normal(drawn.shape) @ _root(past.T @ past / len(past))
    drawn *= _stretch(random, freedom, count)
    surprises, revisions = (
        drawn[:, place * size : (place + 1) * size].reshape(count, *world.path.shape[1:]) for place in (0, 1)
    )
    paths, expected = world.path + surprises, world.excess(world.path)
    realised, revised = world.excess(paths) - expected, world.excess(world.path + revisions) - expected
    claims = sum(np.array(_claims(random, world, kind, paths, dispersions[kind])) for kind in world.fits)
    parts = np.vstack(
        [realised[:, 0], revised[:, 1:].sum(axis=1), (realised - revised)[:, 1:].sum(axis=1), claims]
    )
    return parts, drawn[:, -1], (surprises * world.sensitivity).sum(axis=(1, 2))


def simulate_jointly(decision: Decision, book: Book, *, draws: int = 10_000, seed: int = 1) -> Outcomes:
    """Hedged and unhedged outcomes on the same draws.

    The liability drawn is that of equation (4.6).
    """
    random, gains = stream(seed, "joint simulation", decision.year), _past_gains(decision)
    dispersions = {kind: cell_dispersion(cells) for kind, cells in book.known(decision.year - 1).items()}
    planned = [decision.planned(later) for later in range(decision.terms.horizon)]
    carry = sum(
        decision.carry(*pair) / (1 + decision.terms.interest) ** later
        for later, pair in enumerate(zip(planned, [None, *planned], strict=False))
    )
    worlds = _worlds(random, decision, book)
    results, sums, products = np.empty((3, draws)), np.zeros(len(SOURCES)), np.zeros(len(SOURCES))
    for start in range(0, draws, _BATCH):
        drawn = random.choice(
            len(worlds), min(_BATCH, draws - start), p=[shares / _WORLDS for _, shares in worlds]
        )
        for place in np.unique(drawn):
            world, own = worlds[place][0], start + np.flatnonzero(drawn == place)
            parts, gain, perfect = _draw(random, world, gains, dispersions, len(own))
            parts = np.vstack([parts, np.full(len(own), world.forecast - decision.forecast)])
            total = parts.sum(axis=0)
            sums, products = sums + parts.sum(axis=1), products + parts @ total
            results[:, own] = decision.forecast + total, gain + carry, perfect
    covariances = products - sums * sums.sum() / draws
    return Outcomes(results[0], results[1], results[2], pd.Series(covariances / covariances.sum(), SOURCES))

"""Tracking portfolios, the hedge, and the simulation of its effect."""

from incomerisk.hedging._backtest import backtest
from incomerisk.hedging._decision import Book, Decision, decide
from incomerisk.hedging._hedge import (
    Flow,
    Hedge,
    approximation_errors,
    average_year,
    derive_hedge,
    group_shifts,
)
from incomerisk.hedging._markets import Markets
from incomerisk.hedging._simulation import published_reserve, simulate_losses
from incomerisk.hedging._tail import Estimate, tail_value_at_risk, value_at_risk
from incomerisk.hedging._terms_of_trade import HedgeTerms
from incomerisk.hedging._tracking import TrackingPortfolio, tracking_portfolio
from incomerisk.hedging._variance import variance_removed

__all__ = [
    "Book",
    "Decision",
    "Estimate",
    "Flow",
    "Hedge",
    "HedgeTerms",
    "Markets",
    "TrackingPortfolio",
    "approximation_errors",
    "average_year",
    "backtest",
    "decide",
    "derive_hedge",
    "group_shifts",
    "published_reserve",
    "simulate_losses",
    "tail_value_at_risk",
    "tracking_portfolio",
    "value_at_risk",
    "variance_removed",
]

"""Tracking portfolios, the hedge, and the simulation of its effect."""

from incomerisk.hedging._hedge import (
    Flow,
    Hedge,
    approximation_errors,
    average_year,
    derive_hedge,
    group_shifts,
)
from incomerisk.hedging._simulation import published_reserve, simulate_losses
from incomerisk.hedging._tail import Estimate, tail_value_at_risk, value_at_risk
from incomerisk.hedging._tracking import TrackingPortfolio, tracking_portfolio

__all__ = [
    "Estimate",
    "Flow",
    "Hedge",
    "TrackingPortfolio",
    "approximation_errors",
    "average_year",
    "derive_hedge",
    "group_shifts",
    "published_reserve",
    "simulate_losses",
    "tail_value_at_risk",
    "tracking_portfolio",
    "value_at_risk",
]

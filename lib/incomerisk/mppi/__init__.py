"""Mortgage payment protection: bases, the multi-state model, premiums and provisions."""

from incomerisk.mppi._basis import Basis, kazo, own_basis, verbond
from incomerisk.mppi._interest import Curve
from incomerisk.mppi._portfolio import Portfolio, portfolio_at
from incomerisk.mppi._premium import Life, Quote, price_policies, quote
from incomerisk.mppi._provisions import ClaimValues, value_claims
from incomerisk.mppi._states import state_probabilities
from incomerisk.mppi._tariff import Conditions, Loadings, Tariff
from incomerisk.mppi._unemployment import UnemploymentBasis

__all__ = [
    "Basis",
    "ClaimValues",
    "Conditions",
    "Curve",
    "Life",
    "Loadings",
    "Portfolio",
    "Quote",
    "Tariff",
    "UnemploymentBasis",
    "kazo",
    "own_basis",
    "portfolio_at",
    "price_policies",
    "quote",
    "state_probabilities",
    "value_claims",
    "verbond",
]

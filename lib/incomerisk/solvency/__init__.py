"""Solvency II: undertaking-specific shocks, credibility, capital and the dated legal parameters."""

from incomerisk.solvency._capital import Capital, capital
from incomerisk.solvency._credibility import blend, credibility, limited_fluctuation
from incomerisk.solvency._exceedance import exceedance_rates
from incomerisk.solvency._history import History, incidence_histories, recovery_histories
from incomerisk.solvency._law import REGIMES
from incomerisk.solvency._shocks import Donor, incidence_shocks, recovery_shocks
from incomerisk.solvency._standard_shocks import stressed_recovery
from incomerisk.solvency._underwriting import Underwriting

__all__ = [
    "REGIMES",
    "Capital",
    "Donor",
    "History",
    "Underwriting",
    "blend",
    "capital",
    "credibility",
    "exceedance_rates",
    "incidence_histories",
    "incidence_shocks",
    "limited_fluctuation",
    "recovery_histories",
    "recovery_shocks",
    "stressed_recovery",
]

"""Solvency II: undertaking-specific shocks and their credibility."""

from incomerisk.solvency._credibility import blend, credibility, limited_fluctuation
from incomerisk.solvency._exceedance import exceedance_rates
from incomerisk.solvency._history import History, incidence_histories, recovery_histories
from incomerisk.solvency._shocks import Donor, incidence_shocks, recovery_shocks
from incomerisk.solvency._standard_shocks import stressed_recovery

__all__ = [
    "Donor",
    "History",
    "blend",
    "credibility",
    "exceedance_rates",
    "incidence_histories",
    "incidence_shocks",
    "limited_fluctuation",
    "recovery_histories",
    "recovery_shocks",
    "stressed_recovery",
]

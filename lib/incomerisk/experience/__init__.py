"""What was observed: A/E cells, and the economy by year."""

from incomerisk.experience._cells import Experience, actual_to_expected, build_cells
from incomerisk.experience._economy import Economy, yearly_indicators, yearly_returns
from incomerisk.experience._exposure import inception_cells, recovery_cells
from incomerisk.experience._kaplan_meier import RiskSets, risk_sets

__all__ = [
    "Economy",
    "Experience",
    "RiskSets",
    "actual_to_expected",
    "build_cells",
    "inception_cells",
    "recovery_cells",
    "risk_sets",
    "yearly_indicators",
    "yearly_returns",
]

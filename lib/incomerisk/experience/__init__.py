"""What was observed: A/E cells, and the economy by year."""

from incomerisk.experience._cells import Experience, actual_to_expected, build_cells
from incomerisk.experience._economy import Economy, yearly_indicators, yearly_returns

__all__ = [
    "Economy",
    "Experience",
    "actual_to_expected",
    "build_cells",
    "yearly_indicators",
    "yearly_returns",
]

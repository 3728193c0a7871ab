"""Chapter 05: simulated losses, the reserve that each approach needs, and the backtest."""

from incomerisk.report.reserves._published import (
    excess_losses,
    published_reserves,
    saving_split,
    simulated_losses,
)
from incomerisk.report.reserves._recommended import joint_simulation, walk_forward
from incomerisk.report.reserves._verdict import answer, checks, hand_on

__all__ = [
    "answer",
    "checks",
    "excess_losses",
    "hand_on",
    "joint_simulation",
    "published_reserves",
    "saving_split",
    "simulated_losses",
    "walk_forward",
]

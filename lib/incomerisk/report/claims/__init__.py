"""Chapter 02: the search for a model of A/E, and how well the chosen one holds."""

from incomerisk.report.claims._published import chosen_models, count_models, residuals
from incomerisk.report.claims._recommended import held_out_forecasts, recommended_models, selection_stability
from incomerisk.report.claims._selection import ranking, samples, screen
from incomerisk.report.claims._verdict import answer, checks, hand_on

__all__ = [
    "answer",
    "checks",
    "chosen_models",
    "count_models",
    "hand_on",
    "held_out_forecasts",
    "ranking",
    "recommended_models",
    "residuals",
    "samples",
    "screen",
    "selection_stability",
]

"""The credibility of an undertaking's own shock, from the article's two tables."""

from typing import Literal

import numpy as np
from scipy.special import ndtri

Risk = Literal["incidence", "recovery"]
MINIMUM_YEARS: dict[Risk, int] = {"incidence": 3, "recovery": 5}
"""By risk, the shortest history that earns any credibility."""
_FACTORS: dict[Risk, tuple[float, ...]] = {
    "incidence": (0.20, 0.35, 0.50, 0.60, 0.70, 0.75, 0.80, 0.85, 0.90, 0.95, 1.0),
    "recovery": (0.30, 0.40, 0.50, 0.60, 0.70, 0.75, 0.80, 0.85, 0.90, 0.95, 1.0),
}


def credibility(risk: Risk, years: int) -> float:
    """The weight of the specific shock for a history of ``years``: ``credibility("incidence", 5)`` is 0.5."""
    place = years - MINIMUM_YEARS[risk]
    return 0.0 if place < 0 else _FACTORS[risk][min(place, len(_FACTORS[risk]) - 1)]


def blend(specific: float, standard: float, weight: float) -> float:
    """The specific shock and the standard one, weighted by credibility: equation (6.6).

    With no weight the standard shock stands, even if there is no specific one.
    """
    return weight * specific + (1 - weight) * standard if weight else standard


def full_credibility_claims(deviation: float = 0.03, probability: float = 0.9) -> float:
    """The Poisson count that falls within ``deviation`` of its mean with ``probability``."""
    return float((ndtri((1 + probability) / 2) / deviation) ** 2)


def limited_fluctuation(claims: float, deviation: float = 0.03, probability: float = 0.9) -> float:
    """Partial credibility by the square-root rule."""
    return float(min(1.0, np.sqrt(claims / full_credibility_claims(deviation, probability))))

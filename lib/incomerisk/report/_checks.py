"""A check: a measured value against a stated threshold."""

import math
from dataclasses import dataclass
from typing import Literal

from incomerisk.report._text import number


@dataclass(frozen=True)
class Check:
    key: str
    name: str
    value: float
    must_be: Literal["at most", "at least"]
    limit: float
    spec: str
    otherwise: str
    """What it means for the reader if the check is not met."""
    severity: Literal["warn", "fail"] = "warn"
    """``fail`` marks a wrong calculation; ``warn`` a weakness of the data or the model."""

    @property
    def status(self) -> str:
        if math.isnan(self.value):
            return "not tested"
        met = self.value <= self.limit if self.must_be == "at most" else self.value >= self.limit
        return "pass" if met else self.severity

    def row(self) -> dict[str, object]:
        return {
            "key": self.key,
            "check": self.name,
            "value": self.value,
            "limit": self.limit,
            "measured": "too little data" if math.isnan(self.value) else number(self.value, self.spec),
            "threshold": f"{self.must_be} {number(self.limit, self.spec)}",
            "status": self.status,
            "meaning": self.otherwise if self.status == self.severity else "",
        }


def identity(key: str, name: str, gap: float, scale: float, otherwise: str) -> Check:
    """Two routes to one amount, which must agree up to rounding."""
    relative = abs(gap) / max(abs(scale), 1e-300) if math.isfinite(gap) else math.inf
    # Rounding noise differs between machines; the result tables must not.
    return Check(key, name, round(relative, 11), "at most", 1e-8, ".0e", otherwise, "fail")

"""The settings of chapter 06."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from incomerisk._ages import age_bounds, band_places
from incomerisk._section import Section
from incomerisk.solvency import Borrowing


def disjoint(bands: tuple[str, ...]) -> tuple[str, ...]:
    band_places(np.zeros(0, np.int64), bands)
    return tuple(sorted(bands, key=age_bounds))


AgeBands = Annotated[tuple[str, ...], Field(min_length=1, max_length=60), AfterValidator(disjoint)]


class Shocks(Section):
    age_groups: AgeBands = ("14-29", "30-44", "45-54", "55+")
    """Groups of age at onset, for spells."""
    window_years: int = Field(default=1, ge=1, le=50)
    """Calendar years in each rolling window."""
    duration_years: int = Field(default=5, ge=1, le=40)
    """Duration years for which recovery shocks are calibrated."""
    weighted: bool = False
    """Whether process error is fitted with weights by exposure."""
    process_model: Literal["ar1", "lognormal"] = "ar1"
    """The model whose shocks are the headline. Both are always computed."""
    process_age_groups: AgeBands | None = None
    """Wider age groups on which process error is calibrated. Default: each group's own."""
    borrow: dict[str, Borrowing] = Field(default_factory=dict)
    """Segments that take their process error from another, as {name: {segment: other, factor: 1}}."""
    deviation: float = Field(default=0.03, gt=0, lt=1)
    """The relative deviation r of the limited-fluctuation standard."""
    probability: float = Field(default=0.9, gt=0, lt=1)
    """The probability p of the limited-fluctuation standard."""

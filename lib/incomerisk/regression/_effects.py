"""A coefficient as a change in claims."""

from typing import NamedTuple

import numpy as np

from incomerisk._names import TREND, UNEMPLOYMENT
from incomerisk.regression._model import Model
from incomerisk.regression._sample import Sample


class Effect(NamedTuple):
    """What claims do when one term moves by ``step``."""

    step: float
    change: float
    """Relative: 0.034 is 3.4% more claims."""


def term_effect(model: Model, term: str, sample: Sample) -> Effect:
    """The effect of a step that a reader can picture, with the other terms held fixed.

    The step is a year of the trend, 0.01 of unemployment or of a relative change, and otherwise one standard
    deviation over the years. A ratio model's change is measured from the mean A/E.
    """
    if term == TREND:
        step = 1.0
    elif sample.terms[term].form == "change" or sample.terms[term].indicator == UNEMPLOYMENT:
        step = 0.01
    else:
        step = float(sample.values[term].groupby(sample.cells["year"]).first().std())
    shift = model.coefficients[term] * step
    mean = np.average(sample.response("ratio"), weights=sample.cells["weight"])
    return Effect(step, float(np.expm1(shift) if model.response == "log" else shift / mean))

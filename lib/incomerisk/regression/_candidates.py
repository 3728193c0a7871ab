"""The sets of terms that a search may consider."""

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk.regression._sample import Sample

MAX_TERM_SETS = 200_000


def correlations(sample: Sample) -> pd.DataFrame:
    """Pearson correlations between the economic terms, over the cells."""
    return sample.values[list(sample.terms)].corr()


def admissible_sets(sample: Sample, threshold: float) -> list[tuple[str, ...]]:
    """Every set with at most one form of each indicator and no pair correlated at ``threshold`` or more."""
    names = list(sample.terms)
    clash = np.abs(correlations(sample).to_numpy()) >= threshold
    barred = [sum(1 << int(other) for other in np.flatnonzero(row)) for row in clash]
    sets: list[tuple[tuple[str, ...], int]] = [((), 0)]
    for indicator in dict.fromkeys(term.indicator for term in sample.terms.values()):
        forms = [index for index, name in enumerate(names) if sample.terms[name].indicator == indicator]
        sets += [
            ((*chosen, names[index]), blocked | barred[index])
            for chosen, blocked in sets
            for index in forms
            if not blocked >> index & 1
        ]
        if len(sets) > MAX_TERM_SETS:
            raise InputError(
                f"The indicators give more than {MAX_TERM_SETS:,} sets of terms, the limit of the search. "
                "Name fewer in regression.indicators, or lower regression.correlation_threshold."
            )
    return [chosen for chosen, _ in sets]

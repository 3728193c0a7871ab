"""Residual sums of squares for many subsets of one design.

One QR factorisation of the whole design shrinks the rows to as many as there are columns. Each subset
is then a small QR of its own. Unlike the normal equations this does not square the condition number,
so nearly collinear terms keep their accuracy.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from incomerisk._types import Floats, Ints

RANK_TOLERANCE = 1e-10


def by_size(subsets: Sequence[Sequence[int]], batch: int) -> Iterator[tuple[Ints, Ints]]:
    """Batches of equally long subsets: their places in ``subsets``, and their columns."""
    places = defaultdict(list)
    for place, subset in enumerate(subsets):
        places[len(subset)].append(place)
    for size, members in places.items():
        for start in range(0, len(members), batch):
            chosen = members[start : start + batch]
            yield (
                np.array(chosen),
                np.array([subsets[i] for i in chosen], np.int64).reshape(len(chosen), size),
            )


def subset_rss(
    columns: Floats, responses: Floats, weights: Floats, groups: Ints, subsets: Sequence[Sequence[int]]
) -> Floats:
    """Weighted RSS of each response on each subset of columns, with an intercept for each group.

    The result has one row per subset, and NaN where the subset is rank-deficient.
    """
    data = np.column_stack([columns, responses])
    root = np.sqrt(weights)[:, None]
    size = np.linalg.norm(data * root, axis=0)
    members = np.eye(groups.max() + 1)[groups] * weights[:, None]
    centred = (data - (members.T @ data / members.sum(axis=0)[:, None])[groups]) * root
    width = data.shape[1]
    factor = np.zeros((width, width))
    factor[: min(len(data), width)] = np.linalg.qr(centred, mode="r")
    outcomes = np.arange(columns.shape[1], width)
    rss = np.empty((len(subsets), len(outcomes)))
    for places, chosen in by_size(subsets, 4096):
        k = chosen.shape[1]
        picked = np.column_stack([chosen, np.broadcast_to(outcomes, (len(places), len(outcomes)))])
        small = np.asarray(np.linalg.qr(factor.T[picked].transpose(0, 2, 1), mode="r"))
        pivots = np.abs(np.diagonal(small, axis1=1, axis2=2)[:, :k])
        full_rank = (pivots > RANK_TOLERANCE * size[chosen]).all(axis=1)
        rss[places] = np.where(full_rank[:, None], (small[:, k:, k:] ** 2).sum(axis=1), np.nan)
    return rss

"""How far the provision for open claims depends on the estimate of the basis."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from incomerisk._types import Floats
from incomerisk.basis import Basis
from incomerisk.mppi._provisions import claim_faults, claims_of
from incomerisk.mppi._run_off import project_claims
from incomerisk.mppi._tariff import Tariff

_MOST_CLAIMS = 2000


def provisions_on(
    bases: Iterable[Basis], open_claims: pd.DataFrame, valuation_date: date, tariff: Tariff
) -> tuple[Floats, int]:
    """The disability claims' provision on ``tariff`` and then on each of ``bases``, and the number of
    claims in it.

    Claims that the tariff cannot value are left out. Of many claims, an even sample gives the change from
    one basis to the next.
    """
    valid = ~np.logical_or.reduce([rows for *_, rows in claim_faults(open_claims, valuation_date, tariff)])
    claims = claims_of(open_claims[valid], valuation_date, tariff)
    claims = claims.take(np.flatnonzero(~claims.jobless))
    values = project_claims(claims, tariff)[0]
    chosen = np.arange(0, len(values), len(values) // _MOST_CLAIMS + 1)
    sample, scale = claims.take(chosen), values.sum() / (values[chosen].sum() or 1)
    others = [scale * project_claims(sample, replace(tariff, basis=basis))[0].sum() for basis in bases]
    return np.array([values.sum(), *others]), len(values)

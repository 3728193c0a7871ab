"""Risk capital as Huijberts (2014) takes it: three standard deviations of a volume."""

import pandas as pd

from incomerisk._names import PUBLISHED, RECOMMENDED
from incomerisk.mppi import ClaimValues, Revenue
from incomerisk.solvency._law import REGIMES

_THESIS_PREMIUM_SIGMA = 0.09


def thesis_capital(revenue: Revenue | None, claims: ClaimValues) -> pd.DataFrame:
    """``3 sigma V`` before and after the revision, for premium risk and for reserve risk.

    The whole premium counts as income protection, at the thesis's 9% (``published``) and the law's 8.5%
    (``recommended``). The reserve volume moves from the disability claims' maximum to their best estimate.
    """
    law, provisions = REGIMES["eu_2016"], claims.provisions
    rows: list[tuple[object, ...]] = []
    if revenue:
        rows += [
            (PUBLISHED, "premium", _THESIS_PREMIUM_SIGMA, revenue.old, revenue.new),
            (RECOMMENDED, "premium", law["disability_premium_sigma"], revenue.old, revenue.new),
        ]
    if len(provisions):
        reserves = provisions.loc[provisions["cover"] == "disability", ["maximum", "best_estimate"]].sum()
        rows.append((PUBLISHED, "reserve", law["disability_reserve_sigma"], *reserves))
    table = pd.DataFrame(rows, columns=["method", "risk", "sigma", "volume_before", "volume_after"])
    before, after = (3 * table["sigma"] * table[name] for name in ("volume_before", "volume_after"))
    return table.assign(before=before, after=after, change=after / before.where(before > 0) - 1)

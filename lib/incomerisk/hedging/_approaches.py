"""The four ways of reserving that the published simulation compares."""

from collections.abc import Mapping

import pandas as pd

from incomerisk._types import Floats
from incomerisk.hedging._hedge import Hedge
from incomerisk.hedging._simulation import published_reserve
from incomerisk.hedging._tail import tail_value_at_risk


def compare_approaches(
    losses: Floats,
    basis_loss: float,
    hedge: Hedge,
    moves: Mapping[str, float],
    tracked_moves: Mapping[str, float] | None,
    level: float,
) -> pd.DataFrame:
    """One year's expected loss and reserve under each approach.

    ``tracked_moves`` are the tracking portfolios' scaled returns. Without them there is no ``economic`` row.
    """
    expected = {"baseline": basis_loss, "unhedged": basis_loss + hedge.constant}
    if tracked_moves is not None:
        expected["economic"] = basis_loss + hedge.value(tracked_moves)
    expected["perfect_tracking"] = basis_loss + hedge.value(moves)
    direct, rows = tail_value_at_risk(losses, level), []
    for approach, loss in expected.items():
        reserve = published_reserve(losses, loss, level)
        rows.append(
            {
                "approach": approach,
                "year": hedge.year,
                "mean_loss": loss,
                "reserve": reserve.value,
                "reserve_se": reserve.se,
                "share_exceeding": float((losses > loss).mean()),
                "hedge_gain": 0.0 if approach == "baseline" else loss - expected["unhedged"],
                "simulated_mean": float(losses.mean()),
                "tvar": direct.value,
                "tvar_se": direct.se,
            }
        )
    return pd.DataFrame(rows)

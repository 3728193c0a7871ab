"""The four ways of reserving that the simulations compare."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from incomerisk._types import Floats
from incomerisk.hedging._decision import Decision
from incomerisk.hedging._hedge import Hedge
from incomerisk.hedging._joint import Outcomes
from incomerisk.hedging._simulation import published_reserve
from incomerisk.hedging._tail import Estimate, tail_value_at_risk, value_at_risk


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


def compare_jointly(decision: Decision, outcomes: Outcomes, basis_loss: float, level: float) -> pd.DataFrame:
    """The same for the joint simulation: the coming year's loss, plus all that later years exceed their
    forecast by.

    The baseline faces the unhedged loss too. It differs only in never holding less than the basis.
    """
    loss = basis_loss + outcomes.excess - decision.excess(decision.path)[0, 1:].sum()
    gains: dict[str, Floats | float] = {
        "baseline": 0.0,
        "unhedged": 0.0,
        "economic": outcomes.gain,
        "perfect_tracking": outcomes.perfect_gain,
    }
    rows = []
    for approach, gain in gains.items():
        net = loss - gain
        var, tvar = value_at_risk(net, level), tail_value_at_risk(net, level)
        reserve = Estimate(basis_loss, 0.0) if approach == "baseline" and basis_loss > tvar.value else tvar
        rows.append(
            {
                "approach": approach,
                "year": decision.year,
                "mean_loss": basis_loss if approach == "baseline" else float(net.mean()),
                "reserve": reserve.value,
                "reserve_se": reserve.se,
                "hedge_gain": float(np.mean(gain)),
                "simulated_mean": float(net.mean()),
                "tvar": tvar.value,
                "tvar_se": tvar.se,
                "var": var.value,
                "var_se": var.se,
                "variance_removed": float(1 - net.var() / loss.var()),
            }
        )
    return pd.DataFrame(rows)

"""The hedging chapters' worked examples. The library computes each, so the text cannot drift from it."""

import numpy as np
import pandas as pd

from incomerisk.experience import Economy, build_cells
from incomerisk.hedging import (
    Flow,
    derive_hedge,
    group_shifts,
    published_reserve,
    tail_value_at_risk,
    tracking_portfolio,
)
from incomerisk.regression import Model, fit_model, regression_sample
from incomerisk.report._text import level, number, percent

_GROUP = {"sex": "all", "age_group": "40-44"}


def cells_example() -> str:
    rows = pd.DataFrame({"year": [2001, 2002], **_GROUP, "exposure": [1000, 3000], "actual": [8, 12]})
    cells = build_cells(rows).cells
    (x1, x2), (a1, a2), (e1, e2) = (cells[name] for name in ("exposure", "actual", "expected"))
    return (
        f"A group has {a1:g} claims on {x1:,g} years of exposure, and next year {a2:g} on {x2:,g}. Its pooled"
        f" rate is {a1 + a2:g} / {x1 + x2:,g} = {percent(e1 / x1)}. So {e1:g} and {e2:g} claims are expected,"
        f" and A/E is {a1 / e1:g} and then {a2 / e2:g}."
    )


def regression_example() -> str:
    years = [2001, 2002, 2003]
    cells = pd.DataFrame(
        {"year": years, **_GROUP, "exposure": 1e4, "actual": [96.0, 102.0, 102.0], "expected": 100.0}
    )
    sample = regression_sample(
        cells, Economy(pd.DataFrame({"unemployment": [0.04, 0.05, 0.06]}, years)), terms=["unemployment"]
    )
    sloped, flat = fit_model(sample, "ratio", ["unemployment"]), fit_model(sample, "ratio", [])
    rss, flat_rss = ((fit.cells["residual"] ** 2).sum() for fit in (sloped, flat))
    return (
        "One group has an A/E of 0.96, 1.02 and 1.02 in years with unemployment of 4%, 5% and 6%. Each"
        " weight is one. The slope is (1.02 − 0.96) / (0.06 − 0.04) ="
        f" {sloped.model.coefficients['unemployment']:.0f}, so a point of unemployment adds"
        f" {sloped.model.coefficients['unemployment'] / 100:.2f} to A/E. The line leaves RSS = {rss:.4f}, and"
        f" (2.2) with $N = 3$ and $k = 2$ gives a BIC of {number(sloped.bic, '.2f')}. A constant alone leaves"
        f" {flat_rss:.4f}, for a BIC of {number(flat.bic, '.2f')}. The lower BIC wins."
    )


def tracking_example() -> str:
    found = tracking_portfolio(pd.Series([0.2, -0.1, -0.3]), pd.DataFrame({"shares": [-0.1, 0.1, 0.1]}))
    return (
        "In three years unemployment moves by +20%, −10% and −30%, while a single asset returns −10%, +10%"
        f" and +10%. Then $b = \\sum x R / \\sum R^2 = -0.06 / 0.03 = {found.scale:.0f}$, which is also"
        f" $\\lambda$. The fitted moves are +20%, −20% and −20%, for an R² of {found.r2_in_sample:.2f}. Left"
        " out in turn, the years are predicted at "
        + ", ".join(number(move, "+.0%") for move in found.history["out_of_sample"])
        + f", and R² falls to {found.r2_out_of_sample:.2f}."
    )


def hedge_example() -> str:
    flow = Flow(
        "inceptions",
        Model("log", {"intercept": -0.1, "unemployment": 3.0}),
        pd.DataFrame([_GROUP | {"expected": 1000.0}]),
    )
    economy, scales = Economy(pd.DataFrame({"unemployment": [0.05]}, [2000])), {"unemployment": -2.0}
    hedge = derive_hedge([flow], economy, group_shifts(flow.cells(2000), economy), 2001)
    held, exact = hedge.positions(scales)["unemployment"], 1000 * np.expm1(-0.1 + 3 * 0.06)
    return (
        "An insurer expects 1,000 inceptions at a cost of 1 each, and $\\log(A/E) = -0.1 + 3u$. Unemployment"
        f" was 5% last year. Then $C$ = 1,000 × (−0.1 + 3 × 0.05) = {hedge.constant:.0f} and $a$ = 1,000 × 3"
        f" × 0.05 = {hedge.sensitivity['unemployment']:.0f}. With $\\lambda = -2$ it sells {-held:.0f} of the"
        f" portfolio short and holds {hedge.cash(scales):.0f} in cash. Let unemployment rise to 6%, a move of"
        f" 20%. A perfect portfolio returns −10%, and the holdings end at {hedge.cash(scales):.0f} −"
        f" {-held:.0f} × 0.9 = {hedge.value({'unemployment': 0.2}):.0f}. The model's exact excess loss is"
        f" 1,000 × (exp(0.08) − 1) = {exact:.1f}."
    )


def tail_example() -> str:
    losses, p = np.arange(1.0, 21.0), 0.8
    direct = tail_value_at_risk(losses, p).value
    centred, low = published_reserve(losses, 10, p).value, published_reserve(losses, 5, p).value
    return (
        f"Twenty draws give the losses 1, 2, …, 20. At $p$ = {level(p)} the worst four have the mean"
        f" {direct:g}, the direct TVaR. An approach with $M = 10$ has the ten excesses 1, …, 10. The worst"
        f" 40% of them have the mean {centred - 10:g}, so its reserve is {centred:g} as well. One with $M ="
        f" 5$ has fifteen excesses, of which the worst 40% have the mean {low - 5:g}. Its reserve is {low:g}:"
        " lower, though the losses are the same."
    )

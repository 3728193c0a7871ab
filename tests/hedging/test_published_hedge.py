import itertools

import numpy as np
import pandas as pd
import pytest
from made_up import generated
from real_data import us_disability

from incomerisk import InputError
from incomerisk.experience import Economy
from incomerisk.hedging import (
    Flow,
    approximation_errors,
    average_year,
    derive_hedge,
    group_shifts,
    tracking_portfolio,
)
from incomerisk.regression import Model
from incomerisk.synthetic import TRUE_INCEPTIONS, TRUE_RECOVERIES

FORMS = ["", "_lag", "_change"]


def test_tracking_on_us_disability(shared):
    _, economy, returns = us_disability(shared)
    found = tracking_portfolio(economy.moves("unemployment").loc[1999:2016], returns.drop(columns="cash"))
    assert (found.r2_in_sample, found.r2_out_of_sample) == pytest.approx((0.86, -1.57), abs=0.005)
    assert found.scale == pytest.approx(-0.09903, abs=5e-6)
    assert found.gross_leverage == pytest.approx(95.9, abs=0.05)


def test_a_move_that_the_assets_span_is_tracked_exactly():
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.1, (9, 2)))
    found = tracking_portfolio(3 * returns[0] - returns[1], returns)
    assert (*found.weights, found.gross_leverage, found.r2_out_of_sample) == pytest.approx((1.5, -0.5, 2, 1))


def test_too_few_years_and_twin_assets_are_named():
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.1, (6, 5)), columns=list("abcde"))
    with pytest.raises(InputError, match="Too few years for the assets: 6 years"):
        tracking_portfolio(returns["a"], returns)
    with pytest.raises(InputError, match="'twin'"):
        tracking_portfolio(returns["a"], returns[["b"]].assign(twin=2 * returns["b"]))


def test_appendix_b_written_out_by_hand():
    inceptions, recoveries, economy = generated(1)
    e_i, e_r = average_year(inceptions), average_year(recoveries)
    u_star, bci, c, t = economy.yearly["unemployment"], economy.yearly["bci"], 250.0, 2018
    u = economy.by_group.set_index(["year", "sex", "age_group"])["rate"]
    b0 = TRUE_INCEPTIONS.coefficients["intercept"]
    constant = 0.0
    for s, g, expected in e_i[["sex", "age_group", "expected"]].to_numpy():
        shift = np.mean([u[year, s, g] - u_star[year] for year in range(2004, 2017)])
        constant += c * expected * (b0 + 3.305 * (u_star[t - 1] + shift) + 0.0395 * bci[t - 1] - 0.014 * t)
    for s, g, expected in e_r[["sex", "age_group", "expected"]].to_numpy():
        constant += c * expected * (1 - 1.377 + 6.010 * u[t - 1, s, g])
    flows = [Flow("inceptions", TRUE_INCEPTIONS, e_i), Flow("recoveries", TRUE_RECOVERIES, e_r)]
    hedge = derive_hedge(flows, economy, group_shifts(inceptions, economy), t, cost=c)
    total = e_i["expected"].sum()
    assert hedge.constant == pytest.approx(constant)
    assert hedge.sensitivity == pytest.approx(
        {"unemployment": c * 3.305 * u_star[t - 1] * total, "cci": c * 1.514 * total}
    )


@pytest.mark.parametrize(
    ("kind", "response", "rate_form", "other"),
    list(
        itertools.product(
            ["inceptions", "recoveries"],
            ["log", "ratio"],
            FORMS,
            [*(f"cci{form}" for form in FORMS), "spread", "year"],
        )
    ),
)
def test_perfect_tracking_pays_the_linearised_loss(kind, response, rate_form, other):
    cells, _, observed = generated(1)
    groups, shifts, year = average_year(cells), group_shifts(cells, observed), 2019
    yearly = observed.yearly.assign(spread=observed.yearly["bci"] - 100)
    # Where the shifts are exact, the linearised H needs nothing but the model's own predictor.
    economy = Economy(yearly, observed.by_group.head(0)).with_years({}, shifts)
    model = Model(response, {"intercept": 0.3, f"unemployment{rate_form}": 2.0, other: -0.004})
    flow = Flow(kind, model, groups)
    excess = model.predictor(flow.cells(year), economy) - (response == "ratio")
    linearised = 7 * (1 if kind == "inceptions" else -1) * groups["expected"] @ excess
    hedge = derive_hedge([flow], economy, shifts, year, cost=7)
    scales = {"unemployment": -0.4, "cci": 2.5, "spread": 30.0}
    grown = sum(
        held * (1 + economy.moves(name)[year] / scales[name])
        for name, held in hedge.positions(scales).items()
    )
    assert hedge.cash(scales) + grown == pytest.approx(linearised)


def test_the_hedge_uses_nothing_from_the_year_it_covers():
    cells, _, economy = generated(1)
    flows, shifts = [Flow("inceptions", TRUE_INCEPTIONS, average_year(cells))], group_shifts(cells, economy)
    past = Economy(economy.yearly.loc[:2017], economy.by_group[economy.by_group["year"] <= 2017])
    assert derive_hedge(flows, past, shifts, 2018) == derive_hedge(flows, economy, shifts, 2018)


def test_the_error_of_the_exponential_is_measured():
    groups = pd.DataFrame({"sex": ["all"], "age_group": "40", "expected": 100.0})
    flow, economy = (
        Flow("inceptions", Model("log", {"intercept": 0.2}), groups),
        Economy(pd.DataFrame(index=[2000])),
    )
    errors = approximation_errors([flow], economy, group_shifts(flow.cells(2000), economy), [2001]).iloc[0]
    assert (errors["exp_error"], errors["shift_error"]) == pytest.approx((100 * (1.2 - np.exp(0.2)), 0))

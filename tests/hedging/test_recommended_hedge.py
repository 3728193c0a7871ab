from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up import run_chapters, study_of
from trials import Trial, optimal_beta, pool

from incomerisk.experience import yearly_returns
from incomerisk.hedging import HedgeTerms, Markets, backtest, decide, variance_removed
from incomerisk.hedging._joint import simulate_jointly
from incomerisk.hedging._news import track_news
from incomerisk.regression._choice import Choice
from incomerisk.report.results import read_table
from incomerisk.synthetic import generate_tables

PINNED = {"inceptions": Choice(["unemployment"])}


def pinned(seed, **options):
    book, markets = Trial(**options).generate(seed)
    return replace(book, choices=PINNED), markets


def test_changing_all_data_after_a_date_leaves_every_earlier_decision_unchanged(tmp_path):
    tables, random = (
        generate_tables(3, years=(1980, 2016), claim_years=(2000, 2016)),
        np.random.default_rng(0),
    )
    tables["inceptions"] = tables["inceptions"].drop(columns="expected")
    changed = {}
    for name, table in tables.items():
        later = (table["date"].dt.year if "date" in table else table["year"]) > 2010
        numbers = table.select_dtypes("number").columns.difference(["year"])
        changed[name] = table.astype(dict.fromkeys(numbers, float))
        changed[name].loc[later, numbers] *= random.uniform(0.5, 1.5, (later.sum(), len(numbers)))
    changed["indicators"].loc[changed["indicators"]["date"] == "2015-06-01", "bci"] = -2000
    records = []
    for label, own in (("same", tables), ("changed", changed)):
        settings = {
            "simulation": {"years": [2011, 2011]},
            "hedge": {"horizon": 2},
            "regression": {"indicators": ["unemployment", "bci"]},
            "tracking": {"years": [1990, 2010]},
        }
        run_chapters(study_of(own, **settings), tmp_path / label, "05")
        claims = read_table(tmp_path / label, "05", "backtest_by_horizon").set_index(
            ["method", "horizon", "year"]
        )
        indicator = read_table(tmp_path / label, "03", "news_backtest").set_index(
            ["indicator", "horizon", "year"]
        )
        records.append(pd.concat([claims, indicator.loc[["unemployment"]]])[["forecast", "gross"]])
    earlier = records[0].index.get_level_values(2) <= 2011
    pd.testing.assert_frame_equal(records[0][earlier], records[1].loc[records[0].index[earlier]], rtol=1e-9)
    assert earlier.sum() > 40
    assert set(records[0][earlier].index.get_level_values(0)) == {"published", "recommended", "unemployment"}
    assert not np.isclose(records[0]["forecast"], records[1]["forecast"].reindex(records[0].index))[
        ~earlier
    ].any()


def test_on_markets_with_news_the_hedge_is_advised_and_near_the_optimal_one():
    found = pool(
        pd.DataFrame([Trial(signal=0.98, claim_years=70).hedging(seed, HedgeTerms()) for seed in range(4)])
    )
    assert found["advised"] >= 0.75
    assert found["removed"] >= 0.8 * found["optimal"] > 0.3


def test_on_pure_noise_it_is_advised_in_at_most_one_of_ten_studies():
    advised = 0
    for seed in range(10):
        record = backtest(*Trial(signal=0.0, claim_years=25).generate(seed)).query("horizon == 3")
        advised += variance_removed(
            (record["actual"] - record["forecast"]).to_numpy(), record["hedge_gain"].to_numpy(), overlap=3
        ).advised
    assert advised <= 1


def test_the_portfolio_tends_to_the_optimal_one():
    tables = generate_tables(1, years=(1800, 2300), signal=0.9, recession=None)
    found = track_news(Markets(tables["indicators"], tables["returns"]), "unemployment", 2)
    gap = found.beta - optimal_beta(0.9, "unemployment", 2)
    assert gap @ found.covariance @ gap < 0.05 * (found.beta @ found.covariance @ found.beta)


def test_excess_returns_are_the_calendar_years_less_cash():
    _, markets = pinned(1, claim_years=10)
    year = yearly_returns(markets.returns).loc[2010]
    assert markets.excess_returns[markets.december(2010)] == pytest.approx(
        (year.drop("cash") - year["cash"]).to_numpy()
    )


def test_the_liability_and_its_slopes_by_hand():
    book, markets = pinned(1, claim_years=15)
    decision = decide(
        replace(book, cost=2.0), markets, 2022, HedgeTerms(horizon=2, interest=0.1, claim_years=4)
    )
    intercept, slope = decision.fits["inceptions"].model.coefficients.values()
    rates, volume = (
        np.exp(decision.path[0, 0]),
        book.cells["inceptions"].query("year == 2021")["expected"].sum(),
    )
    worth = 2 * volume * sum((0.75 / 1.1) ** year for year in range(200)) * np.array([1, 1 / 1.1])
    assert decision.forecast == pytest.approx(worth @ np.expm1(intercept + slope * rates))
    assert decision.sensitivity[0] == pytest.approx(worth * np.exp(intercept + slope * rates) * slope * rates)
    assert decision.cash + sum(decision.by_indicator().values()) == pytest.approx(decision.forecast)


@pytest.mark.parametrize("seed", range(10))
def test_limits_hold_and_beat_plain_scaling(seed):
    random = np.random.default_rng(seed)
    covariance, wanted = (
        np.cov(random.normal(size=(6, 40)) + random.normal(size=40)),
        random.normal(0, 200, 6),
    )
    terms = HedgeTerms(max_leverage=1.5, max_short=random.choice([0, 0.4]))
    amounts = terms.limit(wanted, covariance, 100)
    assert np.abs(amounts).sum() <= 150 + 1e-9
    assert -amounts.clip(max=0).sum() <= 100 * terms.max_short + 1e-9
    scaled = wanted * min(
        150 / np.abs(wanted).sum(), 100 * terms.max_short / max(-wanted.clip(max=0).sum(), 1e-9)
    )
    assert (amounts - wanted) @ covariance @ (amounts - wanted) <= (scaled - wanted) @ covariance @ (
        scaled - wanted
    )


def test_gains_are_after_costs_and_run_to_the_end_of_the_horizon():
    book, markets = pinned(1, claim_years=12)
    free, dear = (
        backtest(book, markets, HedgeTerms(horizon=2, trading_cost=cost, borrowing_cost=0))
        for cost in (0, 0.01)
    )
    assert dear["costs"][0] == pytest.approx(0.01 * dear["gross"][0])
    assert (free["hedge_gain"] - dear["hedge_gain"]).tolist() == pytest.approx(dear["costs"].tolist())
    first, second = (decide(book, markets, 2018 + later, HedgeTerms(horizon=2 - later)) for later in (0, 1))
    plans = [first.amounts, second.amounts * first.volumes["inceptions"] / second.volumes["inceptions"]]
    by_hand = sum(
        plan @ markets.excess_returns[markets.december(2018 + later)] / 1.03**later
        for later, plan in enumerate(plans)
    )
    assert free.set_index(["horizon", "year"])["hedge_gain"][2, 2018] == pytest.approx(by_hand)


def test_the_interval_for_the_variance_removed_covers():
    random, covered = np.random.default_rng(1), []
    for _ in range(600):
        news, rest = (np.convolve(random.standard_t(8, 27), np.ones(3), "valid") for _ in range(2))
        found = variance_removed(news + rest, news, overlap=3)
        covered.append(found.low < 0.5 < found.high)
    assert 0.92 < np.mean(covered) < 0.99


def test_the_simulation_finds_the_generators_shock_and_noise():
    book, markets = pinned(2, claim_years=150, size=1)
    decision = decide(book, markets, 2022, HedgeTerms(horizon=1))
    outcomes = simulate_jointly(decision, book, draws=200_000)
    claims = decision.forecast + decision.volumes["inceptions"]
    variances = outcomes.variance_shares * outcomes.excess.var()
    assert variances["cell noise"] == pytest.approx(claims, rel=0.05)
    assert np.sqrt(variances["common shock"]) == pytest.approx(0.02 * claims, rel=0.3)
    assert variances["later news"] == 0


def test_the_simulated_var_is_broken_about_as_often_as_stated():
    broken = pd.DataFrame(
        [Trial(claim_years=20).var_exceeded(seed, HedgeTerms(horizon=2), 0.9) for seed in range(80)]
    )
    assert broken.mean().between(0.03, 0.2).all()

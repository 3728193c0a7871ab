import numpy as np
import pytest
from made_up import generated
from scipy import stats

from incomerisk.hedging import (
    Flow,
    average_year,
    published_reserve,
    simulate_losses,
    tail_value_at_risk,
    value_at_risk,
)
from incomerisk.synthetic import TRUE_INCEPTIONS, TRUE_RECOVERIES


def normal_tvar(level):
    return stats.norm.pdf(stats.norm.ppf(level)) / (1 - level)


def test_tvar_and_var_match_closed_forms():
    random = np.random.default_rng(1)
    normal, exponential = random.normal(size=10**6), random.exponential(size=10**6)
    for estimate, truth in [
        (tail_value_at_risk(normal, 0.999), normal_tvar(0.999)),
        (tail_value_at_risk(exponential, 0.99), 1 + np.log(100)),
        (value_at_risk(exponential, 0.99), np.log(100)),
        (published_reserve(normal, 0.0, 0.999), normal_tvar(0.999)),
    ]:
        assert abs(estimate.value - truth) < 3 * estimate.se < 0.05


def test_part_of_a_draw_counts_in_part():
    assert tail_value_at_risk(np.arange(1.0, 11), 0.75).value == pytest.approx((10 + 9 + 0.5 * 8) / 2.5)


def test_the_reserve_is_the_papers_two_steps():
    losses = np.random.default_rng(2).normal(100, 10, 20_000)
    excess = losses[losses > 96] - 96
    assert published_reserve(losses, 96, 0.99).value == pytest.approx(
        96 + tail_value_at_risk(excess, 0.98).value
    )
    assert published_reserve(losses, 500, 0.99) == (500, 0)


@pytest.mark.parametrize("measure", [tail_value_at_risk, value_at_risk])
@pytest.mark.parametrize("level", [0.95, 0.995, 0.999])
def test_standard_errors_match_the_spread_over_replications(measure, level):
    values, errors = np.array(
        [measure(row, level) for row in np.random.default_rng(3).normal(size=(400, 4000))]
    ).T
    assert errors.mean() == pytest.approx(values.std(), rel=0.3)


def test_simulated_losses_have_the_moments_of_appendix_c():
    inceptions, recoveries, economy = generated(1)
    new = Flow("inceptions", TRUE_INCEPTIONS, average_year(inceptions))
    ended = Flow("recoveries", TRUE_RECOVERIES, average_year(recoveries))
    spreads = {"inceptions": 0.3, "recoveries": 0.1}
    losses = simulate_losses([new, ended], spreads, economy, 2018, opening_loss=50, cost=2, draws=200_000)
    claims = stats.lognorm(0.3, scale=new.expected * TRUE_INCEPTIONS.ratio(new.cells(2018), economy))
    mean = 50 + 2 * (claims.mean().sum() - ended.expected @ TRUE_RECOVERIES.ratio(ended.cells(2018), economy))
    spread = 2 * np.sqrt(claims.var().sum() + ((0.1 * ended.expected) ** 2).sum())
    assert losses.mean() == pytest.approx(mean, abs=4 * spread / np.sqrt(200_000))
    assert losses.std() == pytest.approx(spread, rel=0.01)

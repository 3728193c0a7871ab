"""What chapter 05 hands on, its checks and its answer."""

from collections.abc import Sequence

import pandas as pd

from incomerisk._names import PUBLISHED, RECOMMENDED
from incomerisk.hedging import FEWEST_TESTS, HedgeTerms
from incomerisk.report._checks import Check
from incomerisk.report._page import Page
from incomerisk.report._text import count, level, moved, number, removed_words, spans, whole
from incomerisk.report.reserves._published import APPROACHES
from incomerisk.report.reserves._recommended import verdict


def hand_on(page: Page, published: pd.DataFrame, recommended: Sequence[pd.DataFrame]) -> None:
    """Store both methods' reserves."""
    table = pd.concat(
        [published.assign(method=PUBLISHED), *(rows.assign(method=RECOMMENDED) for rows in recommended)]
    )
    page.store("reserves", table[["method", *table.columns.drop("method")]])


def checks(
    page: Page, reserves: pd.DataFrame, summary: pd.DataFrame, *, draws: int, confidence: float
) -> None:
    """Whether there are enough tests and draws, and whether the published formula gives its TVaR."""
    tests = summary["years"].iloc[-1]
    meaning = f"The history allows {count(tests, 'test')} of the hedge, which is little to rest a verdict on."
    made = [
        Check(
            "backtest_length", "Walk-forward tests behind the verdict", tests, "at least", 15, ".0f", meaning
        )
    ]
    rows = reserves[reserves["approach"] == "perfect_tracking"]
    margin = rows["tvar"] - rows["simulated_mean"]
    name = "Monte Carlo error of the direct TVaR, as a share of its excess over the mean"
    meaning = f"{whole(draws)} draws are too few for the {level(confidence)} level. Raise `simulation.draws`."
    made.append(
        Check("monte_carlo_error", name, (rows["tvar_se"] / margin).max(), "at most", 0.05, ".1%", meaning)
    )
    name = "Gap between the perfect-tracking reserve and the direct TVaR, on the same scale"
    meaning = (
        "The published reserve formula misses the TVaR that it stands for, since the losses are not"
        " centred on"
        " the expected loss."
    )
    gap = ((rows["reserve"] - rows["tvar"]).abs() / margin).max()
    page.checks([*made, Check("excess_formula", name, gap, "at most", 0.05, ".1%", meaning)])


def _brief(row: pd.Series) -> str:
    if row["hedge_advised"]:
        return f"**Hedge.** In the backtest it {removed_words(row['variance_removed'])} the variance."
    if row["years"] < FEWEST_TESTS:
        return "**Hold cash.** The history is too short to test a hedge."
    if row["low"] == row["high"]:
        return "**Hold cash.** The backtest took no position, so the hedge is untested."
    return "**Hold cash.** The backtest does not show that a hedge helps."


def _published_findings(reserves: pd.DataFrame, averages: pd.DataFrame, confidence: float) -> list[str]:
    reserve = averages["reserve"]
    if not reserves["hedge_gain"].any():
        return [
            (
                f"The published hedge holds no assets. Its {level(confidence)}"
                f" reserve over {spans(reserves['year'])} averages {number(reserve['unhedged'])}."
            ),
        ]
    hedged = "economic" if "economic" in reserve else "perfect_tracking"
    against = {
        other: moved((reserve[hedged] - reserve[other]) / abs(reserve[other]), "above", "below")
        for other in ("baseline", "unhedged")
    }
    return [
        (
            f"By the published method, the {level(confidence)} reserve over"
            f" {spans(reserves['year'])} averages {number(reserve[hedged])} with the"
            f" hedge{'' if hedged == 'economic' else ' and perfect tracking'}: {against['baseline']} the"
            f" baseline, and {against['unhedged']} the same forecast held in cash."
        ),
        "That simulation takes the economy as known, so it is no evidence for or against the hedge.",
    ]


def answer(
    page: Page,
    reserves: pd.DataFrame,
    averages: pd.DataFrame,
    joint: Sequence[pd.DataFrame],
    backtest: pd.DataFrame,
    summary: pd.DataFrame,
    *,
    terms: HedgeTerms,
    confidence: float,
) -> None:
    """Whether to hedge, from the recommended ``backtest`` and its ``summary``, and the reserve either way."""
    figures = {
        f"Published reserve, {APPROACHES[str(name)].lower()}": value
        for name, value in averages["reserve"].items()
    }
    if joint:
        means = pd.concat(joint).groupby("approach")["reserve"].mean()
        figures |= {f"Recommended reserve, {name}": means[name] for name in ("unhedged", "economic")}
    findings = [
        verdict(backtest, summary.iloc[-1], terms),
        *_published_findings(reserves, averages, confidence),
    ]
    page.answer(findings, figures, {"Hedge, or hold cash?": _brief(summary.iloc[-1])})

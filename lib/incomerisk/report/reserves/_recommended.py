"""The joint simulation, the backtest and the verdict."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from incomerisk._names import PUBLISHED, RECOMMENDED
from incomerisk._types import Floats
from incomerisk.hedging import FEWEST_TESTS, HedgeTerms
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import SIG, WHOLE, WORDS, YEAR_COLUMN
from incomerisk.report._text import capital, count, interval_words, level, number, percent, removed_words
from incomerisk.report.reserves._published import APPROACHES


def joint_simulation(
    page: Page,
    tables: Sequence[pd.DataFrame],
    variance_shares: Mapping[int, pd.Series],
    sample: Sequence[Floats],
    confidence: float,
) -> None:
    """Each year's recommended reserves, and the first year's ``sample`` of draws without and with the
    hedge.
    """
    if not tables:
        page.leave_out(
            "The joint simulation needs five claim years, and about a dozen of indicators and returns,"
            " before a simulated year."
        )
        return
    reserves, shares = pd.concat(tables).assign(method=RECOMMENDED), pd.DataFrame(dict(variance_shares))

    def draw(axes: Sequence[Axes]) -> None:
        low, high = np.quantile(np.concatenate(sample), [0.0005, 0.9995])
        edges = np.linspace(low, high, 60).tolist()
        for draws, label, style in zip(sample, ("Unhedged", "Hedged"), ("-", "--"), strict=True):
            axes[0].hist(draws, edges, histtype="step", label=label, linestyle=style, linewidth=1.3)
        axes[0].set(title=f"From {shares.columns[0]}", xlabel="Loss above the forecast", ylabel="Draws")
        look.as_amount(axes[0], "xy")
        axes[0].locator_params(axis="x", nbins=4)
        axes[0].legend()
        axes[1].barh([capital(source) for source in shares.index[::-1]], shares.mean(axis=1)[::-1])
        axes[1].set(title="Mean over the years", xlabel="Share of the unhedged variance")
        look.as_percent(axes[1], "x")

    page.store("variance_shares", shares.reset_index(names="source"))
    page.figure(
        draw,
        "Left: the same draws without and with the hedge. Right: where the variance comes from. Assets"
        " can offset the first three sources at best.",
        panels=2,
    )
    shown = reserves[reserves["approach"] != "baseline"]
    page.table(
        "recommended_reserves",
        reserves,
        f"The `recommended` VaR and TVaR at {level(confidence)}, with Monte Carlo errors. The last"
        " column is the"
        " variance removed against the unhedged draws.",
        {
            **YEAR_COLUMN,
            "approach": ("Approach", WORDS),
            "mean_loss": ("Mean", SIG),
            "var": ("VaR", SIG),
            "var_se": ("Error", SIG),
            "tvar": ("TVaR", SIG),
            "tvar_se": ("Error", SIG),
            "variance_removed": ("Removed", "cap%"),
        },
        show=shown.assign(approach=shown["approach"].map(APPROACHES)),
    )
    mean = reserves.groupby("approach")["reserve"].mean()
    change = mean["economic"] - mean["unhedged"]
    page.say(
        f"The economy accounts for {percent(shares.iloc[:3].sum().mean(), 0)} of the variance.",
        (
            f"On the same draws the hedge {'raises' if change > 0 else 'lowers'} the mean TVaR of"
            f" {number(mean['unhedged'])} by {number(abs(change))}."
            if change
            else "The hedge holds no assets, and changes nothing."
        ),
        "A simulation is no evidence that the hedge works; the backtest is.",
    )


def _by_method(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["method"]).reset_index("method").reset_index(drop=True)


def verdict(record: pd.DataFrame, row: pd.Series, limits: HedgeTerms) -> str:
    horizon = count(row["horizon"], "year")
    record = record[record["horizon"] == row["horizon"]]
    if row["years"] < FEWEST_TESTS:
        return (
            f"**Hold cash.** The data allows {count(row['years'], 'walk-forward test')} of a hedge over"
            f" {horizon}, and a verdict takes at least {FEWEST_TESTS}."
        )
    if not record["gross"].any():
        cause = (
            "the limit on leverage was zero"
            if limits.max_leverage == 0
            else "the data before the year showed no economic effect on claims that assets could follow"
            + (" without a short position" if limits.max_short == 0 else "")
        )
        return (
            f"**Hold cash.** The hedge is untested: in all {row['years']} walk-forward tests, {cause},"
            " so no position was taken."
        )
    evidence = (
        f"In {row['years']} walk-forward tests, each over {horizon}, the recommended hedge"
        f" {removed_words(row['variance_removed'])} the variance of excess claims, after costs"
        f" ({interval_words(row['low'], row['high'])})."
    )
    if row["hedge_advised"]:
        return (
            f"**Hedge.** {evidence} On average it {'earned' if row['mean_gain'] > 0 else 'cost'}"
            f" {number(abs(row['mean_gain']))} over a horizon."
        )
    return f"**Hold cash.** {evidence} " + (
        "It made the risk worse." if row["high"] < 0 else "That does not show that it helps."
    )


def walk_forward(
    page: Page,
    backtests: Mapping[str, pd.DataFrame],
    summaries: Mapping[str, pd.DataFrame],
    terms: HedgeTerms,
) -> None:
    """Each method's backtest, and the verdict."""
    columns = ["year", "forecast", "actual", "hedge_gain", "horizon", "costs", "first_year_gain", "gross"]
    horizon, records, summary = (
        terms.horizon,
        _by_method(backtests)[["method", *columns]],
        _by_method(summaries),
    )
    headline = records[(records["method"] == PUBLISHED) | (records["horizon"] == horizon)]
    page.store("backtest", headline)
    page.store("backtest_by_horizon", records)
    idle = (summary["mean_costs"] == 0) & (summary["mean_gain"] == 0)
    page.table(
        "backtest_summary",
        summary,
        f"The backtest on claims. A share needs positions and 3 tests, and an interval {FEWEST_TESTS}."
        " The verdict rests on the last row alone. The mean gain is after costs, and includes the"
        " assets' risk premium.",
        {
            "method": ("Method", WORDS),
            "horizon": ("Horizon", WHOLE),
            "years": ("Tests", WHOLE),
            "variance_removed": ("Variance removed", "cap%"),
            "low": ("95% from", "cap%"),
            "high": ("to", "cap%"),
            "mean_gain": ("Mean gain", SIG),
            "hedge_advised": ("Advised", WORDS),
        },
        show=summary.assign(
            **{name: summary[name].mask(idle) for name in ("variance_removed", "low", "high")}
        ),
    )
    parts = {str(method): rows for method, rows in headline.groupby("method")}

    def draw(axes: Sequence[Axes]) -> None:
        for panel, (method, rows) in zip(axes, parts.items(), strict=True):
            surprise = rows["actual"] - rows["forecast"]
            panel.plot(rows["year"], surprise, "o-", label="Unhedged")
            panel.plot(rows["year"], surprise - rows["hedge_gain"], "s--", label="Hedged")
            panel.set(
                title=f"{method.capitalize()}, over {count(rows['horizon'].iloc[0], 'year')}",
                xlabel="First year of the horizon",
                ylabel="Excess claims less their forecast",
            )
            look.zero_line(panel)
            look.as_years(panel)
            look.as_amount(panel)
        axes[-1].legend()

    if parts:
        page.figure(
            draw,
            "What each decision would have left the insurer with. A hedge works if its line is the flatter.",
            panels=len(parts),
        )
    page.say(verdict(backtests[RECOMMENDED], summaries[RECOMMENDED].iloc[-1], terms))

"""Chapter 05's joint simulation and backtest, and the sections that show them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from incomerisk._cached import cached_property
from incomerisk._types import Floats
from incomerisk.hedging import backtest
from incomerisk.hedging._approaches import compare_jointly
from incomerisk.hedging._backtest import backtest_published, summarise
from incomerisk.hedging._joint import simulate_jointly
from incomerisk.hedging._variance import FEWEST_YEARS
from incomerisk.report import _figures as look
from incomerisk.report._chapter import section
from incomerisk.report._claims_inputs import PUBLISHED, RECOMMENDED, HedgingChapter
from incomerisk.report._figures import Axes
from incomerisk.report._tables import SIG, WHOLE, WORDS, YEAR
from incomerisk.report._text import capital, count, interval_words, level, number, percent, removed_words

APPROACHES = {
    "baseline": "Baseline",
    "unhedged": "Unhedged",
    "economic": "Economic",
    "perfect_tracking": "Perfect tracking",
}
PLOTTED_DRAWS = 10_000


class Recommended(HedgingChapter):
    @cached_property
    def opening_loss(self) -> float:
        claimants = sum(flow.groups["exposure"].sum() for flow in self.flows if flow.kind == "recoveries")
        return float(self.settings.simulation.cost_per_claim * claimants)

    @cached_property
    def basis_loss(self) -> float:
        return float(
            self.opening_loss
            + self.settings.simulation.cost_per_claim
            * sum(flow.sign * flow.expected.sum() for flow in self.flows)
        )

    @cached_property
    def joint(self) -> tuple[list[pd.DataFrame], pd.DataFrame, tuple[Floats, ...]]:
        """Each year's reserves, the shares of variance by year, and the first year's draws about
        their forecast.
        """
        simulation, tables, shares, sample = self.settings.simulation, [], {}, tuple[Floats, ...]()
        for year, decision in self.decisions.items():
            outcomes = simulate_jointly(decision, self.book, draws=simulation.draws, seed=self.settings.seed)
            tables.append(
                compare_jointly(decision, outcomes, self.basis_loss, simulation.level).assign(
                    method=RECOMMENDED
                )
            )
            shares[year] = outcomes.variance_shares
            unhedged = outcomes.excess[:PLOTTED_DRAWS] - decision.forecast
            sample = sample or (unhedged, unhedged - outcomes.gain[:PLOTTED_DRAWS])
        return tables, pd.DataFrame(shares), sample

    @cached_property
    def records(self) -> pd.DataFrame:
        span, terms = self.settings.tracking.years, self.settings.hedge
        published = backtest_published(
            self.book, self.markets, self.economy.by_group, terms, span[1] - span[0] + 1 if span else None
        )
        table = pd.concat(
            [
                published.assign(method=PUBLISHED),
                backtest(self.book, self.markets, terms).assign(method=RECOMMENDED),
            ],
            ignore_index=True,
        )
        return table[
            [
                "method",
                "year",
                "forecast",
                "actual",
                "hedge_gain",
                "horizon",
                "costs",
                "first_year_gain",
                "gross",
            ]
        ]

    @cached_property
    def summary(self) -> pd.DataFrame:
        horizons = {PUBLISHED: [1], RECOMMENDED: list(range(1, self.settings.hedge.horizon + 1))}
        table = pd.concat(
            [
                summarise(self.records[self.records["method"] == method], own).assign(method=method)
                for method, own in horizons.items()
            ],
            ignore_index=True,
        )
        return table[["method", *table.columns[:-1]]]

    @property
    def headline(self) -> pd.Series:
        return self.summary.iloc[-1]

    def verdict(self) -> str:
        row, horizon = self.headline, count(self.settings.hedge.horizon, "year")
        record = self.records[
            (self.records["method"] == RECOMMENDED) & (self.records["horizon"] == row["horizon"])
        ]
        if row["years"] < FEWEST_YEARS:
            return (
                f"**Hold cash.** The data allows {count(row['years'], 'walk-forward test')} of a hedge over"
                f" {horizon}, and a verdict takes at least {FEWEST_YEARS}."
            )
        if not record["gross"].any():
            limits = self.settings.hedge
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

    @section
    def joint_simulation(self) -> None:
        tables, shares, sample = self.joint
        if not tables:
            self.page.leave_out(
                "The joint simulation needs five claim years, and about a dozen of indicators and returns,"
                " before a simulated year."
            )
            return
        reserves, confidence = pd.concat(tables), level(self.settings.simulation.level)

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

        self.page.store("variance_shares", shares.reset_index(names="source"))
        self.page.figure(
            draw,
            "Left: the same draws without and with the hedge. Right: where the variance comes from. Assets"
            " can offset the first three sources at best.",
            panels=2,
        )
        shown = reserves[reserves["approach"] != "baseline"]
        self.page.table(
            "recommended_reserves",
            reserves,
            f"The `recommended` VaR and TVaR at {confidence}, with Monte Carlo errors. The last column is the"
            " variance removed against the unhedged draws.",
            {
                "year": ("Year", YEAR),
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
        self.page.say(
            f"The economy accounts for {percent(shares.iloc[:3].sum().mean(), 0)} of the variance.",
            (
                f"On the same draws the hedge {'raises' if change > 0 else 'lowers'} the mean TVaR of"
                f" {number(mean['unhedged'])} by {number(abs(change))}."
                if change
                else "The hedge holds no assets, and changes nothing."
            ),
            "A simulation is no evidence that the hedge works; the backtest is.",
        )

    @section
    def walk_forward(self) -> None:
        horizon, records = self.settings.hedge.horizon, self.records
        headline = records[(records["method"] == PUBLISHED) | (records["horizon"] == horizon)]
        self.page.store("backtest", headline)
        self.page.store("backtest_by_horizon", records)
        idle = (self.summary["mean_costs"] == 0) & (self.summary["mean_gain"] == 0)
        self.page.table(
            "backtest_summary",
            self.summary,
            f"The backtest on claims. A share needs positions and 3 tests, and an interval {FEWEST_YEARS}."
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
            show=self.summary.assign(
                **{name: self.summary[name].mask(idle) for name in ("variance_removed", "low", "high")}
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
            self.page.figure(
                draw,
                "What each decision would have left the insurer with. A hedge works if its line is the"
                " flatter.",
                panels=len(parts),
            )
        self.page.say(self.verdict())

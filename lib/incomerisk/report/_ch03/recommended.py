"""Chapter 03's recommended portfolios, and the sections that show them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._errors import TooLittleData
from incomerisk._types import Floats
from incomerisk.hedging._backtest import backtest_indicator, summarise
from incomerisk.hedging._hedge import tracked_indicators
from incomerisk.hedging._news import track_news
from incomerisk.regression._terms import TREND, economic_terms
from incomerisk.report import _figures as look
from incomerisk.report._chapter import section
from incomerisk.report._claims_inputs import RECOMMENDED, HedgingChapter, read_models
from incomerisk.report._figures import Axes
from incomerisk.report._tables import TEXT, WHOLE
from incomerisk.report._text import interval_words, literal, number, removed_words, spans


class Recommended(HedgingChapter):
    @cached_property
    def lead(self) -> int:
        """The horizon that stands for an indicator in the fixed result tables: the following year,
        if it is covered.
        """
        return min(self.settings.hedge.horizon, 2)

    @cached_property
    def _fitted(self) -> tuple[dict[tuple[str, int], Floats], list[str]]:
        """Today's amounts per unit of exposure by indicator and horizon, and what the others lack."""
        known, terms = economic_terms(self.economy), self.settings.hedge
        used = [
            known[name].indicator
            for model in read_models(self, RECOMMENDED).values()
            for name in model.terms
            if name != TREND
        ]
        amounts, lacks = {}, []
        for name in dict.fromkeys([*tracked_indicators([], self.economy), *used]):
            try:
                for horizon in range(1, terms.horizon + 1):
                    portfolio = track_news(self.today, name, horizon)
                    amounts[name, horizon] = terms.limit(portfolio.beta, portfolio.covariance, 1.0)
            except TooLittleData as lack:
                lacks.append(f"The recommended portfolio for year {horizon} needs {literal(lack)}.")
        return amounts, lacks

    @cached_property
    def walks(self) -> dict[tuple[str, int], tuple[pd.DataFrame, pd.DataFrame]]:
        return {key: backtest_indicator(self.markets, *key, self.settings.hedge) for key in self._fitted[0]}

    @cached_property
    def news_fits(self) -> pd.DataFrame:
        rows = []
        for (name, horizon), amounts in self._fitted[0].items():
            portfolio, (record, held) = track_news(self.today, name, horizon), self.walks[name, horizon]
            summary = summarise(record, [horizon]).iloc[0]
            turnover = held.diff().abs().sum(axis=1)[1:].sum() / (held.abs().sum(axis=1)[1:].sum() or np.nan)
            rows.append(
                {
                    "method": RECOMMENDED,
                    "indicator": name,
                    "horizon": horizon,
                    "r2_in_sample": portfolio.r2_in_sample,
                    "r2_out_of_sample": summary["variance_removed"],
                }
                | summary[["low", "high", "years"]].to_dict()
                | {
                    "gross_leverage": np.abs(amounts).sum(),
                    "highest_leverage": record["gross"].max(),
                    "turnover": turnover,
                    "penalty": portfolio.penalty,
                    "kept": portfolio.kept,
                }
            )
        return pd.DataFrame(rows, columns=None if rows else ["method", "indicator", "horizon"])

    @cached_property
    def news_weights(self) -> pd.DataFrame:
        """With excess returns nothing need sum to one, so the weight is the coefficient."""
        rows = [
            (RECOMMENDED, name, asset, amount, amount, horizon)
            for (name, horizon), amounts in self._fitted[0].items()
            for asset, amount in zip(self.markets.assets, amounts, strict=True)
        ]
        return pd.DataFrame(rows, columns=["method", "indicator", "asset", "beta", "weight", "horizon"])

    def news_finding(self) -> str:
        rows = self.news_fits[self.news_fits["horizon"] == self.lead]
        if rows.empty or not np.isfinite(rows["low"].iloc[0]):
            return ""
        row = rows.iloc[0]
        return (
            f"Walking forward over {row['years']} years, the recommended portfolio"
            f" {removed_words(row['r2_out_of_sample'])} the variance of the surprise in"
            f" {'the following' if self.lead == 2 else 'the same'} year's {literal(row['indicator'])}"
            f" ({interval_words(row['low'], row['high'])}), at a leverage of at most"
            f" {number(row['highest_leverage'], '.1f')}."
        )

    @section
    def recommended_fit(self) -> None:
        for lack in self._fitted[1]:
            self.page.leave_out(lack)
        if self.news_fits.empty:
            self.page.say("No recommended portfolio is fitted.")
            return
        if "cash" not in self.markets.returns:
            self.page.say("The table `returns` has no column `cash`, so the return on cash is taken as zero.")
        self.page.table(
            "news_fit",
            self.news_fits,
            f"The `recommended` portfolios, fitted on all data to the end of {self.today.years[-1]}, and"
            " their record when each was held for one year, walking forward. Year 1 is the year of the"
            " returns. Turnover is the amount traded in a year over the amount held. An interval needs five"
            " years.",
            {
                "indicator": ("Indicator", TEXT),
                "horizon": ("Year", WHOLE),
                "r2_in_sample": ("R² in sample", ".2f"),
                "years": ("Years tested", WHOLE),
                "r2_out_of_sample": ("Variance removed", "cap%"),
                "low": ("95% from", "cap%"),
                "high": ("to", "cap%"),
                "gross_leverage": ("Leverage", ".2f"),
                "turnover": ("Turnover", ".0%"),
            },
        )
        self.page.store(
            "news_backtest",
            pd.concat([record.assign(indicator=name) for (name, _), (record, _) in self.walks.items()]),
        )

    @section
    def recommended_weights(self) -> None:
        keys = [key for key in self.walks if key[1] == self.lead]
        if not keys:
            return
        wide = pd.DataFrame(
            {str(place): self._fitted[0][key] for place, key in enumerate(keys)}, self.markets.assets
        )
        self.page.table(
            "news_weights",
            self.news_weights,
            f"The `recommended` amounts per unit of exposure to year {self.lead}, financed by cash. The file"
            " has every year of the horizon.",
            {"asset": ("Asset", TEXT)}
            | {str(place): (literal(key[0]), ".4f") for place, key in enumerate(keys)},
            show=wide.reset_index(names="asset"),
        )
        record, held = self.walks[keys[0]]
        if record.empty:
            return
        self.page.store("news_weights_by_year", held.reset_index(names="year", allow_duplicates=True))

        def draw(axes: Sequence[Axes]) -> None:
            axes[0].scatter(record["hedge_gain"], record["actual"] - record["forecast"])
            axes[0].axline((0, 0), slope=1, color=look.GREY, linewidth=0.9)
            axes[0].set(xlabel="Portfolio's gain, after costs", ylabel="Surprise")
            look.as_percent(axes[0], "xy")
            axes[0].locator_params(nbins=5)
            for place, asset in enumerate(held.abs().mean().nlargest(6).index):
                axes[1].plot(
                    held.index, held[asset], label=look.short(asset, 22), linestyle="-" if place < 3 else "--"
                )
            axes[1].set(xlabel="Year held", ylabel="Amount per unit of exposure")
            look.zero_line(axes[1])
            look.as_years(axes[1])
            look.legend_beside(axes[1])

        self.page.figure(
            draw,
            f"Walking forward for {literal(keys[0][0])} in year {self.lead}, over {spans(record['year'])}."
            " Left: the surprise against the gain, with the 45° line. Right: the largest positions; level"
            " lines are stable weights.",
            panels=2,
        )

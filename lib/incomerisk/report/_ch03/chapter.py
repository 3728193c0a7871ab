"""Chapter 03: portfolios that follow the indicators."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from incomerisk._errors import InputError
from incomerisk.hedging import TrackingPortfolio, tracking_portfolio
from incomerisk.report import _figures as look
from incomerisk.report._ch03.recommended import Recommended
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check
from incomerisk.report._claims_inputs import PUBLISHED
from incomerisk.report._examples import tracking_example
from incomerisk.report._figures import Axes
from incomerisk.report._tables import SIG, TEXT
from incomerisk.report._text import count, listed, literal, number, spans

LEVERAGE_LIMIT = 3.0


class Chapter03(Recommended):
    number = "03"

    @cached_property
    def years(self) -> list[int]:
        span = self.settings.tracking.years
        if span:
            return list(range(span[0], span[1] + 1))
        known = pd.concat(
            [self.returns, *(self.economy.moves(name) for name in self.tracked)], axis=1
        ).dropna()
        years = sorted(int(year) for year in known.index if year <= self.last_claim_year)
        if not years:
            raise InputError(
                f"No year up to {self.last_claim_year} has both indicators and a full year of every asset's"
                " returns. Set tracking.years or tracking.assets."
            )
        needed = self.returns.shape[1] + 2
        if len(years) < needed:
            columns = [*self.returns.items(), *((name, self.economy.moves(name)) for name in self.tracked)]
            name, _ = min(columns, key=lambda column: column[1].loc[: self.last_claim_year].count())
            raise InputError(
                f"Too few years for the assets: up to the last claim year only {spans(years)} have every"
                f" series, {name!r} being the shortest, and {needed - 2} assets take {needed} years. Name"
                " fewer in tracking.assets, give longer series, or add later years with tracking.years."
            )
        return years

    @cached_property
    def portfolios(self) -> dict[str, TrackingPortfolio]:
        return {
            name: tracking_portfolio(self.economy.moves(name).reindex(self.years), self.returns)
            for name in self.tracked
        }

    @cached_property
    def weights(self) -> pd.DataFrame:
        rows = [
            (PUBLISHED, name, asset, beta, portfolio.weights[asset])
            for name, portfolio in self.portfolios.items()
            for asset, beta in zip(self.returns.columns, portfolio.beta, strict=True)
        ]
        published = pd.DataFrame(rows, columns=["method", "indicator", "asset", "beta", "weight"]).assign(
            horizon=1
        )
        return pd.concat([published, self.news_weights[self.news_weights["horizon"] == self.lead]])

    @cached_property
    def fits(self) -> pd.DataFrame:
        rows = [
            (PUBLISHED, name, found.r2_in_sample, found.r2_out_of_sample, found.gross_leverage, found.scale)
            for name, found in self.portfolios.items()
        ]
        columns = ["method", "indicator", "r2_in_sample", "r2_out_of_sample", "gross_leverage", "lambda"]
        recommended = self.news_fits[self.news_fits["horizon"] == self.lead].filter([*columns, "horizon"])
        return pd.concat([pd.DataFrame(rows, columns=columns).assign(horizon=1), recommended])

    def hand_on(self) -> None:
        self.page.store("tracking_weights", self.weights)
        self.page.store("tracking_fit", self.fits)

    def key_figures(self) -> dict[str, float]:
        return {
            f"Published R² out of sample, {name}": found.r2_out_of_sample
            for name, found in self.portfolios.items()
        }

    def findings(self) -> list[str]:
        if not self.portfolios:
            return [
                "The published method has nothing to track: the study has no unemployment rate, and no"
                " indicator enters a model unlagged."
            ]
        name, first = next(iter(self.portfolios.items()))
        failing = [literal(name) for name, found in self.portfolios.items() if found.r2_out_of_sample <= 0]
        return [
            (
                f"The published portfolio for {literal(name)} has an R² of"
                f" {number(first.r2_in_sample, '.2f')} in sample and {number(first.r2_out_of_sample, '.2f')}"
                f" out of sample, at {number(first.gross_leverage, ',.1f')} times leverage."
            ),
            (
                f"On years it has not seen, the published method tracks {listed(failing)} worse than a"
                " constant would."
                if failing
                else "On years it has not seen, the published method tracks better than a constant would."
            ),
            self.news_finding(),
        ]

    @section
    def example(self) -> None:
        self.page.say(tracking_example())

    @section
    def published_fit(self) -> None:
        if not self.portfolios:
            self.page.say("No portfolio is fitted, since there is nothing to track.")
            return
        self.page.table(
            "tracking_fit",
            self.fits,
            f"The `published` portfolios, fitted on {count(self.returns.shape[1], 'asset')} over the "
            f"{len(self.years)} years {spans(self.years)}.",
            {
                "indicator": ("Indicator", TEXT),
                "r2_in_sample": ("R² in sample", ".3f"),
                "r2_out_of_sample": ("R² out of sample", ".3f"),
                "lambda": (r"$\lambda$", SIG),
                "gross_leverage": ("Gross leverage", ",.1f"),
            },
            show=self.fits[self.fits["method"] == PUBLISHED],
        )
        self.page.say(
            "Returns with no link to an indicator would by chance explain about"
            f" {number(self.returns.shape[1] / len(self.years), '.0%')} of its sum of squares in sample, the"
            " number of assets over the number of years."
        )
        plain_changes = [literal(name) for name in self.portfolios if not self.economy.is_positive(name)]
        if plain_changes:
            self.page.say(
                f"For {listed(plain_changes)} the plain change is tracked, since the series is not always"
                " above zero."
            )
        history = [
            found.history.assign(indicator=name).rename_axis("year").reset_index()
            for name, found in self.portfolios.items()
        ]
        self.page.store("tracking_history", pd.concat(history))
        self.page.figure(
            self._draw_fit,
            "Each year's move against the portfolio's scaled return. Perfect tracking lies on the 45° line."
            " On the right, each year is predicted by a portfolio fitted without it.",
            panels=2 * len(self.portfolios),
            height=2.7,
        )

    def _draw_fit(self, axes: Sequence[Axes]) -> None:
        views = [
            (name, found, column)
            for name, found in self.portfolios.items()
            for column in ("in_sample", "out_of_sample")
        ]
        for panel, (name, found, column) in zip(axes, views, strict=True):
            relative = self.economy.is_positive(name)
            panel.scatter(
                found.history[column],
                found.history["move"],
                color=look.BLUE if column == "in_sample" else look.RED,
            )
            panel.axline((0, 0), slope=1, color=look.GREY, linewidth=0.9)
            panel.set(
                title=(
                    f"{look.short(name, 20)}, {column.replace('_', ' ')}: R² ="
                    f" {number(getattr(found, f'r2_{column}'), '.2f')}"
                ),
                xlabel="λ × portfolio return",
                ylabel="Relative change" if relative else "Change",
            )
            ends = found.history[["move", column]].to_numpy()
            panel.update_datalim([(ends.min(), ends.min()), (ends.max(), ends.max())])
            panel.locator_params(nbins=5)
            if relative:
                look.as_percent(panel, "xy")

    @section
    def published_weights(self) -> None:
        if not self.portfolios:
            return
        wide = pd.DataFrame(
            {str(place): found.weights for place, found in enumerate(self.portfolios.values())}
        )
        self.page.table(
            "tracking_weights",
            self.weights,
            "The `published` weights, per unit invested. Each column sums to one; a negative weight is a"
            " short position.",
            {"asset": ("Asset", TEXT)}
            | {str(place): (literal(name), ",.3f") for place, name in enumerate(self.portfolios)},
            show=wide.reset_index(names="asset"),
        )

    def measured_checks(self) -> list[Check]:
        if not self.portfolios:
            return []
        worst = min(found.r2_out_of_sample for found in self.portfolios.values())
        highest = max(found.gross_leverage for found in self.portfolios.values())
        return [
            Check(
                "published_tracking",
                "Lowest R² out of sample of a published portfolio",
                worst,
                "at least",
                0,
                ".2f",
                "A published tracking portfolio does worse than a constant out of sample. It should not be"
                " traded.",
            ),
            Check(
                "published_leverage",
                "Highest gross leverage of a published portfolio",
                highest,
                "at most",
                LEVERAGE_LIMIT,
                ",.1f",
                f"A published tracking portfolio holds positions of {number(highest, ',.1f')} times the"
                " amount invested.",
            ),
        ]

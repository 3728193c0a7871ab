"""Chapter 05: simulated losses, and the reserve that each approach needs."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from incomerisk._types import Floats
from incomerisk.hedging import Hedge, simulate_losses
from incomerisk.hedging._approaches import compare_approaches
from incomerisk.hedging._variance import FEWEST_YEARS
from incomerisk.report import _figures as look
from incomerisk.report._ch05.recommended import APPROACHES, PLOTTED_DRAWS, Recommended
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check
from incomerisk.report._claims_inputs import PUBLISHED
from incomerisk.report._examples import tail_example
from incomerisk.report._figures import Axes
from incomerisk.report._tables import SIG, WORDS, YEAR
from incomerisk.report._text import count, level, moved, number, removed_words, spans, whole


class Chapter05(Recommended):
    number = "05"

    @cached_property
    def spreads(self) -> dict[str, float]:
        chosen = self.read("02", "chosen_models")
        chosen = chosen[chosen["method"] == PUBLISHED]
        return dict(zip(chosen["kind"], chosen["response_sd"], strict=True))

    def _hedge(self, year: int) -> Hedge:
        rows = self.read("04", "hedge")
        rows = rows[(rows["method"] == PUBLISHED) & (rows["year"] == year)]
        held = rows[rows["sensitivity"] != 0]
        return Hedge(
            year, rows["constant"].iloc[0], dict(zip(held["position"], held["sensitivity"], strict=True))
        )

    def _tracked_moves(self, hedge: Hedge) -> dict[str, float] | None:
        simulation = self.settings.simulation
        returns = self.returns.reindex([hedge.year]).iloc[0]
        if hedge.year in simulation.scenario:
            returns = pd.Series(
                simulation.scenario_returns.get(hedge.year), self.returns.columns, dtype=float
            )
        if hedge.sensitivity and returns.isna().any():
            return None
        return {name: float(self.betas[name] @ returns) for name in hedge.sensitivity}

    @cached_property
    def _simulated(self) -> tuple[pd.DataFrame, dict[int, Floats]]:
        """The reserves, and the first draws of each year for the figures."""
        simulation = self.settings.simulation
        cost = simulation.cost_per_claim
        tables, samples = [], {}
        for year in self.simulation_years:
            losses = simulate_losses(
                self.flows,
                self.spreads,
                self.path,
                year,
                opening_loss=self.opening_loss,
                cost=cost,
                draws=simulation.draws,
                seed=self.settings.seed,
            )
            hedge = self._hedge(year)
            moves = {name: self.path.moves(name)[year] for name in hedge.sensitivity}
            tables.append(
                compare_approaches(
                    losses, self.basis_loss, hedge, moves, self._tracked_moves(hedge), simulation.level
                )
            )
            samples[year] = losses[:PLOTTED_DRAWS].copy()
        table = pd.concat(tables, ignore_index=True)
        table.insert(0, "method", PUBLISHED)
        return table, samples

    @property
    def reserves(self) -> pd.DataFrame:
        return self._simulated[0]

    @cached_property
    def averages(self) -> pd.DataFrame:
        """Over the years, for the approaches that have every year."""
        groups = self.reserves.groupby("approach")
        means = groups[["mean_loss", "reserve", "share_exceeding", "hedge_gain", "tvar"]].mean()
        means["reserve_se"] = groups["reserve_se"].apply(
            lambda errors: np.sqrt((errors**2).sum()) / len(errors)
        )
        means = means.loc[
            [name for name in APPROACHES if groups.size().get(name) == len(self.simulation_years)]
        ]
        baseline = means["reserve"]["baseline"]
        return means.assign(saving=(baseline - means["reserve"]) / (abs(baseline) or np.nan))

    def key_figures(self) -> dict[str, float]:
        figures = {
            f"Published reserve, {APPROACHES[str(name)].lower()}": value
            for name, value in self.averages["reserve"].items()
        }
        if self.joint[0]:
            joint = pd.concat(self.joint[0]).groupby("approach")["reserve"].mean()
            figures |= {f"Recommended reserve, {name}": joint[name] for name in ("unhedged", "economic")}
        return figures

    def brief(self) -> dict[str, str]:
        row = self.headline
        if row["hedge_advised"]:
            return {
                "Hedge, or hold cash?": (
                    f"**Hedge.** In the backtest it {removed_words(row['variance_removed'])} the variance."
                )
            }
        if row["years"] < FEWEST_YEARS:
            why = "The history is too short to test a hedge."
        elif row["low"] == row["high"]:
            why = "The backtest took no position, so the hedge is untested."
        else:
            why = "The backtest does not show that a hedge helps."
        return {"Hedge, or hold cash?": f"**Hold cash.** {why}"}

    def findings(self) -> list[str]:
        reserve = self.averages["reserve"]
        if not self.reserves["hedge_gain"].any():
            return [
                self.verdict(),
                (
                    f"The published hedge holds no assets. Its {level(self.settings.simulation.level)}"
                    f" reserve over {spans(self.simulation_years)} averages {number(reserve['unhedged'])}."
                ),
            ]
        hedged = "economic" if "economic" in reserve else "perfect_tracking"
        against = {
            other: moved((reserve[hedged] - reserve[other]) / abs(reserve[other]), "above", "below")
            for other in ("baseline", "unhedged")
        }
        return [
            self.verdict(),
            (
                f"By the published method, the {level(self.settings.simulation.level)} reserve over"
                f" {spans(self.simulation_years)} averages {number(reserve[hedged])} with the"
                f" hedge{'' if hedged == 'economic' else ' and perfect tracking'}: {against['baseline']} the"
                f" baseline, and {against['unhedged']} the same forecast held in cash."
            ),
            "That simulation takes the economy as known, so it is no evidence for or against the hedge.",
        ]

    @section
    def example(self) -> None:
        self.page.say(tail_example())

    @section
    def simulated_losses(self) -> None:
        simulation, samples = self.settings.simulation, self._simulated[1]
        scenario = [year for year in samples if year in simulation.scenario]
        seen = [year for year in samples if year <= self.last_claim_year]
        self.page.say(
            f"Each year of {spans(samples)} has {whole(simulation.draws)} draws.",
            (
                f"The indicators follow the study's scenario in {spans(scenario)}."
                if scenario
                else "The indicators are as observed."
            ),
            (
                f"The opening loss is {number(self.opening_loss)}."
                if self.opening_loss
                else "Without recoveries the opening loss is zero."
            ),
            (
                f"The simulated years {spans(seen)} do not lie after the claim years, so they are no"
                " forecast."
                if seen
                else ""
            ),
        )

        def draw(axes: Sequence[Axes]) -> None:
            import seaborn

            seaborn.violinplot(
                {str(year): losses for year, losses in samples.items()},
                color=look.SKY,
                inner=None,
                cut=0,
                linewidth=0.6,
                ax=axes[0],
            )
            baseline = self.reserves[self.reserves["approach"] == "baseline"]
            axes[0].plot(
                range(len(samples)), baseline["simulated_mean"], "D", color="black", label="Simulated mean"
            )
            axes[0].axhline(
                baseline["mean_loss"].iloc[0],
                color=look.RED,
                linestyle="--",
                label="Baseline's expected loss",
            )
            axes[0].set(xlabel="Calendar year", ylabel="Loss (unit of the cost per claim)")
            look.as_amount(axes[0])
            look.legend_beside(axes[0])

        self.page.figure(
            draw,
            "Simulated losses. The width shows how often a loss occurs. The baseline ignores the economy and"
            " any trend.",
        )

    @section
    def excess_losses(self) -> None:
        samples, approaches = self._simulated[1], list(self.averages.index)

        def draw(axes: Sequence[Axes]) -> None:
            for panel, approach in zip(axes, approaches, strict=True):
                rows = self.reserves[self.reserves["approach"] == approach].set_index("year")
                excess = np.concatenate(
                    [losses - rows["mean_loss"][year] for year, losses in samples.items()]
                )
                panel.set(title=APPROACHES[approach], xlabel="Loss above the expected loss", ylabel="Draws")
                if not (excess > 0).any():
                    panel.text(
                        0.5,
                        0.5,
                        "No draw shown exceeds\nthe expected loss",
                        ha="center",
                        transform=panel.transAxes,
                    )
                    panel.set(xticks=[], yticks=[])
                    continue
                panel.hist(excess[excess > 0], bins=40)
                panel.axvline((rows["reserve"] - rows["mean_loss"]).mean(), color=look.RED)
                look.as_amount(panel, "xy")
                panel.locator_params(axis="x", nbins=5)

        self.page.figure(
            draw,
            "The excess loss, all years together. The line is the mean of the years' TVaR of the excess, at"
            f" {level(2 * self.settings.simulation.level - 1)}. The less an approach expects, the larger its"
            " excess.",
            panels=len(approaches),
            height=2.3,
        )

    @section
    def published_reserves(self) -> None:
        published = self.reserves
        unpriced = set(self.simulation_years) - set(published["year"][published["approach"] == "economic"])
        if unpriced:
            self.page.leave_out(
                f"The economic approach in {spans(unpriced)} needs the assets' returns: in the table"
                " `returns`, or for a scenario in `simulation.scenario_returns`."
            )

        def draw(axes: Sequence[Axes]) -> None:
            for place, (approach, label) in enumerate(APPROACHES.items()):
                rows = published[published["approach"] == approach]
                if len(rows):
                    style: dict[str, Any] = {
                        "color": look.PALETTE[place],
                        "marker": look.MARKERS[place],
                        "linestyle": "",
                    }
                    axes[0].errorbar(
                        rows["year"] + 0.1 * (place - 1.5),
                        rows["reserve"],
                        1.96 * rows["reserve_se"],
                        label=label,
                        **style,
                    )
                    axes[0].axhline(
                        rows["reserve"].mean(), color=look.PALETTE[place], linestyle="--", linewidth=0.8
                    )
            axes[0].set(xlabel="Calendar year", ylabel="Reserve (unit of the cost per claim)")
            look.as_years(axes[0])
            look.as_amount(axes[0])
            look.legend_beside(axes[0])

        self.page.figure(
            draw,
            "The `published` reserves by year, with 95% Monte Carlo intervals. Dashed lines are the"
            " averages.",
        )
        amounts = {
            "mean_loss": ("Expected loss", SIG),
            "reserve": ("Reserve", SIG),
            "reserve_se": ("Standard error", SIG),
        }
        exceeding = {"share_exceeding": ("Draws above expected", ".1%")}
        self.page.table(
            "average_reserves",
            self.averages.reset_index(),
            "The `published` reserves, averaged over the years. The saving is against the baseline.",
            {
                "approach": ("Approach", WORDS),
                **amounts,
                "saving": ("Saving", ".1%"),
                **exceeding,
                "hedge_gain": ("Gain on the hedge", SIG),
            },
            show=self.averages.rename(index=APPROACHES).reset_index(),
        )
        self.page.table(
            "reserves",
            pd.concat([published, *self.joint[0]]),
            "The `published` reserves by year, beside the TVaR taken directly from the same draws.",
            {
                "year": ("Year", YEAR),
                "approach": ("Approach", WORDS),
                **amounts,
                "tvar": ("Direct TVaR", SIG),
                "tvar_se": ("Its error", SIG),
            },
            show=published.assign(approach=published["approach"].map(APPROACHES)),
        )

    @section
    def saving_split(self) -> None:
        reserve = self.averages["reserve"]
        pairs = {
            "Better forecast": ("baseline", "unhedged"),
            "Hedge": ("unhedged", "economic"),
            "The paper's saving": ("baseline", "economic"),
            "Hedge, if tracking were perfect": ("unhedged", "perfect_tracking"),
        }
        rows = [
            (part, reserve[before] - reserve[after])
            for part, (before, after) in pairs.items()
            if after in reserve
        ]
        table = pd.DataFrame(rows, columns=["part", "saving"])
        self.page.table(
            "saving_split",
            table.assign(share=table["saving"] / abs(reserve["baseline"])),
            "The `published` saving in reserve, split into what the forecast gives in cash and what the"
            " assets add.",
            {"part": ("Part", WORDS), "saving": ("Saving", SIG), "share": ("Of the baseline", ".1%")},
        )

    def measured_checks(self) -> list[Check]:
        simulation = self.settings.simulation
        rows = self.reserves[self.reserves["approach"] == "perfect_tracking"]
        margin = rows["tvar"] - rows["simulated_mean"]
        return [
            Check(
                "backtest_length",
                "Walk-forward tests behind the verdict",
                self.headline["years"],
                "at least",
                15,
                ".0f",
                f"The history allows {count(self.headline['years'], 'test')} of the hedge, which is little to"
                " rest a verdict on.",
            ),
            Check(
                "monte_carlo_error",
                "Monte Carlo error of the direct TVaR, as a share of its excess over the mean",
                (rows["tvar_se"] / margin).max(),
                "at most",
                0.05,
                ".1%",
                f"{whole(simulation.draws)} draws are too few for the {level(simulation.level)} level. Raise"
                " `simulation.draws`.",
            ),
            Check(
                "excess_formula",
                "Gap between the perfect-tracking reserve and the direct TVaR, on the same scale",
                ((rows["reserve"] - rows["tvar"]).abs() / margin).max(),
                "at most",
                0.05,
                ".1%",
                "The published reserve formula misses the TVaR that it stands for, since the losses are not"
                " centred on the expected loss.",
            ),
        ]

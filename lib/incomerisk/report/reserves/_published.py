"""The published simulation and its reserves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from incomerisk._types import Floats
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import SIG, WORDS, YEAR_COLUMN
from incomerisk.report._text import level, number, spans, whole

APPROACHES = {
    "baseline": "Baseline",
    "unhedged": "Unhedged",
    "economic": "Economic",
    "perfect_tracking": "Perfect tracking",
}


def simulated_losses(
    page: Page,
    samples: Mapping[int, Floats],
    reserves: pd.DataFrame,
    *,
    draws: int,
    opening_loss: float,
    last_claim_year: int,
) -> None:
    """Each year's losses, from a sample of its draws."""
    scenario = [year for year in samples if year in page.settings.simulation.scenario]
    seen = [year for year in samples if year <= last_claim_year]
    page.say(
        f"Each year of {spans(samples)} has {whole(draws)} draws.",
        (
            f"The indicators follow the study's scenario in {spans(scenario)}."
            if scenario
            else "The indicators are as observed."
        ),
        (
            f"The opening loss is {number(opening_loss)}."
            if opening_loss
            else "Without recoveries the opening loss is zero."
        ),
        (
            f"The simulated years {spans(seen)} do not lie after the claim years, so they are no forecast."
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
        baseline = reserves[reserves["approach"] == "baseline"]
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

    page.figure(
        draw,
        "Simulated losses. The width shows how often a loss occurs. The baseline ignores the economy and"
        " any trend.",
    )


def excess_losses(
    page: Page,
    samples: Mapping[int, Floats],
    reserves: pd.DataFrame,
    averages: pd.DataFrame,
    confidence: float,
) -> None:
    """The loss above what each approach expects."""
    approaches = list(averages.index)

    def draw(axes: Sequence[Axes]) -> None:
        for panel, approach in zip(axes, approaches, strict=True):
            rows = reserves[reserves["approach"] == approach].set_index("year")
            excess = np.concatenate([losses - rows["mean_loss"][year] for year, losses in samples.items()])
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

    page.figure(
        draw,
        "The excess loss, all years together. The line is the mean of the years' TVaR of the excess, at"
        f" {level(2 * confidence - 1)}. The less an approach expects, the larger its"
        " excess.",
        panels=len(approaches),
        height=2.3,
    )


def published_reserves(page: Page, published: pd.DataFrame, averages: pd.DataFrame) -> None:
    """The reserves by year, and their averages."""
    unpriced = set(published["year"]) - set(published["year"][published["approach"] == "economic"])
    if unpriced:
        page.leave_out(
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

    page.figure(
        draw,
        "The `published` reserves by year, with 95% Monte Carlo intervals. Dashed lines are the averages.",
    )
    amounts = {
        "mean_loss": ("Expected loss", SIG),
        "reserve": ("Reserve", SIG),
        "reserve_se": ("Standard error", SIG),
    }
    exceeding = {"share_exceeding": ("Draws above expected", ".1%")}
    page.table(
        "average_reserves",
        averages.reset_index(),
        "The `published` reserves, averaged over the years. The saving is against the baseline.",
        {
            "approach": ("Approach", WORDS),
            **amounts,
            "saving": ("Saving", ".1%"),
            **exceeding,
            "hedge_gain": ("Gain on the hedge", SIG),
        },
        show=averages.rename(index=APPROACHES).reset_index(),
    )
    page.preview(
        "reserves",
        published.assign(approach=published["approach"].map(APPROACHES)),
        "The `published` reserves by year, beside the TVaR taken directly from the same draws.",
        {
            **YEAR_COLUMN,
            "approach": ("Approach", WORDS),
            **amounts,
            "tvar": ("Direct TVaR", SIG),
            "tvar_se": ("Its error", SIG),
        },
    )


def saving_split(page: Page, savings: pd.DataFrame) -> None:
    """What the forecast saves, and what the assets add."""
    page.table(
        "saving_split",
        savings,
        "The `published` saving in reserve, split into what the forecast gives in cash and what the"
        " assets add.",
        {"part": ("Part", WORDS), "saving": ("Saving", SIG), "share": ("Of the baseline", ".1%")},
    )

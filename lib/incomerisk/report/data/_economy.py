"""The indicators, and claims against unemployment."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from incomerisk._names import UNEMPLOYMENT, Kind
from incomerisk.experience import Economy, Scatter
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import TEXT, WHOLE, YEAR_COLUMN
from incomerisk.report._text import listed


def indicators(
    page: Page, economy: Economy | None, claim_years: Sequence[int], incomplete: pd.DataFrame
) -> None:
    """The yearly indicators, and the years in which a series is incomplete."""
    if economy is None:
        page.leave_out("The yearly indicators need the table `indicators`.")
        return
    yearly = economy.yearly
    names = list(yearly.columns)[:12]

    def draw(axes: Sequence[Axes]) -> None:
        for panel, name in zip(axes, names, strict=True):
            panel.plot(yearly.index, yearly[name])
            if claim_years:
                panel.axvspan(
                    min(claim_years) - 0.5, max(claim_years) + 0.5, color=look.ORANGE, alpha=0.15, lw=0
                )
            is_rate = name == UNEMPLOYMENT
            panel.set(
                title=look.short(name),
                xlabel="Calendar year",
                ylabel="Rate" if is_rate else "Study's unit",
            )
            (look.as_percent if is_rate else look.as_amount)(panel)
            look.as_years(panel)

    page.store("yearly_indicators", yearly.reset_index())
    caption = (
        "The yearly indicators." if len(names) == yearly.shape[1] else "The first twelve yearly indicators."
    )
    page.figure(
        draw, caption + " The claim years are shaded." * bool(claim_years), panels=len(names), height=2.1
    )

    _gaps(page, incomplete)


def _gaps(page: Page, incomplete: pd.DataFrame) -> None:
    if incomplete.empty:
        page.say("Every series has all its observations in every year of its span.")
    else:
        page.table(
            "incomplete_years",
            incomplete,
            "Incomplete years. An indicator takes the mean of what was found; an asset has no return for"
            " the year.",
            {
                "table": ("Table", TEXT),
                "series": ("Series", TEXT),
                **YEAR_COLUMN,
                "found": ("Observations", WHOLE),
                "due": ("Due", WHOLE),
            },
        )


def unemployment(page: Page, economy: Economy | None, scatters: Mapping[Kind, Scatter | None]) -> None:
    """A/E against unemployment, cell by cell."""
    points = {kind: scatter for kind, scatter in scatters.items() if scatter}
    if not points or economy is None:
        page.say("This plot needs claim cells and an unemployment rate that both vary over the same years.")
        return

    def draw(axes: Sequence[Axes]) -> None:
        for panel, (kind, scatter) in zip(axes, points.items(), strict=True):
            cells = scatter.cells
            size = 6 + 30 * cells["exposure"] / cells["exposure"].max()
            panel.scatter(cells["rate"], cells["ratio"], s=size, alpha=0.55, linewidths=0)
            ends = np.array([cells["rate"].min(), cells["rate"].max()])

            panel.plot(ends, scatter.intercept + scatter.slope * ends, color=look.RED)
            panel.set(title=kind.capitalize(), xlabel="Unemployment rate of the cell", ylabel="A/E")
            look.as_percent(panel, "x")

    page.figure(
        draw,
        "A/E against unemployment. Each point is a cell, sized by exposure; the line is the fit weighted"
        " by exposure. A slope suggests economic risk, which chapter 02 tests against other"
        " explanations.",
        panels=len(points),
    )
    groups = economy.by_group
    if groups is None:
        page.say("The study has no table `unemployment`, so every cell has the overall rate.")
        return
    page.store("group_unemployment", groups)
    labels = (groups["sex"] + " " + groups["age_group"]).rename("group")
    borrowed = groups.assign(group=labels)[labels != groups["taken_from"]].drop_duplicates("group")
    if len(borrowed):
        pairs = listed(f"{row.group} from {row.taken_from}" for row in borrowed.itertuples())
        page.say(f"These groups take the rate of a wider one: {pairs}.")

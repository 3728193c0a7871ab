"""The graduation of incidence."""

from collections.abc import Sequence

import pandas as pd

from incomerisk.basis import Basis, IncidenceFit
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._text import count, literal, percent, whole
from incomerisk.report.graduation._recovery import TEST_COLUMNS


def incidence(page: Page, fit: IncidenceFit, cells: pd.DataFrame, reference: Basis) -> None:
    """Crude and fitted incidence by age, against the reference, and the tests."""
    onsets, name, rated = fit.onsets, literal(reference.name), cells.dropna(subset="reference")
    from_cells = "census" not in page.tables and "inceptions" in page.tables
    page.store("incidence", cells)
    page.say(
        f"From {onsets.years[0]} to {onsets.years[1]} there are {whole(cells['actual'].sum())} onsets in"
        f" {whole(cells['exposure'].sum())} years of exposure.",
        "They come from the table `inceptions`, and are taken to be the onsets of the spells' kind of claim."
        if from_cells
        else "",
        f"The period's last {count(onsets.days_cut, 'day')} are left out, since their onsets are not all"
        " known yet."
        if onsets.days_cut > 1
        else "",
        f"Of the onsets, {percent(onsets.unseen)} stand for claims that ended before they would have"
        " been seen."
        if onsets.unseen > 5e-4
        else "",
        f"They are {percent(rated['actual'].sum() / rated['reference'].sum(), 0)} of those expected on"
        f" {name}. That compares like with like only if both count claims from the same duration."
        if rated["reference"].sum() > 0
        else "",
    )

    def draw(axes: Sequence[Axes]) -> None:
        for colour, (sex, rows) in zip(look.PALETTE, cells.groupby("sex"), strict=False):
            axes[0].plot(
                rows["age"], rows["actual"] / rows["exposure"], "o", color=colour, label=f"Crude, {sex}"
            )
        colours = dict(zip(sorted(set(cells["sex"])), look.PALETTE, strict=False))
        for sex, rows in fit.rates.groupby("sex"):
            axes[0].plot(rows["age"], rows["rate"], color=colours.get(sex, look.GREY), label=f"Fitted, {sex}")
        axes[0].set(
            xlabel="Age", ylabel="Onsets per year of exposure", ylim=(0, 1.5 * fit.rates["rate"].max())
        )
        look.as_percent(axes[0])
        look.legend_beside(axes[0])

    page.figure(draw, "Incidence, crude and fitted. Beyond the points, the lines are extrapolated.")
    page.table("incidence_tests", fit.tests, "Tests of the graduation of incidence.", TEST_COLUMNS)

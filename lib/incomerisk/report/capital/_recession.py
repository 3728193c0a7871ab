"""The recession and the reverse stress."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from incomerisk._names import SINGULAR, UNEMPLOYMENT, Kind
from incomerisk.report._page import Page
from incomerisk.report._tables import WHOLE, WORDS
from incomerisk.report._text import listed, literal, number, percent
from incomerisk.solvency import Recession

UNTOUCHED = "The recession is not tested: it moves no rate that this portfolio depends on."


def _route(recession: Recession, kind: Kind, method: str) -> str:
    slopes, economy = recession.passed_through(kind), recession.economy
    if slopes is None or economy is None:
        return f"{kind.capitalize()} follow the unemployment term of the `{method}` model."
    if not slopes:
        return f"The `{method}` model of {kind} has no economic term, so the recession does not move them."
    moves = [
        f"{literal(name)} by {number(slope / 100, '+.2%' if economy.is_positive(name) else '+.3g')}"
        for name, slope in slopes.items()
    ]
    return (
        f"Neither model of {kind} has an unemployment term. The `{method}` one is used, with its"
        f" indicators moving as they have on average for each point of unemployment: {listed(moves)}."
    )


def recession_loss(
    page: Page, recession: Recession, methods: Mapping[Kind, str], table: pd.DataFrame, treatment: str
) -> None:
    """The recession's path, and its loss against the SCR."""
    for kind in SINGULAR:
        if kind not in recession.models:
            page.leave_out(
                f"The recession does not move disability {kind}: that needs the table `{kind}`, and"
                " `indicators` with a column `unemployment`."
            )
        else:
            page.say(_route(recession, kind, methods[kind]))
    page.table(
        "recession_path",
        recession.factors(),
        f"The recession, from an unemployment rate of {percent(recession.rate)}, "
        + (
            "the study's latest"
            if recession.economy
            else "the mean of chapter 07's national rates for these lives"
        )
        + ". The forces of inception and recovery are multiplied by their factors.",
        {
            "year": ("Year", WHOLE),
            "rise": ("Rise in unemployment", ".1%"),
            "inceptions": ("Inceptions", ".3f"),
            "recoveries": ("Recoveries", ".3f"),
        },
    )
    if not recession.covers_hit:
        page.say(UNTOUCHED)
        return
    views = ["Recession", *(f"Standard formula, `{name}`" for name in table.index[1:])]
    page.table(
        "recession",
        table.set_axis(views).reset_index(names="view"),
        "Losses by cover, combined as if uncorrelated and as happening together. The recession's loss is"
        " the second; the SCR is the first. The last column is the reverse stress.",
        {
            "view": ("View", WORDS),
            "disability": ("Disability", WHOLE),
            "unemployment": ("Unemployment", WHOLE),
            "uncorrelated": ("Uncorrelated", WHOLE),
            "together": ("Together", WHOLE),
            "reverse_stress_points": ("Rise that uses up the SCR, points", ".1f"),
        },
    )
    loss, rise = table.iloc[0], table["reverse_stress_points"][treatment]
    page.say(
        (
            "Treating the two losses as uncorrelated would miss"
            f" {percent(1 - loss['uncorrelated'] / loss['together'], 0)} of the recession's cost."
            if min(loss["disability"], loss["unemployment"]) > 0
            else ""
        ),
        (
            f"On a path of the same shape, the `{treatment}` SCR is used up when"
            f" unemployment peaks {number(rise, '.1f')} points higher, at"
            f" {percent(recession.rate + rise / 100)}."
            if np.isfinite(rise)
            else (
                f"No path of this shape uses up the `{treatment}` SCR with"
                f" unemployment under {recession.highest_rate:.0%}."
            )
        ),
        (
            "That is beyond any rate in the study's history."
            if recession.economy
            and recession.rate + rise / 100 > recession.economy.yearly[UNEMPLOYMENT].max()
            else ""
        ),
    )

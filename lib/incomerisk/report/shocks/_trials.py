"""The tests of the process models, and the simulation of the 99.5% level."""

from functools import partial

import pandas as pd

from incomerisk.report._page import Page
from incomerisk.report._tables import BAND, WHOLE, WORDS
from incomerisk.report._text import listed, percent, whole
from incomerisk.report.shocks import _drawings as figures
from incomerisk.report.shocks._drawings import MODEL_WORDS
from incomerisk.solvency import SeriesChecks, TypicalSeries


def model_checks(page: Page, checked: SeriesChecks) -> None:
    """The ARMA orders, the white-noise test and the sign test."""
    table = checked.tests
    if checked.untested:
        page.say(
            f"The tests need {checked.fewest_rates} windows of positive rates whose changes vary, which"
            f" {checked.untested} of the {checked.untested + len(table)} series lack."
        )
    if table.empty:
        return
    page.store("arma_fits", checked.arma_fits)
    aics = table[checked.arma_fits["order"].unique()]
    page.table(
        "series_tests",
        table,
        "For each series: the AIC of each order above the lowest, and the p-values of the white-noise and"
        " sign tests. A dash marks a test that cannot be made, such as a sign test with no second age"
        " group to compare.",
        {"risk": ("Risk", WORDS), "series": ("Group", BAND)}
        | {order: (order, ".1f") for order in aics.columns}
        | {"white_noise_p": ("White noise", "p"), "sign_test_p": ("Signs", "p")},
        show=table.assign(**aics.sub(aics.min(axis=1), axis=0)),
    )
    signed = table["sign_test_p"].dropna()
    page.say(
        f"AR(1) has the lowest AIC in {(table['best'] == 'AR(1)').sum()} of the {len(table)} series; the"
        f" order most often best is {table['best'].mode()[0]}. At the 5% level, white noise is rejected"
        f" in {(table['white_noise_p'] < 0.05).sum()}.",
        f"The sign test rejects in {(signed < 0.05).sum()} of {len(signed)}." if len(signed) else "",
    )


def exceedance(page: Page, world: TypicalSeries, table: pd.DataFrame) -> None:
    """How often the shock is exceeded in simulation."""
    page.say(
        "The true log rate takes yearly steps with a standard deviation of"
        f" {percent(world.volatility)}, and there are about {whole(world.claims)} claims a year.",
        (
            "These are stand-ins, since the study has no yearly incidence series long enough to supply them."
            if not world.measured
            else (
                "Both are medians over this study's age groups: the first net of sampling noise, the"
                " second in the last year."
            )
        ),
        f"In the truth with memory, a step also carries {world.momentum:.0%} of the last.",
    )
    page.figure(
        partial(figures.exceedance, table),
        "How often next year's observed incidence exceeds the shock. Above the grey line, the shock is"
        " not a 1-in-200 one.",
        panels=2,
    )
    wide = table.pivot(index="history_years", columns=["truth", "process_model"], values="specific")
    headers = [
        f"{MODEL_WORDS[model]}, {'random walk' if truth == 'lognormal' else 'with memory'}"
        for truth, model in wide.columns.to_frame().to_numpy()
    ]
    page.table(
        "exceedance",
        table,
        "Share of years that exceed the specific shock, by model and truth. Monte Carlo errors are at"
        f" most {percent(table['se'].max(), 2)}. AR(1) needs five years.",
        {"history_years": ("Years", WHOLE)} | {header: (header, ".2%") for header in headers},
        show=wide.set_axis(headers, axis=1).reset_index(),
    )
    ends = [table[table["history_years"] == years] for years in (5, table["history_years"].max())]
    found = [
        f"{percent(part['specific'].min(), 2)} to {percent(part['specific'].max(), 2)} with"
        f" {part['history_years'].iloc[0]} years"
        for part in ends
    ]
    page.say(
        f"Against the intended 0.5%, the specific shock is exceeded in {listed(found)} of history. After"
        f" blending, the highest rate at any length is {percent(table['blended'].max(), 2)}."
    )

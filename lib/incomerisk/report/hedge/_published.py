"""The published hedge."""

from collections.abc import Mapping, Sequence

import pandas as pd

from incomerisk._names import UNEMPLOYMENT, Kind
from incomerisk.experience import Economy
from incomerisk.hedging import Flow, Hedge
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import GROUP_COLUMNS, SIG, YEAR_COLUMN
from incomerisk.report._text import listed, literal, spans


def group_shifts(
    page: Page,
    shifts: pd.DataFrame,
    economy: Economy,
    cells: Mapping[Kind, pd.DataFrame],
    simulation_years: Sequence[int],
) -> None:
    """Each group's unemployment against the overall rate."""
    groups = economy.by_group
    if groups is None:
        page.say("The study has no table `unemployment` of rates by group, so there are no shifts.")
        return
    years = sorted({year for own in cells.values() for year in own["year"]})
    sexes, bands = list(shifts["sex"].unique()), list(shifts["age_group"].unique())
    colours = dict(zip(bands, look.shades(len(bands)), strict=True))

    def draw(axes: Sequence[Axes]) -> None:
        for panel, sex in zip(axes, sexes, strict=True):
            for band in bands:
                rates = groups[(groups["sex"] == sex) & (groups["age_group"] == band)].set_index("year")[
                    "rate"
                ]
                panel.plot(rates.reindex(years), color=colours[band], linewidth=1, label=band)
            panel.plot(
                economy.yearly[UNEMPLOYMENT].reindex(years),
                "--",
                color=look.RED,
                linewidth=2,
                label="Overall",
            )
            panel.set(
                title="Both sexes" if sex == "all" else sex.capitalize(),
                xlabel="Calendar year",
                ylabel="Unemployment rate",
            )
            look.as_percent(panel)
            look.as_years(panel)
        look.legend_beside(axes[-1], "Age")

    page.figure(
        draw,
        "Unemployment by group. A shift is a good approximation where a line runs parallel to the overall"
        " rate.",
        panels=len(sexes),
    )
    page.table(
        "shifts",
        shifts,
        f"The shifts $\\delta_g$ over {spans(years)}, and the root mean square of what they miss, in"
        " percentage points.",
        {
            **GROUP_COLUMNS,
            "shift": ("Shift", "+.2%"),
            "rms_error": ("Error", ".2%"),
        },
    )
    filled = [year for year in simulation_years if year not in set(groups["year"])]
    if filled:
        page.say(
            f"The study has no group rates for {spans(filled)}. There the overall rate plus the shift"
            " stands in."
        )


def published_positions(page: Page, hedges: Sequence[Hedge], scales: Mapping[str, float]) -> None:
    """Each year's cash and positions."""
    columns = {**YEAR_COLUMN, "constant": ("$C_t$", SIG), "cash": ("Cash", SIG)}
    wide = pd.DataFrame([(h.year, h.constant, h.cash(scales)) for h in hedges], columns=list(columns))
    for place, name in enumerate(hedges[0].sensitivity):
        wide[f"a{place}"] = [hedge.sensitivity[name] for hedge in hedges]
        wide[f"held{place}"] = wide[f"a{place}"] * scales[name]
        columns |= {
            f"a{place}": (f"$a$, {literal(name)}", SIG),
            f"held{place}": (f"Invested, {literal(name)}", SIG),
        }
    page.preview(
        "hedge",
        wide,
        "The `published` hedge, set at the start of each year, in the unit of the cost per claim. Cash"
        " and the amounts invested add up to $C_t$. A negative amount is borrowed or sold short, or"
        " released from what the basis holds.",
        columns,
    )
    idle = [literal(name) for name in scales if name not in hedges[0].sensitivity]
    if idle:
        page.say(f"Nothing is invested for {listed(idle)}: it enters no chosen model unlagged.")


def approximations(page: Page, errors: pd.DataFrame, flows: Sequence[Flow]) -> None:
    """What each approximation adds to the excess loss."""
    page.table(
        "approximation_errors",
        errors,
        "The excess loss under the fitted models, and what each approximation adds to it. The last"
        f" column is their sum as a share of the cost of expected {flows[0].kind}.",
        {
            **YEAR_COLUMN,
            "exact": ("Exact $H_t$", SIG),
            "exp_error": ("From the exponential", SIG),
            "shift_error": ("From the shifts", SIG),
            "linearised": ("Linearised $H_t$", SIG),
            "share": ("Error", "+.2%"),
        },
        show=errors.round({"exp_error": 6, "shift_error": 6}),
    )
    if all(flow.model.response == "ratio" for flow in flows):
        page.say("No model has the response log(A/E), so no exponential is approximated.")

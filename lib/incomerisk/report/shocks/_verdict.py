"""Chapter 06's checks and answer."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from incomerisk.report._checks import Check, none_of, stated
from incomerisk.report._page import Page
from incomerisk.report._tables import WHOLE
from incomerisk.report._text import count, number, percent
from incomerisk.report.shocks._drawings import FINAL, MODEL_WORDS
from incomerisk.report.shocks._totals import named_shocks
from incomerisk.solvency import MINIMUM_YEARS, REGIMES, Calibration, ProcessModel, TypicalSeries

_STANDARD = {
    "incidence": REGIMES["eu_2016"]["incidence_first_year"],
    "recovery": REGIMES["eu_2016"]["recovery"],
}


def checks(
    page: Page,
    calibrations: Sequence[Calibration],
    model: ProcessModel,
    world: TypicalSeries,
    exceeded: pd.DataFrame,
) -> None:
    """Whether the data gives shocks of its own, and whether they are 1-in-200 ones."""
    by_risk, window = {own.risk: own for own in calibrations}, max(own.window_years for own in calibrations)
    meaning = "The windows overlap. That smooths the rates, and understates process error and the shocks."
    made = [Check("overlapping_windows", "Years in each window", window, "at most", 1, WHOLE, meaning)]
    for risk, calibration in by_risk.items():
        standing = calibration.under(model)["credibility"] == 0
        name = f"{risk.capitalize()}: groups without a credible shock of their own"
        meaning = (
            f"For {standing.sum()} of {count(len(standing), 'group')} the data gives no credible {risk}"
            " shock, and"
            " the standard one stands."
        )
        made.append(none_of("standard_stands", name, int(standing.sum()), meaning))
    if "recovery" in by_risk:
        meaning = (
            "The observation period is inferred from the spells. If exits were recorded over a shorter one,"
            " recovery is understated."
        )
        made.append(
            stated(
                "observation_stated",
                "Observation periods stated by the study",
                page.settings.observation is not None,
                meaning,
            )
        )
    incidence = by_risk.get("incidence")
    if incidence and incidence.under(model)["credibility"].any() and world.measured:
        rows = exceeded[exceeded["process_model"] == model]
        nearest = rows["history_years"].iloc[int((rows["history_years"] - incidence.length).abs().argmin())]
        worst = rows["blended"][rows["history_years"] == nearest].max()
        name = "Simulated years that exceed the blended incidence shock, on a history of like length"
        meaning = (
            f"In simulation the incidence shock is exceeded in up to {number(worst, '.1%')} of years,"
            " against the"
            " intended 0.5%."
        )
        made.append(Check("exceedance", name, worst, "at most", 0.01, ".2%", meaning))
    page.checks(made)


def _range(values: pd.Series) -> str:
    low, high = percent(values.min(), 0), percent(values.max(), 0)
    return low if low == high else f"{low} to {high}"


def _finding(calibration: Calibration, process_model: ProcessModel) -> str:
    risk, rows, years = (
        calibration.risk,
        calibration.under(process_model),
        calibration.shocks["history_years"].max(),
    )
    model = MODEL_WORDS[process_model]
    if years < MINIMUM_YEARS[risk]:
        return (
            f"For {risk} the standard formula stands: the history of {count(years, 'whole year')} is"
            f" under the {MINIMUM_YEARS[risk]} that earn any credibility."
        )
    if not rows["credibility"].any():
        return f"For {risk} the standard formula stands, since no {model} shock can be estimated."

    subject = (
        "first-year incidence shock, by age,"
        if risk == "incidence"
        else "recovery shock, by age and duration,"
    )
    return (
        f"On up to {years} years of history the {model} {subject} is {_range(rows[FINAL[risk]])},"
        f" against the standard {_STANDARD[risk]:.0%}."
    )


def answer(
    page: Page, calibrations: Sequence[Calibration], overall: Mapping[str, float], model: ProcessModel
) -> None:
    """The shocks, against the standard ones."""
    findings, briefs = [_finding(calibration, model) for calibration in calibrations], []
    for calibration in calibrations:
        risk, rows = calibration.risk, calibration.under(model)
        own = (
            f"{percent(overall[risk], 0)} in the first year, over all ages, against the standard"
            f" {_STANDARD[risk]:.0%}."
        )
        stands = not rows["credibility"].any() or not np.isfinite(overall[risk])
        briefs.append(f"{risk.capitalize()}: {'the standard formula stands.' if stands else own}")
        if risk == "recovery" and (
            wiped := int(((rows["stressed_rate"] < 1e-12) & (rows["recovery_rate"] > 0)).sum())
        ):
            findings.append(
                f"In {count(wiped, 'group')} the shock ends all recovery, which points to thin data."
            )
    findings.append(
        "Such shocks can inform the ORSA; the law does not allow them to be filed as undertaking-specific"
        " parameters."
    )
    page.answer(findings, named_shocks(overall), {"What shocks does its own history give?": " ".join(briefs)})

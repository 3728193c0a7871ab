"""Chapter 06: the undertaking's own shocks, and how far they can be trusted."""

from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from incomerisk.experience import risk_sets
from incomerisk.report._ch06 import figures
from incomerisk.report._ch06.calibration import Calibration
from incomerisk.report._ch06.figures import MODEL_WORDS
from incomerisk.report._ch06.trials import STAND_IN, Trials, series_label
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check
from incomerisk.report._tables import BAND, WHOLE, WORDS
from incomerisk.report._text import count, level, literal, number, percent, whole
from incomerisk.solvency import (
    credibility,
    incidence_histories,
    incidence_shocks,
    limited_fluctuation,
)
from incomerisk.solvency._credibility import MINIMUM_YEARS, full_credibility_claims
from incomerisk.solvency._shocks import aggregate_incidence, aggregate_recovery
from incomerisk.solvency._standard_shocks import INCIDENCE_FIRST_YEAR, RECOVERY_SHOCK

_FINAL = {"incidence": "year_1", "recovery": "final"}


def _range(values: pd.Series) -> str:
    low, high = percent(values.min(), 0), percent(values.max(), 0)
    return low if low == high else f"{low} to {high}"


class Chapter06(Trials):
    number = "06"

    def hand_on(self) -> None:
        for calibration in self.calibrations:
            self.page.store(f"{calibration.risk}_shocks", calibration.shocks)

    def key_figures(self) -> dict[str, float]:
        figures = {}
        if self.incidence:
            figures["Incidence shock in year 1, all ages"] = aggregate_incidence(
                self.incidence.headline, ["process_model"]
            )["year_1"][0]
        if self.recovery:
            figures["Recovery shock in duration year 1, all ages"] = aggregate_recovery(
                self.recovery.headline, ["duration_year"]
            )["final"][0]
        return figures

    def _finding(self, calibration: Calibration) -> str:
        risk, rows, years = calibration.risk, calibration.headline, calibration.shocks["history_years"].max()
        model = MODEL_WORDS[self.settings.shocks.process_model]
        if years < MINIMUM_YEARS[risk]:
            return (
                f"For {risk} the standard formula stands: the history of {count(years, 'whole year')} is"
                f" under the {MINIMUM_YEARS[risk]} that earn any credibility."
            )
        if not rows["credibility"].any():
            return f"For {risk} the standard formula stands, since no {model} shock can be estimated."
        standard = INCIDENCE_FIRST_YEAR if risk == "incidence" else RECOVERY_SHOCK
        subject = (
            "first-year incidence shock, by age,"
            if risk == "incidence"
            else "recovery shock, by age and duration,"
        )
        return (
            f"On up to {years} years of history the {model} {subject} is {_range(rows[_FINAL[risk]])},"
            f" against the standard {standard:.0%}."
        )

    def brief(self) -> dict[str, str]:
        answers = []
        for calibration, shock in zip(self.calibrations, self.key_figures().values(), strict=True):
            standard = INCIDENCE_FIRST_YEAR if calibration.risk == "incidence" else RECOVERY_SHOCK
            own = (
                f"{percent(shock, 0)} in the first year, over all ages, against the standard {standard:.0%}."
            )
            stands = not calibration.headline["credibility"].any() or not np.isfinite(shock)
            answers.append(
                f"{calibration.risk.capitalize()}: {'the standard formula stands.' if stands else own}"
            )
        return {"What shocks does its own history give?": " ".join(answers)}

    def findings(self) -> list[str]:
        wiped = 0
        if self.recovery:
            rows = self.recovery.headline
            wiped = int(((rows["stressed_rate"] < 1e-12) & (rows["recovery_rate"] > 0)).sum())
        return [
            *map(self._finding, self.calibrations),
            (
                f"In {count(wiped, 'group')} the shock ends all recovery, which points to thin data."
                if wiped
                else ""
            ),
            (
                "Such shocks can inform the ORSA; the law does not allow them to be filed as"
                " undertaking-specific parameters."
            ),
        ]

    @section
    def example(self) -> None:
        cells = pd.DataFrame(
            {"year": [1, 2, 3], "age_group": "40", "exposure": 10_000.0, "actual": [100.0, 110.0, 100.0]}
        )
        shock = (
            incidence_shocks(incidence_histories(cells)).set_index("process_model").loc["lognormal"].to_dict()
        )
        self.page.say(
            "A group of 10,000 lives has 100, 110 and 100 claims in three years. The last rate is 1%, with"
            " an estimation error of $\\sqrt{0.01 \\times 0.99 / 10000}$ ="
            f" {percent(shock['sigma_estimation'], 4)}. The log changes are ±{np.log(1.1):.4f}, with a"
            f" standard deviation of {np.log(1.1) * np.sqrt(2):.4f}, so the log-normal process error is"
            f" {percent(shock['sigma_process'], 4)}. By (6.5) the specific shock is"
            f" {percent(shock['specific'])}. Three years earn $Z$ = {shock['credibility']:.0%}, and the"
            f" first-year shock is {percent(shock['year_1'])}."
        )
        spells = pd.DataFrame(
            {
                "birth_date": pd.Timestamp("1960-06-01"),
                "onset_date": pd.Timestamp("2001-01-01"),
                "entry_date": pd.to_datetime(["2001-01-01"] * 3 + ["2001-01-15"]),
                "exit_date": pd.to_datetime(["2001-01-10", "2001-01-20", "2001-01-30", "2001-02-09"]),
                "exit_reason": ["recovered", "died", "recovered", "expired"],
            }
        )
        rate = risk_sets(spells, ["40"], (date(2001, 1, 1), date(2001, 12, 31))).rates().iloc[0]
        self.page.say(
            "Three spells are seen from onset. One recovers on day 10, one dies on day 20 and one recovers"
            " on day 30. A fourth is seen from day 15 and expires on day 40. So three are at risk on day 10"
            f" and two on day 30. The recovery rate is 1 − (2/3)(1/2) = {rate['rate']:.3f}, with the error"
            f" $(1/3) \\sqrt{{1/6 + 1/2}}$ = {rate['se']:.3f}."
        )

    @section
    def over_all_ages(self) -> None:
        self.page.table(
            "shocks_over_all_ages",
            pd.DataFrame(self.key_figures().items(), columns=["shock", "final"]),
            f"The final {MODEL_WORDS[self.settings.shocks.process_model]} shocks added comonotonically over"
            " the age groups. That of recovery is a share of the rate that the 50% rule shocks.",
            {"shock": ("Shock", WORDS), "final": ("Final", ",.1%")},
        )

    @section
    def segments(self) -> None:
        split = [(calibration, calibration.segment_shocks) for calibration in self.calibrations]
        if all(shocks is None for _, shocks in split):
            self.page.say(
                "The study has no column `segment` with several values, so there is nothing to aggregate."
            )
        for calibration, shocks in split:
            if shocks is None:
                continue
            risk, final = calibration.risk, _FINAL[calibration.risk]
            keys = ["age_group"] + ["duration_year"] * (risk == "recovery")
            aggregate = aggregate_incidence if risk == "incidence" else aggregate_recovery
            total = aggregate(shocks, [*keys, "process_model"])
            self.page.store(f"{risk}_segment_shocks", shocks)
            views = {str(name): rows for name, rows in shocks.groupby("segment", sort=False)}
            headers = [*map(literal, views), "Comonotonic sum", "Calibrated as one"]
            wide = {
                str(place): (
                    rows[rows["process_model"] == self.settings.shocks.process_model].set_index(keys)[final]
                )
                for place, rows in enumerate([*views.values(), total, calibration.shocks])
            }
            self.page.table(
                f"{risk}_aggregate_shocks",
                total,
                f"Final {'first-year ' * (risk == 'incidence')}{risk} shocks by segment under the"
                f" {MODEL_WORDS[self.settings.shocks.process_model]} model. A segment without an estimate has"
                " the standard shock. Each one's details and reasons are in"
                f" `results/06/{risk}_segment_shocks.csv`.",
                {key: ("Age", BAND) if key == "age_group" else ("Year", WHOLE) for key in keys}
                | {str(place): (header, ",.1%") for place, header in enumerate(headers)},
                show=pd.DataFrame(wide).reset_index(),
            )
            self.page.bullets(
                [
                    f"{literal(name)} takes {lent.factor:g} times the variation of {literal(lent.segment)}."
                    for name, lent in self.settings.shocks.borrow.items()
                    if name in views
                ]
            )

    @section
    def credibility(self) -> None:
        settings, years = self.settings.shocks, range(3, 16)
        factors = pd.DataFrame(
            [{"risk": risk} | {str(n): credibility(risk, n) for n in years} for risk in MINIMUM_YEARS]
        )
        self.page.table(
            "credibility_factors",
            factors,
            "The article's credibility $Z$ by years of history.",
            {"risk": ("Years", WORDS)} | {str(n): (f"{n}{'+' * (n == years[-1])}", ".0%") for n in years},
        )
        rows = []
        for calibration in self.calibrations:
            for key, history in calibration.series.items():
                claims = history.claims.mean() / history.window_years if history.length else 0.0
                weights = [
                    limited_fluctuation(n, settings.deviation, settings.probability)
                    for n in (claims, claims * history.length)
                ]
                rows.append(
                    (
                        calibration.risk,
                        series_label(key),
                        history.length,
                        claims,
                        credibility(calibration.risk, history.length),
                        *weights,
                    )
                )
        self.page.table(
            "limited_fluctuation",
            pd.DataFrame(
                rows,
                columns=["risk", "series", "years", "claims_a_year", "table", "one_year", "whole_history"],
            ),
            "The tables' credibility for each group's own history, beside the limited-fluctuation one. At a"
            f" deviation of {level(settings.deviation)} and a probability of {level(settings.probability)},"
            " full credibility takes"
            f" {whole(full_credibility_claims(settings.deviation, settings.probability))} claims or"
            " recoveries. Only the tables' figure is used.",
            {
                "risk": ("Risk", WORDS),
                "series": ("Group", BAND),
                "years": ("Years", WHOLE),
                "claims_a_year": ("Events a year", WHOLE),
                "table": ("From the table", ".0%"),
                "one_year": ("On one year's events", ".0%"),
                "whole_history": ("On all events", ".0%"),
            },
        )

    @section
    def history_length(self) -> None:
        tables = {}
        for calibration in self.calibrations:
            self.page.store(f"{calibration.risk}_shocks_by_history", calibration.by_length)
            rows = calibration.by_length.assign(final=calibration.by_length[_FINAL[calibration.risk]])
            rows = rows[
                (rows["process_model"] == self.settings.shocks.process_model)
                & (rows.get("duration_year", 1) == 1)
            ]
            if rows["specific"].notna().any():
                tables[
                    "Incidence, year 1" if calibration.risk == "incidence" else "Recovery, duration year 1"
                ] = rows
        model = MODEL_WORDS[self.settings.shocks.process_model]
        if not tables:
            self.page.say(
                f"No length of this history gives a first-year {model} shock, so there is nothing to plot."
            )
            return
        self.page.figure(
            partial(figures.by_length, tables),
            f"The {model} shock that only the last so many years would have given. Where a line has not"
            " settled, the shock depends on where the data happens to start.",
            panels=2 * len(tables),
            height=2.6,
        )

    def measured_checks(self) -> list[Check]:
        window = self.settings.shocks.window_years
        checks = [
            Check(
                "overlapping_windows",
                "Years in each window",
                window,
                "at most",
                1,
                WHOLE,
                "The windows overlap. That smooths the rates, and understates process error and the shocks.",
            )
        ]
        for calibration in self.calibrations:
            risk, rows = calibration.risk, calibration.headline
            standing = int((rows["credibility"] == 0).sum())
            checks.append(
                Check(
                    "standard_stands",
                    f"{risk.capitalize()}: groups without a credible shock of their own",
                    standing,
                    "at most",
                    0,
                    WHOLE,
                    f"For {standing} of {count(len(rows), 'group')} the data gives no credible {risk} shock,"
                    " and the standard one stands.",
                )
            )
        if self.recovery:
            checks.append(
                Check(
                    "observation_stated",
                    "Observation periods stated by the study",
                    int(self.settings.observation is not None),
                    "at least",
                    1,
                    WHOLE,
                    "The observation period is inferred from the spells. If exits were recorded over a"
                    " shorter one, recovery is understated.",
                )
            )
        if (
            self.incidence
            and self.incidence.headline["credibility"].any()
            and self.simulated_world is not STAND_IN
        ):
            rows = self.exceeded[self.exceeded["process_model"] == self.settings.shocks.process_model]
            nearest = rows["history_years"].iloc[
                int((rows["history_years"] - self.incidence.length).abs().argmin())
            ]
            worst = rows["blended"][rows["history_years"] == nearest].max()
            checks.append(
                Check(
                    "exceedance",
                    "Simulated years that exceed the blended incidence shock, on a history of like length",
                    worst,
                    "at most",
                    0.01,
                    ".2%",
                    f"In simulation the incidence shock is exceeded in up to {number(worst, '.1%')} of years,"
                    " against the intended 0.5%.",
                )
            )
        return checks

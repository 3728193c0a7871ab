"""Chapter 06: the undertaking's own shocks, and how far they can be trusted."""

from datetime import date
from functools import cached_property, partial

import numpy as np
import pandas as pd

from incomerisk.experience import risk_sets
from incomerisk.report._ch06 import figures
from incomerisk.report._ch06.calibration import Calibration
from incomerisk.report._ch06.figures import MODEL_WORDS
from incomerisk.report._ch06.rates import RatesAndShocks
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check
from incomerisk.report._tables import BAND, WHOLE, WORDS
from incomerisk.report._text import count, level, listed, literal, number, percent, whole
from incomerisk.solvency import (
    credibility,
    exceedance_rates,
    incidence_histories,
    incidence_shocks,
    limited_fluctuation,
)
from incomerisk.solvency._credibility import MINIMUM_YEARS, full_credibility_claims
from incomerisk.solvency._process import fit_process
from incomerisk.solvency._series_checks import (
    FEWEST_RATES,
    ORDERS,
    compare_arma,
    is_testable,
    sign_test_p,
    white_noise_p,
)
from incomerisk.solvency._shocks import aggregate_incidence, aggregate_recovery
from incomerisk.solvency._standard_shocks import INCIDENCE_FIRST_YEAR, RECOVERY_SHOCK

_STAND_IN = {"volatility": 0.05, "momentum": 0.5, "claims": 1000.0}
_FINAL = {"incidence": "year_1", "recovery": "final"}


def _label(key: str | tuple[str, int]) -> str:
    return key if isinstance(key, str) else f"{key[0]}, year {key[1]}"


def _range(values: pd.Series) -> str:
    low, high = percent(values.min(), 0), percent(values.max(), 0)
    return low if low == high else f"{low} to {high}"


class Chapter06(RatesAndShocks):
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
                        _label(key),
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

    @cached_property
    def series_tests(self) -> pd.DataFrame:
        rows = []
        for calibration in self.calibrations:
            rates = {
                key: pd.Series(history.rates, history.years)
                for key, history in calibration.histories().items()
            }
            signs: dict[str, float] = {}
            for duration in {key[1:] if isinstance(key, tuple) else () for key in rates}:
                alike = {
                    _label(key): series
                    for key, series in rates.items()
                    if not duration or key[1:] == duration
                }
                signs |= sign_test_p(pd.DataFrame(alike).sort_index()).to_dict()  # type: ignore[arg-type]
            rows += [
                (
                    calibration.risk,
                    _label(key),
                    white_noise_p(history.rates),
                    signs[_label(key)],
                    history.rates,
                )
                for key, history in calibration.series.items()
                if is_testable(history.rates)
            ]
        return pd.DataFrame(rows, columns=["risk", "series", "white_noise_p", "sign_test_p", "rates"])

    @section
    def model_checks(self) -> None:
        tests, series = self.series_tests, sum(len(calibration.series) for calibration in self.calibrations)
        if len(tests) < series:
            self.page.say(
                f"The tests need {FEWEST_RATES} windows of positive rates whose changes vary, which"
                f" {series - len(tests)} of the {series} series lack."
            )
        if tests.empty:
            return
        fits = [compare_arma(rates) for rates in tests["rates"]]
        aics = pd.DataFrame([fit.set_index("order")["aic"] for fit in fits]).reset_index(drop=True)
        table = pd.concat([tests.drop(columns="rates"), aics], axis=1)
        table["best"] = aics.fillna(np.inf).idxmin(axis=1)
        self.page.store(
            "arma_fits",
            pd.concat(
                [
                    fit.assign(risk=risk, series=name)
                    for fit, risk, name in zip(fits, tests["risk"], tests["series"], strict=True)
                ]
            ),
        )
        self.page.table(
            "series_tests",
            table,
            "For each series: the AIC of each order above the lowest, and the p-values of the white-noise and"
            " sign tests. A dash marks a fit that did not converge, or a sign test with no second age group"
            " to compare.",
            {"risk": ("Risk", WORDS), "series": ("Group", BAND)}
            | {order: (order, ".1f") for order in ORDERS}
            | {"white_noise_p": ("White noise", "p"), "sign_test_p": ("Signs", "p")},
            show=table.assign(**aics.sub(aics.min(axis=1), axis=0)),
        )
        signed = tests["sign_test_p"].dropna()
        self.page.say(
            f"AR(1) has the lowest AIC in {(table['best'] == 'AR(1)').sum()} of the {len(table)} series; the"
            f" order most often best is {table['best'].mode()[0]}. At the 5% level, white noise is rejected"
            f" in {(tests['white_noise_p'] < 0.05).sum()}.",
            f"The sign test rejects in {(signed < 0.05).sum()} of {len(signed)}." if len(signed) else "",
        )

    @cached_property
    def simulated_world(self) -> dict[str, float]:
        """The median incidence series, or stand-ins where the study has none to measure."""
        usable = [h for h in self.incidence.series.values() if is_testable(h.rates)] if self.incidence else []
        if not usable or self.settings.shocks.window_years > 1:
            return _STAND_IN
        claims = float(np.median([history.claims[-1] for history in usable]))
        sigma = float(np.median([fit_process(history.rates, "lognormal").sigma for history in usable]))
        # Observed changes already hold the sampling noise of two years, which the simulation adds itself.
        return _STAND_IN | {"volatility": float(np.sqrt(max(sigma**2 - 2 / claims, 0.0))), "claims": claims}

    @cached_property
    def exceeded(self) -> pd.DataFrame:
        world = self.simulated_world
        return exceedance_rates(
            volatility=world["volatility"],
            momentum=world["momentum"],
            claims=world["claims"],
            seed=self.settings.seed,
        )

    @section
    def exceedance(self) -> None:
        world, table = self.simulated_world, self.exceeded
        self.page.say(
            "The true log rate takes yearly steps with a standard deviation of"
            f" {percent(world['volatility'])}, and there are about {whole(world['claims'])} claims a year.",
            (
                "These are stand-ins, since the study has no yearly incidence series long enough to supply"
                " them."
                if world is _STAND_IN
                else (
                    "Both are medians over this study's age groups: the first net of sampling noise, the"
                    " second in the last year."
                )
            ),
            f"In the truth with memory, a step also carries {world['momentum']:.0%} of the last.",
        )
        self.page.figure(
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
        self.page.table(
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
        self.page.say(
            f"Against the intended 0.5%, the specific shock is exceeded in {listed(found)} of history. After"
            f" blending, the highest rate at any length is {percent(table['blended'].max(), 2)}."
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
            and self.simulated_world is not _STAND_IN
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

"""Chapter 06's tests of the process models, and its simulation of the 99.5% level."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from incomerisk.report._ch06 import figures
from incomerisk.report._ch06.figures import MODEL_WORDS
from incomerisk.report._ch06.rates import RatesAndShocks
from incomerisk.report._chapter import section
from incomerisk.report._tables import BAND, WHOLE, WORDS
from incomerisk.report._text import listed, percent, whole
from incomerisk.solvency import (
    exceedance_rates,
)
from incomerisk.solvency._process import fit_process
from incomerisk.solvency._series_checks import (
    FEWEST_RATES,
    ORDERS,
    compare_arma,
    is_testable,
    sign_test_p,
    white_noise_p,
)

STAND_IN = {"volatility": 0.05, "momentum": 0.5, "claims": 1000.0}


def series_label(key: str | tuple[str, int]) -> str:
    return key if isinstance(key, str) else f"{key[0]}, year {key[1]}"


class Trials(RatesAndShocks):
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
                    series_label(key): series
                    for key, series in rates.items()
                    if not duration or key[1:] == duration
                }
                signs |= sign_test_p(pd.DataFrame(alike).sort_index()).to_dict()  # type: ignore[arg-type]
            rows += [
                (
                    calibration.risk,
                    series_label(key),
                    white_noise_p(history.rates),
                    signs[series_label(key)],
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
        table["best"] = aics.idxmin(axis=1)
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
            " sign tests. A dash marks a test that cannot be made, such as a sign test with no second age"
            " group to compare.",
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
            return STAND_IN
        claims = float(np.median([history.claims[-1] for history in usable]))
        sigma = float(np.median([fit_process(history.rates, "lognormal").sigma for history in usable]))
        # Observed changes already hold the sampling noise of two years, which the simulation adds itself.
        return STAND_IN | {"volatility": float(np.sqrt(max(sigma**2 - 2 / claims, 0.0))), "claims": claims}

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
                if world is STAND_IN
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

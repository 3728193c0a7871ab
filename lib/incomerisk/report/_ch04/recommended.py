"""Chapter 04's recommended hedge, and the sections that show it."""

from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._errors import TooLittleData
from incomerisk.hedging import Decision, decide
from incomerisk.report._chapter import section
from incomerisk.report._claims_inputs import RECOMMENDED, HedgingChapter
from incomerisk.report._tables import SIG, TEXT, WHOLE, YEAR
from incomerisk.report._text import count, level, literal, number, percent, spans


class Recommended(HedgingChapter):
    @cached_property
    def coming(self) -> Decision | TooLittleData:
        try:
            return decide(self.book, self.markets, self.today.years[-1] + 1, self.settings.hedge)
        except TooLittleData as lack:
            return lack

    @cached_property
    def recommended_rows(self) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        for year, decision in self.decisions.items():
            rows.append((RECOMMENDED, year, "cash", decision.cash, 0.0, decision.forecast))
            slopes = decision.sensitivity.sum(axis=1)
            rows += [
                (RECOMMENDED, year, name, amount, slope, decision.forecast)
                for (name, amount), slope in zip(decision.by_indicator().items(), slopes, strict=True)
            ]
        return rows

    def coming_finding(self) -> str:
        decision = self.coming
        if isinstance(decision, TooLittleData):
            return ""
        opening = (
            f"For {decision.year} the recommended method values the next"
            f" {count(decision.terms.horizon, 'year')} of excess claims at {number(decision.forecast)}"
        )
        if not decision.amounts.any():
            return opening + ", all held in cash."
        long, short = decision.amounts.clip(min=0).sum(), abs(decision.amounts.clip(max=0).sum())
        return (
            opening
            + f". Its hedge, if chapter 05 advises one, is {number(long)} long and {number(short)} short."
        )

    @section
    def recommended_positions(self) -> None:
        terms = self.settings.hedge
        self.page.say(
            f"The horizon is {count(terms.horizon, 'year')}, discounted at {level(terms.interest)}.",
            (
                f"A claim is paid for {terms.claim_years:g} years on average, so it is worth"
                f" {number(terms.annuity, '.2f')} years' cost."
                if terms.claim_years > 1
                else (
                    "A claim is counted at one year's cost; `hedge.claim_years` allows for longer ones, and"
                    " scales every amount."
                )
            ),
        )
        missing = [year for year in self.simulation_years if year not in self.decisions]
        if missing:
            self.page.say(
                f"There is no recommended hedge for {spans(missing)}: too little data precedes it, or it lies"
                " beyond the data."
            )
        if not self.decisions:
            return
        rows = [
            (year, d.forecast, d.exposure, d.amounts.clip(min=0).sum(), d.amounts.clip(max=0).sum(), d.cash)
            for year, d in self.decisions.items()
        ]
        columns = {
            "year": ("Year", YEAR),
            "forecast": ("Forecast $\\hat V_t$", SIG),
            "exposure": ("Exposure", SIG),
            "long": ("Long", SIG),
            "short": ("Short", SIG),
            "cash": ("Cash", SIG),
        }
        self.page.table(
            "recommended_hedge",
            pd.DataFrame(rows, columns=list(columns)),
            "The `recommended` hedge for the same years and the same average portfolio, each from the data"
            " before it. Cash and the positions add up to the forecast.",
            columns,
        )

    @section
    def coming_year(self) -> None:
        decision = self.coming
        if isinstance(decision, TooLittleData):
            self.page.leave_out(f"The hedge for the coming year needs {literal(decision)}.")
            return
        stale = decision.year - 1 - self.last_claim_year
        self.page.say(
            f"The last year with complete indicators and returns is {decision.year - 1}, so the coming year"
            f" is {decision.year}.",
            f"The portfolio is taken at its size in {min(self.last_claim_year, decision.year - 1)}.",
            (
                f"The claims end {count(stale, 'year')} earlier, and their models are projected over that"
                " gap."
                if stale > 0
                else ""
            ),
            (
                f"**The claims run to {self.last_claim_year}, so that year is already past.** Bring the"
                " indicators and returns up to date before acting on it."
                if stale < 0
                else ""
            ),
        )
        if decision.indicators:
            rows = [
                (
                    name,
                    decision.year + ahead,
                    decision.markets.series(name).restore(decision.path[0, place, ahead]),
                    decision.sensitivity[place, ahead] / 100,
                )
                for place, name in enumerate(decision.indicators)
                for ahead in range(decision.terms.horizon)
            ]
            self.page.table(
                "coming_year_forecast",
                pd.DataFrame(rows, columns=["indicator", "year", "forecast", "sensitivity"]),
                "The indicators' forecast, and what the liability gains if one comes out higher by 1% of its"
                " size.",
                {
                    "indicator": ("Indicator", TEXT),
                    "year": ("Year", YEAR),
                    "forecast": ("Forecast", SIG),
                    "sensitivity": ("Effect of 1%", SIG),
                },
            )
        amounts = pd.DataFrame(
            {
                "year": decision.year,
                "asset": [*decision.markets.assets, "cash"],
                "hedged": [*decision.amounts, decision.cash],
            }
        )
        amounts["unhedged"] = np.where(amounts["asset"] == "cash", decision.forecast, 0.0)
        decimals = WHOLE if amounts["hedged"].abs().max() > 1000 else ",.2f"
        self.page.table(
            "coming_year",
            amounts,
            f"What to hold from the start of {decision.year}, on top of what the basis holds. Take the column"
            " that [chapter 05](05_simulation_and_tvar.ipynb)'s verdict names.",
            {
                "asset": ("Holding", TEXT),
                "hedged": ("To hedge", decimals),
                "unhedged": ("To hold cash", decimals),
            },
        )
        if decision.amounts.any():
            self.page.say(
                "Long and short positions come to"
                f" {number(np.abs(decision.amounts).sum() / decision.exposure, '.2f')} per unit of exposure,"
                f" against a limit of {decision.terms.max_leverage:g}. At past mean returns and after costs,"
                f" they are expected to {'earn' if decision.expected_gain > 0 else 'cost'}"
                f" {number(abs(decision.expected_gain))} over the year.",
            )
        if decision.indicators:
            self._curvature(decision)

    def _curvature(self, decision: Decision) -> None:
        spread = np.array(
            [[np.nanstd(portfolio.surprises) for portfolio in row] for row in decision.portfolios]
        )
        adverse = 2 * spread * np.sign(decision.sensitivity)
        exact, linear = (
            decision.excess(decision.path + adverse).sum() - decision.forecast,
            (adverse * decision.sensitivity).sum(),
        )
        self.page.store("recommended_approximation", pd.DataFrame({"exact": [exact], "linear": [linear]}))
        if exact > 0:
            self.page.say(
                "If every surprise were adverse by two standard deviations, the liability would rise by"
                f" {number(exact)}. The linear form (4.7) gives {percent(linear / exact, 0)} of that."
            )

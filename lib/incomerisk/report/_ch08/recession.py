"""Chapter 08's recession and reverse stress."""

from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._ages import band_places
from incomerisk.experience import Economy, yearly_indicators
from incomerisk.experience._economy import UNEMPLOYMENT
from incomerisk.hedging._hedge import Kind
from incomerisk.mppi._basis import AGES, LAST_RATED_AGE
from incomerisk.regression import Model
from incomerisk.regression._terms import TREND, economic_terms
from incomerisk.report._ch08.valuation import Valuation
from incomerisk.report._chapter import section
from incomerisk.report._claims_inputs import PUBLISHED, RECOMMENDED, read_models
from incomerisk.report._inputs import SINGULAR
from incomerisk.report._tables import WHOLE, WORDS
from incomerisk.report._text import listed, literal, number, percent
from incomerisk.solvency._capital import TREATMENTS
from incomerisk.solvency._recession import HIGHEST_RATE, Recession, co_movement, has_unemployment

UNTOUCHED = "The recession is not tested: it moves no rate that this portfolio depends on."


class RecessionTest(Valuation):
    @cached_property
    def recession(self) -> Recession:
        bands, path = self.read("07", "unemployment_basis"), self.settings.capital.recession
        national = np.append(bands["national_rate"], np.nan)[
            band_places(np.minimum(AGES, LAST_RATED_AGE), list(bands["age_group"]))
        ]
        yearly = (
            yearly_indicators(self.study.tables["indicators"])
            if "indicators" in self.study.tables
            else pd.DataFrame()
        )
        if UNEMPLOYMENT not in yearly or not yearly[UNEMPLOYMENT].dropna().iloc[-1:].gt(0).any():
            lives = self.book.portfolio.lives
            own = pd.Series(national[lives.age_months[lives.term > 0] // 12]).dropna()
            return Recession(
                self.book, path, float((own if len(own) else bands["national_rate"]).mean()), national
            )
        models = {str(kind): model for kind, (_, model) in self.recession_models.items()}
        return Recession(
            self.book, path, float(yearly[UNEMPLOYMENT].dropna().iloc[-1]), national, models, Economy(yearly)
        )

    @cached_property
    def recession_models(self) -> dict[Kind, tuple[str, Model]]:
        """The recommended ones, except where only the published one has an unemployment term."""
        if not self.has("02", "chosen_models"):
            return {}
        recommended, chosen = read_models(self, RECOMMENDED), {}
        for kind, published in read_models(self, PUBLISHED).items():
            prefer = kind in recommended and (
                has_unemployment(recommended[kind]) or not has_unemployment(published)
            )
            chosen[kind] = (RECOMMENDED, recommended[kind]) if prefer else (PUBLISHED, published)
        return chosen

    def _route(self, kind: Kind) -> str:
        (method, model), economy = self.recession_models[kind], self.recession.economy
        if has_unemployment(model):
            return f"{kind.capitalize()} follow the unemployment term of the `{method}` model."
        assert economy is not None
        known = economic_terms(economy)
        names = [known[term].indicator for term in model.terms if term != TREND]
        if not names:
            return (
                f"The `{method}` model of {kind} has no economic term, so the recession does not move them."
            )
        moves = [
            f"{literal(name)} by"
            f" {number(co_movement(economy, name) / 100, '+.2%' if economy.is_positive(name) else '+.3g')}"
            for name in names
        ]
        return (
            f"Neither model of {kind} has an unemployment term. The `{method}` one is used, with its"
            f" indicators moving as they have on average for each point of unemployment: {listed(moves)}."
        )

    @section
    def recession_loss(self) -> None:
        recession = self.recession
        for kind in SINGULAR:
            if kind not in recession.models:
                self.page.leave_out(
                    f"The recession does not move disability {kind}: that needs the table `{kind}`, and"
                    " `indicators` with a column `unemployment`."
                )
            else:
                self.page.say(self._route(kind))
        self.page.table(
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
            self.page.say(UNTOUCHED)
            return
        disability, jobless = recession.losses().values()
        rows = [
            (
                "Recession",
                disability,
                jobless,
                np.hypot(max(disability, 0), max(jobless, 0)),
                disability + jobless,
                np.nan,
            )
        ]
        for treatment, found in self.by_treatment.items():
            items = found.items
            rows.append(
                (
                    f"Standard formula, `{treatment}`",
                    items["health"],
                    items["non_life"],
                    items["scr"],
                    items["health"] + items["non_life"],
                    100 * recession.rise_that_costs(items["scr"]),
                )
            )
        table = pd.DataFrame(
            rows,
            columns=[
                "view",
                "disability",
                "unemployment",
                "uncorrelated",
                "together",
                "reverse_stress_points",
            ],
        )
        self.page.table(
            "recession",
            table,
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
        rise = table["reverse_stress_points"][1 + TREATMENTS.index(self.settings.capital.treatment)]
        self.page.say(
            (
                "Treating the two losses as uncorrelated would miss"
                f" {percent(1 - rows[0][3] / rows[0][4], 0)} of the recession's cost."
                if min(disability, jobless) > 0
                else ""
            ),
            (
                f"On a path of the same shape, the `{self.settings.capital.treatment}` SCR is used up when"
                f" unemployment peaks {number(rise, '.1f')} points higher, at"
                f" {percent(recession.rate + rise / 100)}."
                if np.isfinite(rise)
                else (
                    f"No path of this shape uses up the `{self.settings.capital.treatment}` SCR with"
                    f" unemployment under {HIGHEST_RATE:.0%}."
                )
            ),
            (
                "That is beyond any rate in the study's history."
                if recession.economy
                and recession.rate + rise / 100 > recession.economy.yearly[UNEMPLOYMENT].max()
                else ""
            ),
        )

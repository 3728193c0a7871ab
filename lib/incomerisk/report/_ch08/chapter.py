"""Chapter 08: provisions and capital, and what a recession would do to them."""

import itertools
from functools import cached_property, partial

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import band_places
from incomerisk.experience import Economy, yearly_indicators
from incomerisk.experience._economy import UNEMPLOYMENT
from incomerisk.hedging._hedge import Kind
from incomerisk.mppi import Basis, UnemploymentBasis, own_basis
from incomerisk.mppi._basis import AGES, LAST_RATED_AGE
from incomerisk.mppi._provisions import COVERS
from incomerisk.mppi._records import cover_end
from incomerisk.regression import Model
from incomerisk.regression._terms import TREND, economic_terms
from incomerisk.report import _figures as look
from incomerisk.report._ch08 import figures
from incomerisk.report._ch08.example import capital_example
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check, identity
from incomerisk.report._claims_inputs import PUBLISHED, RECOMMENDED, read_models
from incomerisk.report._inputs import SINGULAR
from incomerisk.report._portfolio_inputs import PortfolioChapter
from incomerisk.report._tables import BAND, WHOLE, WORDS
from incomerisk.report._text import count, day, listed, literal, number, percent, whole
from incomerisk.solvency import REGIMES, Capital, Underwriting, capital
from incomerisk.solvency._capital import TREATMENTS, premium_volume, risk_margin
from incomerisk.solvency._law import RegimeName, eu_regime_on
from incomerisk.solvency._recession import HIGHEST_RATE, Recession, co_movement, has_unemployment
from incomerisk.solvency._underwriting import DisabilityShocks

_UNTOUCHED = "The recession is not tested: it moves no rate that this portfolio depends on."
_ITEMS = {
    "claims_provision": "Claims provision",
    "premium_provision": "Premium provision",
    "risk_margin": "Risk margin",
    "technical_provisions": "**Technical provisions**",
    "scr": "**SCR**",
    "mcr_linear": "Linear MCR",
    "mcr_floor": "Floor",
    "mcr_cap": "Cap",
    "mcr": "**MCR**",
}


class Chapter08(PortfolioChapter):
    number = "08"

    @cached_property
    def bases(self) -> tuple[Basis, UnemploymentBasis]:
        bands = self.read("07", "unemployment_basis")
        rates = zip(bands["probability"], bands["months"], strict=True)
        return own_basis(self.read("07", "basis")), UnemploymentBasis.by_band(
            dict(zip(bands["age_group"], rates, strict=True))
        )

    @property
    def regime(self) -> RegimeName:
        return self.settings.capital.regime or eu_regime_on(self.valuation_date)

    @cached_property
    def book(self) -> Underwriting:
        portfolio, today, stated = (
            self.gather(),
            calendar.day_number(self.valuation_date) + 1,
            self.settings.capital.last_year_premium,
        )
        since = np.maximum(calendar.day_numbers(self.policies["start_date"]), calendar.add_months(today, -12))
        until = np.minimum(
            cover_end(
                calendar.day_numbers(self.policies["birth_date"]), self.policies["end_date"], self.tariff
            ),
            today,
        )
        earned = portfolio.premiums * np.maximum(calendar.whole_months(since, until), 0)
        if stated is not None and portfolio.premiums.any():
            weights = earned if earned.any() else portfolio.premiums
            earned = stated * weights / weights.sum()
        last = {
            COVERS[0]: float(earned @ (1 - portfolio.jobless_share)),
            COVERS[1]: float(earned @ portfolio.jobless_share),
        }
        if stated is not None and not portfolio.premiums.any():
            last[COVERS[0]] = stated
        return Underwriting(portfolio, self.tariff, last, self.settings.capital.revisable_benefits)

    @cached_property
    def own_shocks(self) -> dict[str, pd.DataFrame]:
        tables = {
            risk: self.read("06", f"{risk}_shocks")
            for risk in ("incidence", "recovery")
            if self.has("06", f"{risk}_shocks")
        }
        return {
            risk: table[table["process_model"] == self.settings.shocks.process_model]
            for risk, table in tables.items()
        }

    @cached_property
    def specific_shocks(self) -> DisabilityShocks:
        return DisabilityShocks.specific(
            self.tariff.basis, self.own_shocks.get("incidence"), self.own_shocks.get("recovery")
        )

    @cached_property
    def results(self) -> dict[tuple[str, str, str], Capital]:
        losses: dict[str, float | None] = {"standard": None}
        if self.own_shocks:
            losses["specific"] = self.book.disability_loss(self.specific_shocks)
        return {
            (regime, treatment, shocks): capital(self.book, regime, treatment, disability_loss=loss)
            for regime, treatment, (shocks, loss) in itertools.product(REGIMES, TREATMENTS, losses.items())
        }

    @cached_property
    def by_treatment(self) -> dict[str, Capital]:
        return {treatment: capital(self.book, self.regime, treatment) for treatment in TREATMENTS}

    @property
    def headline(self) -> dict[str, float]:
        return self.by_treatment[self.settings.capital.treatment].items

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

    def key_figures(self) -> dict[str, float]:
        scrs = {f"SCR, {treatment}": found.items["scr"] for treatment, found in self.by_treatment.items()}
        return scrs | {"Technical provisions": self.headline["technical_provisions"]}

    def brief(self) -> dict[str, str]:
        items, loss = self.headline, sum(self.recession.losses().values())
        return {
            "What does Solvency II ask for it?": (
                f"Technical provisions of {whole(items['technical_provisions'])} and an underwriting SCR of"
                f" {whole(items['scr'])}."
            ),
            "Would that cover a recession?": (
                "Not tested: it moves no rate that this portfolio depends on."
                if not self.recession.covers_hit
                else (
                    f"{'Yes' if loss <= items['scr'] else 'No'}: the one tested"
                    f" {'costs' if loss >= 0 else 'saves'} {whole(abs(loss))}."
                )
            ),
        }

    def findings(self) -> list[str]:
        treatment, items = self.settings.capital.treatment, self.headline
        other = next(name for name in TREATMENTS if name != treatment)
        loss, peak = (
            sum(self.recession.losses().values()),
            number(100 * max(self.settings.capital.recession), "g"),
        )
        hit = self.recession.covers_hit
        through = "both covers" if len(hit) > 1 else f"the {listed(hit)} cover alone"
        return [
            (
                f"Under `{self.regime}` the technical provisions are {whole(items['technical_provisions'])}"
                f" and the underwriting SCR is {whole(items['scr'])}, with disability cover as `{treatment}`;"
                f" as `{other}` the SCR is {whole(self.by_treatment[other].items['scr'])}."
            ),
            (
                _UNTOUCHED
                if not hit
                else (
                    f"A recession in which unemployment peaks {peak} points higher"
                    f" {'costs' if loss >= 0 else 'saves'} {whole(abs(loss))} through {through}"
                )
                + (
                    f", or {percent(loss / items['scr'], 0)} of that `{treatment}` SCR."
                    if loss > 0 and items["scr"] > 0
                    else "."
                )
            ),
            "Market, default and operational risk are not included.",
        ]

    @section
    def example(self) -> None:
        for paragraph in capital_example():
            self.page.say(paragraph)

    @section
    def provisions_and_capital(self) -> None:
        boundary = self.settings.mppi.contract_boundary_months
        self.page.say(
            f"The valuation is at {day(self.valuation_date)}, on {self.interest_words}.",
            (
                "The contract boundary is each policy's end."
                if boundary is None
                else f"The contract boundary is {count(boundary, 'month')} ahead."
            ),
            (
                ""
                if self.settings.capital.regime
                else f"The valuation date makes `{self.regime}` the headline regime."
            ),
        )
        for table, part in (
            ("policies", "Premium, lapse and catastrophe risk"),
            ("open_claims", "The risks of open claims"),
        ):
            if table not in self.study.tables:
                self.page.leave_out(f"{part} need the table `{table}`, so the capital is incomplete.")
        rows = [
            (*key, item, amount)
            for key, found in self.results.items()
            for item, amount in found.items.items()
        ]
        wide = pd.DataFrame(
            {
                f"{regime} {treatment}": found.items
                for (regime, treatment, shocks), found in self.results.items()
                if shocks == "standard"
            }
        )
        self.page.table(
            "capital",
            pd.DataFrame(rows, columns=["regime", "treatment", "shocks", "item", "amount"]),
            "Provisions and capital with the standard shocks, by regime and treatment. The MCR is the linear"
            " amount held between its floor and cap.",
            {"item": ("Item", WORDS)} | {name: (name.replace("_", "\\_"), WHOLE) for name in wide.columns},
            show=wide.loc[list(_ITEMS)].rename(index=_ITEMS).reset_index(names="item"),
        )
        volumes = pd.concat(
            [
                table.assign(cover=cover, premium_volume=premium_volume(table))
                for cover, table in self.book.volumes.items()
            ]
        ).reset_index(names="year")
        self.page.table(
            "volumes",
            volumes,
            "The volumes at the valuation date. The file has those of later years.",
            {
                "cover": ("Cover", WORDS),
                "last_premium": ("Last year's premium", WHOLE),
                "next_premium": ("Next year's", WHOLE),
                "later_premiums": ("Later ones", WHOLE),
                "premium_volume": ("$V_p$", WHOLE),
                "claims": ("$V_r$", WHOLE),
            },
            show=volumes[volumes["year"] == 0],
        )

    @section
    def scr_tree(self) -> None:
        items = {treatment: found.items for treatment, found in self.by_treatment.items()}
        self.page.figure(
            partial(figures.trees, items),
            "The SCR and its parts. Each bold total combines the items under it by the legal correlations.",
            panels=2,
            height=3.8,
        )
        lapses = self.book.lapse_losses
        words = {"up": "higher lapse rates", "down": "lower lapse rates", "mass": "a mass lapse"}
        self.page.say(
            "The SLT lapse charge is the largest of"
            f" {listed(f'{whole(loss)} for {words[way]}' for way, loss in lapses.items())}.",
            (
                ""
                if self.settings.capital.revisable_benefits
                else "The study's benefits cannot be revised, so there is no revision charge."
            ),
        )
        steps = figures.diversification(self.headline)
        self.page.figure(
            partial(look.waterfall, steps, "SCR", "Capital"),
            f"From the separate charges to the SCR, under `{self.settings.capital.treatment}`."
            " Diversification is what the correlations take off their sum.",
        )

    @section
    def run_off(self) -> None:
        tables = {treatment: found.run_off for treatment, found in self.by_treatment.items()}
        self.page.store("run_off", pd.concat(tables, names=["treatment"]).reset_index())
        self.page.figure(
            partial(figures.run_off, tables, self.book.volumes),
            "The run-off with no new business. The risk margin is the cost of holding the capital on the"
            " left; the volumes on the right drive it.",
            panels=2,
        )

    @section
    def bridge(self) -> None:
        columns = {}
        for treatment in TREATMENTS:
            old, new = (self.results[regime, treatment, "standard"] for regime in ("eu_2016", "eu_2027"))
            cheaper = risk_margin(
                old.run_off,
                self.book.year_discount,
                REGIMES["eu_2016"],
                cost=REGIMES["eu_2027"]["cost_of_capital"],
            )
            columns[treatment] = {
                "Risk margin, `eu_2016`": old.items["risk_margin"],
                "Lower cost of capital": cheaper - old.items["risk_margin"],
                "Taper (unconfirmed)": new.items["risk_margin"] - cheaper,
                "Risk margin, `eu_2027`": new.items["risk_margin"],
                "Change in the SCR": new.items["scr"] - old.items["scr"],
                "Change in the linear MCR (unconfirmed)": new.items["mcr_linear"] - old.items["mcr_linear"],
                "Change in the MCR": new.items["mcr"] - old.items["mcr"],
            }
        self.page.table(
            "bridge",
            pd.DataFrame(columns).reset_index(names="step"),
            "From one EU set to the next, on the same yield curve.",
            {"step": ("Step", WORDS)} | {name: (name, WHOLE) for name in TREATMENTS},
        )

    @section
    def own_risk_view(self) -> None:
        for risk, table in (("incidence", "inceptions"), ("recovery", "spells")):
            if risk not in self.own_shocks:
                self.page.leave_out(
                    f"The own-risk view has no {risk} shocks of its own: they need the table `{table}`."
                )
        if not self.own_shocks:
            return
        views = pd.DataFrame(
            {shocks: self.results[self.regime, "slt", shocks].items for shocks in ("standard", "specific")}
        )
        views = views.loc[["slt_disability", "slt", "scr", "risk_margin"]].set_axis(
            ["Disability charge", "SLT", "SCR", "Risk margin"]
        )
        self.page.table(
            "own_risk_view",
            views.assign(
                change=views["specific"] / views["standard"].where(views["standard"] > 0) - 1
            ).reset_index(names="item"),
            "An own-risk (ORSA) view under `slt`, and not a filing.",
            {
                "item": ("Item", WORDS),
                "standard": ("Standard shocks", WHOLE),
                "specific": ("Chapter 06's shocks", WHOLE),
                "change": ("Change", "+.1%"),
            },
        )
        ages, standard = (
            slice(self.tariff.basis.ages[0], self.tariff.conditions.retirement_age),
            DisabilityShocks.standard(),
        )
        incidence, recovery = (
            self.specific_shocks.incidence[0, ages] != standard.incidence[0, ages],
            self.specific_shocks.recovery[:, ages] != standard.recovery[:, ages],
        )
        self.page.say(
            f"The shock differs from the standard one for {percent(incidence.mean(), 0)} of the basis's"
            f" incidence rates and {percent(recovery.mean(), 0)} of its recovery rates, counted up to"
            " retirement."
        )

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
            self.page.say(_UNTOUCHED)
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

    @section
    def legal_parameters(self) -> None:
        table = pd.DataFrame(
            [
                {"regime": name, "parameter": key, **vars(value)}
                for name, regime in REGIMES.items()
                for key, value in regime.parameters.items()
            ]
        )
        shown = table.drop_duplicates(["parameter", "value", "article"])
        shown = shown[~shown["parameter"].str.contains(":") | (shown["value"] != 0)]
        self.page.table(
            "legal_parameters",
            table,
            "The legal parameters of `eu_2016`, then what the other regimes change. Correlations of zero are"
            " in the file only.",
            {
                "regime": ("Regime", BAND),
                "meaning": ("Parameter", WORDS),
                "value": ("Value", BAND),
                "article": ("Source", WORDS),
                "applies_from": ("From", BAND),
            },
            show=shown.assign(
                regime="`" + shown["regime"] + "`",
                value=shown["value"].map(lambda value: number(value, ".6f").rstrip("0").rstrip(".")),
                applies_from=shown["applies_from"].astype(str),
                meaning=shown["meaning"] + np.where(shown["confirmed"], "", " (**unconfirmed**)"),
            ),
        )

    def measured_checks(self) -> list[Check]:
        book, items = self.book, self.headline
        gap = sum(table["claims"].iloc[0] for table in book.volumes.values()) - items["claims_provision"]
        scale = sum(table["outgo"].iloc[0] for table in book.volumes.values())
        unconfirmed = sum(not parameter.confirmed for parameter in REGIMES[self.regime].parameters.values())
        share = (
            sum(self.recession.losses().values()) / items["scr"]
            if items["scr"] > 0 and self.recession.covers_hit
            else np.nan
        )
        return [
            identity(
                "reserve_volume",
                "Projected claims provision at year 0 against the sum over claims, relative gap",
                gap,
                scale or 1,
                "The run-off does not start from the claims provision.",
            ),
            Check(
                "confirmed_law",
                f"Unconfirmed parameters in `{self.regime}`",
                unconfirmed,
                "at most",
                0,
                WHOLE,
                f"`{self.regime}` has {count(unconfirmed, 'parameter')} seen only in secondary sources."
                " Confirm them before use.",
            ),
            Check(
                "recession_covered",
                "The recession's loss as a share of the SCR",
                share,
                "at most",
                1,
                ".0%",
                "The recession costs more than the standard formula's SCR.",
            ),
        ]

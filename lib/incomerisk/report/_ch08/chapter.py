"""Chapter 08: provisions and capital, and what a recession would do to them."""

from functools import partial

import numpy as np
import pandas as pd

from incomerisk.report import _figures as look
from incomerisk.report._ch08 import figures
from incomerisk.report._ch08.example import capital_example
from incomerisk.report._ch08.recession import UNTOUCHED, RecessionTest
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check, identity
from incomerisk.report._tables import BAND, WHOLE, WORDS
from incomerisk.report._text import count, day, listed, number, percent, whole
from incomerisk.solvency import REGIMES
from incomerisk.solvency._capital import TREATMENTS, premium_volume, risk_margin
from incomerisk.solvency._underwriting import DisabilityShocks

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


class Chapter08(RecessionTest):
    number = "08"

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
                UNTOUCHED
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

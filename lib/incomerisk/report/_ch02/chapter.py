"""Chapter 02: the search for a model of A/E, and how well the chosen one holds."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from incomerisk.experience._economy import UNEMPLOYMENT
from incomerisk.hedging._hedge import Kind
from incomerisk.regression._terms import TREND, joined
from incomerisk.report import _figures as look
from incomerisk.report._ch02.selection import RANKING, Selection
from incomerisk.report._ch02.words import FAMILY_WORDS, RESPONSE_WORDS, effect, formula, reading, terms_words
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check, identity
from incomerisk.report._claims_inputs import PUBLISHED, RECOMMENDED
from incomerisk.report._examples import regression_example
from incomerisk.report._figures import Axes
from incomerisk.report._inputs import SINGULAR
from incomerisk.report._tables import SIG, TEXT, WHOLE, WORDS
from incomerisk.report._text import capital, count, literal, moved, number, percent, whole

SIGNIFICANCE = 0.05
DIAGNOSTIC_LEVEL = 0.01


def _stars(p: float) -> str:
    return r"\*" * sum(p < bound for bound in (0.05, 0.01, 0.001))


class Chapter02(Selection):
    number = "02"

    def _coefficients(self, kind: Kind) -> pd.DataFrame:
        rows = self.published[kind].fit.coefficients.assign(method=PUBLISHED)
        if kind in self.recommended:
            clustered = self.recommended[kind].coefficients
            rows = pd.concat(
                [rows, clustered.assign(method=RECOMMENDED, t=clustered["estimate"] / clustered["se"])]
            )
        return rows[["method", "term", "estimate", "se", "t", "p"]]

    def hand_on(self) -> None:
        chosen = []
        for kind, analysis in self.published.items():
            fit = analysis.fit
            chosen.append(
                (
                    PUBLISHED,
                    kind,
                    fit.model.response,
                    joined(fit.model.terms),
                    len(fit.cells),
                    fit.r2,
                    fit.response_sd,
                )
            )
            self.page.store(f"{SINGULAR[kind]}_coefficients", self._coefficients(kind))
        for kind, clustered in self.recommended.items():
            chosen.append(
                (
                    RECOMMENDED,
                    kind,
                    "log",
                    joined(clustered.model.terms),
                    len(clustered.years),
                    np.nan,
                    np.nan,
                )
            )
        columns = ["method", "kind", "response", "terms", "n", "r2", "response_sd"]
        self.page.store("chosen_models", pd.DataFrame(chosen, columns=columns))

    def key_figures(self) -> dict[str, float]:
        figures = {}
        for kind, analysis in self.published.items():
            figures[f"BIC of the {SINGULAR[kind]} model"] = analysis.fit.bic
            figures[f"R² of the {SINGULAR[kind]} model"] = analysis.fit.r2
        return figures

    def brief(self) -> dict[str, str]:
        answers = []
        for kind, fit in self.recommended.items():
            economic = [name for name in fit.model.terms if name != TREND]
            sample = self.year_searches[kind].sample
            answers.append(
                f"{capital(kind)}: "
                + (f"with {terms_words(economic, sample.terms)}." if economic else "no link is shown.")
            )
        return {"Do claims move with the economy?": " ".join(answers)} if answers else {}

    def findings(self) -> list[str]:
        sentences = []
        for kind, analysis in self.published.items():
            model, sample = analysis.fit.model, analysis.sample
            subject = "The study pins" if analysis.pinned else "The published search chooses"
            sentence = (
                f"{subject} {RESPONSE_WORDS[model.response]} on {terms_words(model.terms, sample.terms)} for"
                f" {kind}"
            )
            for name, when in ((UNEMPLOYMENT, ""), (f"{UNEMPLOYMENT}_lag", " a year later")):
                if name in model.terms:
                    change = moved(effect(model, name, sample), "more", "fewer")
                    sentence += f": one point more unemployment goes with {change} {kind}{when}"
            sentences.append(sentence + ".")
        chosen = [
            f"{terms_words(fit.model.terms, self.year_searches[kind].sample.terms)} for {kind}"
            for kind, fit in self.recommended.items()
        ]
        if chosen:
            economic = pd.concat([fit.coefficients for fit in self.recommended.values()]).query(
                "term not in ('intercept', 'year')"
            )
            significant = (
                f", with {(economic['p'] < SIGNIFICANCE).sum()} of {count(len(economic), 'economic term')}"
                " significant at 5%" * bool(len(economic))
            )
            sentences.append(
                "Taking years and not cells as the evidence, the recommended method uses"
                f" {', and '.join(chosen)}{significant}."
            )
        return sentences

    @section
    def example(self) -> None:
        self.page.say(regression_example())

    @section
    def chosen_models(self) -> None:
        for kind, analysis in self.published.items():
            fit, rows = analysis.fit, analysis.fit.coefficients
            body = rows.assign(term=rows["term"].map(literal), stars=rows["p"].map(_stars))
            foot = pd.DataFrame(
                {
                    "term": ["$N$", "$R^2$", "$F$"],
                    "estimate": [whole(len(fit.cells)), number(fit.r2, ".3f"), fit.f],
                }
            )
            self.page.table(
                f"{SINGULAR[kind]}_coefficients",
                self._coefficients(kind),
                f"The `published` model of {kind}, with response {RESPONSE_WORDS[fit.model.response]}. One,"
                " two and three stars mark p below 0.05, 0.01 and 0.001, if cells are independent.",
                {
                    "term": ("Coefficient", WORDS),
                    "estimate": ("Estimate", SIG),
                    "stars": ("Stars", WORDS),
                    "se": ("Standard error", SIG),
                    "t": ("$t$", ".3f"),
                },
                show=pd.concat([body, foot.assign(se="", t="", stars="")]),
            )
            self.page.bullets(
                [
                    reading(fit.model, name, analysis.sample, kind)
                    + ("" if p < SIGNIFICANCE else " This is not significant at 5%.")
                    for name, p in zip(fit.model.terms, rows["p"].iloc[1:], strict=True)
                ]
            )
            if set(fit.model.terms) <= {TREND}:
                self.page.say(
                    f"No economic term enters this model, so it leaves no economic risk in {kind} to hedge."
                )

    @section
    def residuals(self) -> None:
        for kind, analysis in self.published.items():
            self.page.figure(
                partial(_draw_residuals, analysis.fit.cells),
                f"Studentised residuals of the {SINGULAR[kind]} model. If the model holds, they form a level"
                " band against the fit and the year, follow the line of normal quantiles, and no cell has a"
                " Cook's distance near one.",
                panels=4,
                height=2.4,
            )
        tests = pd.concat(
            [analysis.diagnostics.assign(kind=kind) for kind, analysis in self.published.items()]
        )
        tests["verdict"] = np.select(
            [tests["p"].isna(), tests["p"] < DIAGNOSTIC_LEVEL], ["too few cells", "rejected"], "not rejected"
        )
        self.page.table(
            "diagnostics",
            tests,
            "Tests of the least-squares assumptions, at the 1% level.",
            {
                "kind": ("Table", TEXT),
                "assumption": ("Assumption", WORDS),
                "test": ("Test", WORDS),
                "p": ("p", "p"),
                "verdict": ("Verdict", WORDS),
            },
        )

    @section
    def count_models(self) -> None:
        for kind, analysis in self.published.items():
            ranking = analysis.count_ranking.assign(rank=lambda frame: frame.index + 1)
            shown = ranking.groupby("family").head(3)
            self.page.table(
                f"{SINGULAR[kind]}_count_models",
                ranking.drop(columns="term_list"),
                f"Count models of {kind}: the best of each family, on {count(ranking['n'].iloc[0], 'cell')}.",
                {
                    "rank": ("Rank", WHOLE),
                    "family": ("Family", WORDS),
                    **RANKING,
                    "alpha": (r"$\kappa$", ".5f"),
                },
                show=shown.assign(
                    family=shown["family"].map(FAMILY_WORDS), terms=shown["term_list"].map(formula)
                ),
            )
            fits = {fit.family: fit for fit in analysis.count_fits}
            rows = pd.concat([fit.coefficients.assign(family=family) for family, fit in fits.items()])
            self.page.table(
                f"{SINGULAR[kind]}_count_coefficients",
                rows,
                f"Coefficients of each family's best model of {kind}, on the scale of log(A/E).",
                {
                    "family": ("Family", WORDS),
                    "term": ("Term", TEXT),
                    "estimate": ("Estimate", SIG),
                    "se": ("Standard error", SIG),
                },
                show=rows.assign(family=rows["family"].map(FAMILY_WORDS)),
            )
            best = analysis.count_fits[0]
            same = set(best.model.terms) == set(analysis.fit.model.terms)
            self.page.say(
                f"The {FAMILY_WORDS[best.family]} family ranks first for {kind}, with"
                f" {'the same terms as' if same else 'other terms than'} the least-squares model. The counts"
                f" vary {number(fits['poisson'].dispersion, ',.2f')} times as much as the best Poisson model"
                " allows."
            )

    def measured_checks(self) -> list[Check]:
        checks = []
        for kind, analysis in self.published.items():
            name, tests = capital(kind), analysis.diagnostics
            rejected = tests["assumption"][tests["p"] < DIAGNOSTIC_LEVEL]
            lost = analysis.sample.dropped["exposure"].sum() / analysis.cells["exposure"].sum()
            checks += [
                Check(
                    "dropped_cells",
                    f"{name}: share of exposure in dropped cells",
                    lost,
                    "at most",
                    0.05,
                    ".1%",
                    f"The published model of {kind} leaves out {percent(lost)} of the exposure, which may"
                    " bias it.",
                ),
                Check(
                    "residual_tests",
                    f"{name}: least-squares assumptions rejected",
                    len(rejected) if tests["p"].notna().any() else np.nan,
                    "at most",
                    0,
                    WHOLE,
                    f"The residuals of {kind} contradict {count(len(rejected), 'assumption')} of least"
                    " squares, so the published standard errors cannot be relied on.",
                ),
            ]
            if analysis.search and analysis.fit.r2 < 1 - 1e-9:
                gap = analysis.ranking["bic"][analysis.ranking["chosen"]].iloc[0] - analysis.fit.bic
                title = f"{name}: the search's BIC against statsmodels', gap per cell"
                checks.append(
                    identity(
                        "bic_agrees",
                        title,
                        gap,
                        len(analysis.sample.cells),
                        f"The BIC search of {kind} is inaccurate.",
                    )
                )
        for table, errors in self.held_out_errors.iterrows():
            checks.append(
                Check(
                    "held_out",
                    f"{capital(str(table))}: recommended error on held-out years, over the basis's",
                    errors["recommended"] / errors["basis"],
                    "at most",
                    1,
                    ".2f",
                    f"On years held out, the recommended model of {table} does worse than the demographic"
                    " basis.",
                )
            )
        return checks


def _draw_residuals(cells: pd.DataFrame, axes: Sequence[Axes]) -> None:
    residual, label = cells["studentised"], "Studentised residual"
    quantiles = ndtri((np.arange(len(cells)) + 0.5) / len(cells))
    panels: list[tuple[Any, Any, str, str]] = [
        (cells["fitted"], residual, "Fitted response", label),
        (quantiles, np.sort(residual), "Normal quantile", label),
        (cells["year"], residual, "Calendar year", label),
        (cells["weight"], cells["cooks_distance"], "Share of the year's exposure", "Cook's distance"),
    ]
    for panel, (across, up, xlabel, ylabel) in zip(axes, panels, strict=True):
        panel.scatter(across, up, s=10, alpha=0.6, linewidths=0)
        panel.set(xlabel=xlabel, ylabel=ylabel)
        look.zero_line(panel)
    axes[1].axline((0, 0), slope=1, color=look.RED)
    axes[2].plot(residual.groupby(cells["year"]).mean(), color=look.RED, label="Year's mean")
    axes[2].legend()
    look.as_years(axes[2])
    look.as_percent(axes[3], "x")

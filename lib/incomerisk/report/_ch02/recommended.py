"""Chapter 02's recommended models, and the sections that show them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._errors import TooLittleData
from incomerisk._random import stream
from incomerisk.hedging._hedge import Kind
from incomerisk.regression._by_year import ClusteredFit, YearSearch, yearly_sample
from incomerisk.regression._choice import held_out_years
from incomerisk.regression._terms import INTERCEPT
from incomerisk.report import _figures as look
from incomerisk.report._ch02.words import formula, reading
from incomerisk.report._chapter import section
from incomerisk.report._claims_inputs import ClaimsChapter
from incomerisk.report._figures import Axes
from incomerisk.report._inputs import SINGULAR
from incomerisk.report._tables import SIG, TEXT, WHOLE, WORDS
from incomerisk.report._text import count, listed, literal, percent

_RESAMPLES = 200
_FORECASTERS = {"basis": "Demographic basis", "published": "Published", "recommended": "Recommended"}


class Recommended(ClaimsChapter):
    @cached_property
    def _attempts(self) -> dict[Kind, ClusteredFit | TooLittleData]:
        attempts: dict[Kind, ClusteredFit | TooLittleData] = {}
        for kind, cells in self.cells.items():
            try:
                attempts[kind] = self.book.choice(kind).recommended(cells, self.economy)
            except TooLittleData as lack:
                attempts[kind] = lack
        return attempts

    @cached_property
    def recommended(self) -> dict[Kind, ClusteredFit]:
        return {kind: fit for kind, fit in self._attempts.items() if isinstance(fit, ClusteredFit)}

    @cached_property
    def year_searches(self) -> dict[Kind, YearSearch]:
        choices = {kind: self.book.choice(kind) for kind in self.recommended}
        return {
            kind: YearSearch(
                yearly_sample(self.cells[kind], self.economy, choice.candidates(self.economy)),
                choice.threshold,
            )
            for kind, choice in choices.items()
        }

    @cached_property
    def shares(self) -> dict[Kind, pd.Series]:
        return {
            kind: search.selection_shares(stream(self.settings.seed, "selection", kind), _RESAMPLES)
            for kind, search in self.year_searches.items()
            if self.book.choice(kind).terms is None
        }

    @cached_property
    def held_out(self) -> dict[Kind, pd.DataFrame]:
        tables = {
            kind: held_out_years(cells, self.economy, self.book.choice(kind))
            for kind, cells in self.cells.items()
        }
        return {kind: table for kind, table in tables.items() if len(table)}

    @cached_property
    def held_out_errors(self) -> pd.DataFrame:
        errors = {
            kind: np.sqrt((table[list(_FORECASTERS)].sub(table["actual"], axis=0) ** 2).mean())
            for kind, table in self.held_out.items()
        }
        return pd.DataFrame(errors).T

    @section
    def recommended_models(self) -> None:
        for kind, lack in self._attempts.items():
            if isinstance(lack, TooLittleData):
                self.page.leave_out(f"The recommended model of {kind} needs {literal(lack)}.")
        for kind, fit in self.recommended.items():
            search = self.year_searches[kind]
            if kind in self.shares:
                ranking = search.ranking()
                self.page.table(
                    f"{SINGULAR[kind]}_recommended_models",
                    ranking.drop(columns="term_list"),
                    f"The best of {count(len(ranking), 'model')} of {kind} by equation (2.4), on"
                    f" {len(fit.years)} years.",
                    {"terms": ("Terms", WORDS), "score": ("Score", ".2f")},
                    show=ranking.head(5).assign(terms=lambda best: best["term_list"].map(formula)),
                )
            self.page.table(
                f"{SINGULAR[kind]}_recommended_coefficients",
                fit.coefficients,
                f"The `recommended` model of {kind}, on the scale of log(A/E), with errors clustered by year."
                + (" Its terms are the pinned ones." if kind not in self.shares else ""),
                {
                    "term": ("Coefficient", TEXT),
                    "estimate": ("Estimate", SIG),
                    "se": ("Standard error", SIG),
                    "freedom": ("Degrees of freedom", ".1f"),
                    "low": ("95% from", SIG),
                    "high": ("to", SIG),
                    "p": ("p", "p"),
                },
            )
            self.page.bullets(
                [
                    reading(fit.model, name, search.sample, kind)
                    + ("" if p < 0.05 else " This is not significant at 5%.")
                    for name, p in zip(fit.coefficients["term"], fit.coefficients["p"], strict=True)
                    if name != INTERCEPT
                ]
            )

    @section
    def selection_stability(self) -> None:
        if not self.shares:
            self.page.say("No recommended model was searched for, so there is no choice to resample.")
            return
        table = pd.DataFrame(self.shares).reset_index(names="term")
        self.page.store("selection_shares", table)

        def draw(axes: Sequence[Axes]) -> None:
            for panel, (kind, shares) in zip(axes, self.shares.items(), strict=True):
                top = shares.nlargest(12)[::-1]
                colours = [
                    look.BLUE if name in self.recommended[kind].model.terms else "#BBBBBB"
                    for name in top.index
                ]
                panel.barh(range(len(top)), top, color=colours)
                panel.set_yticks(range(len(top)), [look.short(name, 24) for name in top.index])
                panel.set(title=kind.capitalize(), xlabel="Resamples that choose the term", xlim=(0, 1))
                look.as_percent(panel, "x")

        self.page.figure(
            draw,
            f"How often a term is chosen in {_RESAMPLES} resamples of the years. The model's own terms are"
            " blue. A short blue bar is a choice that other years could easily have changed.",
            panels=len(self.shares),
        )
        for kind, shares in self.shares.items():
            terms = self.recommended[kind].model.terms
            if terms:
                self.page.say(
                    f"For {kind}, the chosen terms come back as follows:"
                    f" {listed(f'{literal(name)} in {percent(shares[name], 0)}' for name in terms)}."
                )

    @section
    def held_out_forecasts(self) -> None:
        if not self.held_out:
            self.page.say("There are too few claim years to fit on five and hold out the next.")
            return
        self.page.store(
            "held_out_years", pd.concat([table.assign(kind=kind) for kind, table in self.held_out.items()])
        )

        def draw(axes: Sequence[Axes]) -> None:
            for panel, (kind, table) in zip(axes, self.held_out.items(), strict=True):
                panel.plot(table["year"], table["actual"], "o", color="black", label="Actual")
                for (column, label), colour, style in zip(
                    _FORECASTERS.items(), (look.GREY, look.ORANGE, look.BLUE), (":", "--", "-"), strict=True
                ):
                    panel.plot(table["year"], table[column], style, color=colour, marker=".", label=label)
                panel.set(title=kind.capitalize(), xlabel="Year held out", ylabel="A/E")
                look.as_years(panel)
            look.legend_beside(axes[-1])

        self.page.figure(
            draw,
            "Each year's A/E, and what models chosen and fitted on earlier claims make of it. The nearer a"
            " line to the points, the better.",
            panels=len(self.held_out),
        )
        errors = self.held_out_errors
        self.page.table(
            "held_out_errors",
            errors.assign(years=[len(table) for table in self.held_out.values()]).reset_index(names="kind"),
            "Root mean square error in A/E over the years held out.",
            {"kind": ("Table", TEXT), "years": ("Years", WHOLE)}
            | {column: (label, ".3f") for column, label in _FORECASTERS.items()},
        )
        self.page.say(
            *(
                f"For {kind} the smallest error is that of the"
                f" {_FORECASTERS[str(row.idxmin())].lower()}{' method' * (row.idxmin() != 'basis')}."
                for kind, row in errors.iterrows()
            )
        )

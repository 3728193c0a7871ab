"""The recommended models, and how well they hold."""

from collections.abc import Mapping, Sequence

import pandas as pd

from incomerisk._names import SINGULAR, Kind
from incomerisk.regression import ClusteredFit, Sample, YearSearch
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import KIND_COLUMN, SIG, TEXT, WHOLE, WORDS
from incomerisk.report._text import count, listed, literal, percent
from incomerisk.report.claims._words import formula, readings

_FORECASTERS = {"basis": "Demographic basis", "published": "Published", "recommended": "Recommended"}


def recommended_models(
    page: Page,
    recommended: Mapping[Kind, ClusteredFit],
    samples: Mapping[Kind, Sample],
    searches: Mapping[Kind, YearSearch],
) -> None:
    """Each recommended model, with its rivals where it was searched for."""
    for kind, fit in recommended.items():
        if kind in searches:
            ranking = searches[kind].ranking()
            page.table(
                f"{SINGULAR[kind]}_recommended_models",
                ranking.drop(columns="term_list"),
                f"The best of {count(len(ranking), 'model')} of {kind} by equation (2.4), on"
                f" {len(fit.years)} years.",
                {"terms": ("Terms", WORDS), "score": ("Score", ".2f")},
                show=ranking.head(5).assign(terms=lambda best: best["term_list"].map(formula)),
            )
        page.table(
            f"{SINGULAR[kind]}_recommended_coefficients",
            fit.coefficients,
            f"The `recommended` model of {kind}, on the scale of log(A/E), with errors clustered by year."
            + (" Its terms are the pinned ones." if kind not in searches else ""),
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
        page.bullets(readings(fit, samples[kind], kind))


def selection_stability(
    page: Page, recommended: Mapping[Kind, ClusteredFit], chosen: Mapping[Kind, pd.Series], resamples: int
) -> None:
    """How often each term is chosen when the years are resampled."""
    if not chosen:
        page.say("No recommended model was searched for, so there is no choice to resample.")
        return
    table = pd.DataFrame(chosen).reset_index(names="term")
    page.store("selection_shares", table)

    def draw(axes: Sequence[Axes]) -> None:
        for panel, (kind, shares) in zip(axes, chosen.items(), strict=True):
            top = shares.nlargest(12)[::-1]
            colours = [
                look.BLUE if name in recommended[kind].model.terms else "#BBBBBB" for name in top.index
            ]
            panel.barh(range(len(top)), top, color=colours)
            panel.set_yticks(range(len(top)), [look.short(name, 24) for name in top.index])
            panel.set(title=kind.capitalize(), xlabel="Resamples that choose the term", xlim=(0, 1))
            look.as_percent(panel, "x")

    page.figure(
        draw,
        f"How often a term is chosen in {resamples} resamples of the years. The model's own terms are"
        " blue. A short blue bar is a choice that other years could easily have changed.",
        panels=len(chosen),
    )
    for kind, shares in chosen.items():
        terms = recommended[kind].model.terms
        if terms:
            page.say(
                f"For {kind}, the chosen terms come back as follows:"
                f" {listed(f'{literal(name)} in {percent(shares[name], 0)}' for name in terms)}."
            )


def held_out_forecasts(
    page: Page, held_out: Mapping[Kind, pd.DataFrame], held_out_errors: Mapping[Kind, pd.Series]
) -> None:
    """Each method on the years that it had not seen."""
    if not held_out:
        page.say("There are too few claim years to fit on five and hold out the next.")
        return
    page.store("held_out_years", pd.concat([table.assign(kind=kind) for kind, table in held_out.items()]))

    def draw(axes: Sequence[Axes]) -> None:
        for panel, (kind, table) in zip(axes, held_out.items(), strict=True):
            panel.plot(table["year"], table["actual"], "o", color="black", label="Actual")
            for (column, label), colour, style in zip(
                _FORECASTERS.items(), (look.GREY, look.ORANGE, look.BLUE), (":", "--", "-"), strict=True
            ):
                panel.plot(table["year"], table[column], style, color=colour, marker=".", label=label)
            panel.set(title=kind.capitalize(), xlabel="Year held out", ylabel="A/E")
            look.as_years(panel)
        look.legend_beside(axes[-1])

    page.figure(
        draw,
        "Each year's A/E, and what models chosen and fitted on earlier claims make of it. The nearer a"
        " line to the points, the better.",
        panels=len(held_out),
    )
    errors = pd.DataFrame(held_out_errors).T
    page.table(
        "held_out_errors",
        errors.assign(years=[len(table) for table in held_out.values()]).reset_index(names="kind"),
        "Root mean square error in A/E over the years held out.",
        {**KIND_COLUMN, "years": ("Years", WHOLE)}
        | {column: (label, ".3f") for column, label in _FORECASTERS.items()},
    )
    page.say(
        *(
            f"For {kind} the smallest error is that of the"
            f" {_FORECASTERS[str(row.idxmin())].lower()}{' method' * (row.idxmin() != 'basis')}."
            for kind, row in errors.iterrows()
        )
    )

"""The published models, their residuals, and the count models beside them."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from incomerisk._names import SINGULAR, TREND, Kind
from incomerisk.regression import CountFit, Fit, Sample
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import KIND_COLUMN, SIG, TEXT, WHOLE, WORDS
from incomerisk.report._text import count, literal, number, whole
from incomerisk.report.claims._words import (
    DIAGNOSTIC_LEVEL,
    FAMILY_WORDS,
    RANKING,
    RESPONSE_WORDS,
    formula,
    readings,
)


def _stars(p: float) -> str:
    return r"\*" * sum(p < bound for bound in (0.05, 0.01, 0.001))


def chosen_models(page: Page, fits: Mapping[Kind, Fit], samples: Mapping[Kind, Sample]) -> None:
    """Each published model, and what its coefficients mean."""
    for kind, fit in fits.items():
        rows = fit.coefficients
        body = rows.assign(term=rows["term"].map(literal), stars=rows["p"].map(_stars))
        foot = pd.DataFrame(
            {
                "term": ["$N$", "$R^2$", "$F$"],
                "estimate": [whole(len(fit.cells)), number(fit.r2, ".3f"), fit.f],
            }
        )
        page.preview(
            f"{SINGULAR[kind]}_coefficients",
            pd.concat([body, foot.assign(se="", t="", stars="")]),
            f"The `published` model of {kind}, with response {RESPONSE_WORDS[fit.model.response]}. One,"
            " two and three stars mark p below 0.05, 0.01 and 0.001, if cells are independent.",
            {
                "term": ("Coefficient", WORDS),
                "estimate": ("Estimate", SIG),
                "stars": ("Stars", WORDS),
                "se": ("Standard error", SIG),
                "t": ("$t$", ".3f"),
            },
        )
        page.bullets(readings(fit, samples[kind], kind))
        if set(fit.model.terms) <= {TREND}:
            page.say(f"No economic term enters this model, so it leaves no economic risk in {kind} to hedge.")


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


def residuals(page: Page, fits: Mapping[Kind, Fit], diagnostics: Mapping[Kind, pd.DataFrame]) -> None:
    """Plots of the residuals, and the tests of what least squares assumes."""
    for kind, fit in fits.items():
        page.figure(
            partial(_draw_residuals, fit.cells),
            f"Studentised residuals of the {SINGULAR[kind]} model. If the model holds, they form a level"
            " band against the fit and the year, follow the line of normal quantiles, and no cell has a"
            " Cook's distance near one.",
            panels=4,
            height=2.4,
        )
    tests = pd.concat([table.assign(kind=kind) for kind, table in diagnostics.items()])
    tests["verdict"] = np.select(
        [tests["p"].isna(), tests["p"] < DIAGNOSTIC_LEVEL], ["too few cells", "rejected"], "not rejected"
    )
    page.table(
        "diagnostics",
        tests,
        "Tests of the least-squares assumptions, at the 1% level.",
        {
            **KIND_COLUMN,
            "assumption": ("Assumption", WORDS),
            "test": ("Test", WORDS),
            "p": ("p", "p"),
            "verdict": ("Verdict", WORDS),
        },
    )


def count_models(
    page: Page,
    rankings: Mapping[Kind, pd.DataFrame],
    count_fits: Mapping[Kind, Sequence[CountFit]],
    published: Mapping[Kind, Fit],
) -> None:
    """The best Poisson and negative binomial models, against the least-squares one."""
    for kind, ranked in rankings.items():
        ranking = ranked.assign(rank=lambda frame: frame.index + 1)
        shown = ranking.groupby("family").head(3)
        page.table(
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
        fits = {fit.family: fit for fit in count_fits[kind]}
        rows = pd.concat([fit.coefficients.assign(family=family) for family, fit in fits.items()])
        page.table(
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
        best = count_fits[kind][0]
        same = set(best.model.terms) == set(published[kind].model.terms)
        page.say(
            f"The {FAMILY_WORDS[best.family]} family ranks first for {kind}, with"
            f" {'the same terms as' if same else 'other terms than'} the least-squares model. The counts"
            f" vary {number(fits['poisson'].dispersion, ',.2f')} times as much as the best Poisson model"
            " allows."
        )

"""What chapter 02 hands on, its checks and its answer."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from incomerisk._names import INTERCEPT, PUBLISHED, RECOMMENDED, SINGULAR, TREND, UNEMPLOYMENT, Kind
from incomerisk._wording import joined
from incomerisk.regression import ClusteredFit, Fit, Sample, Search, term_effect
from incomerisk.report._checks import Check, identity, none_of
from incomerisk.report._page import Page
from incomerisk.report._text import capital, count, moved, percent
from incomerisk.report.claims._words import DIAGNOSTIC_LEVEL, RESPONSE_WORDS, SIGNIFICANCE, terms_words


def hand_on(page: Page, published: Mapping[Kind, Fit], recommended: Mapping[Kind, ClusteredFit]) -> None:
    """Store both methods' models for the later chapters."""
    chosen = []
    for kind, fit in published.items():
        parts = [fit.coefficients.assign(method=PUBLISHED)]
        if kind in recommended:
            rows = recommended[kind].coefficients
            parts.append(rows.assign(method=RECOMMENDED, t=rows["estimate"] / rows["se"]))
        page.store(
            f"{SINGULAR[kind]}_coefficients", pd.concat(parts)[["method", "term", "estimate", "se", "t", "p"]]
        )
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
    chosen += [
        (RECOMMENDED, kind, "log", joined(fit.model.terms), len(fit.years), np.nan, np.nan)
        for kind, fit in recommended.items()
    ]
    columns = ["method", "kind", "response", "terms", "n", "r2", "response_sd"]
    page.store("chosen_models", pd.DataFrame(chosen, columns=columns))


def checks(
    page: Page,
    cells: Mapping[Kind, pd.DataFrame],
    samples: Mapping[Kind, Sample],
    fits: Mapping[Kind, Fit],
    searches: Mapping[Kind, Search],
    diagnostics: Mapping[Kind, pd.DataFrame],
    held_out_errors: Mapping[Kind, pd.Series],
) -> None:
    """Whether the models use the data, meet their assumptions, and beat the basis."""
    made = []
    for kind, fit in fits.items():
        table, tests, dropped = capital(kind), diagnostics[kind]["p"], samples[kind].dropped["exposure"].sum()
        lost = dropped / cells[kind]["exposure"].sum()
        meaning = (
            f"The published model of {kind} leaves out {percent(lost)} of the exposure, which may bias it."
        )
        made.append(
            Check(
                "dropped_cells",
                f"{table}: share of exposure in dropped cells",
                lost,
                "at most",
                0.05,
                ".1%",
                meaning,
            )
        )
        rejected = int((tests < DIAGNOSTIC_LEVEL).sum())
        meaning = (
            f"The residuals of {kind} contradict {count(rejected, 'assumption')} of least squares, so the"
            " published standard errors cannot be relied on."
        )
        name = f"{table}: least-squares assumptions rejected"
        made.append(none_of("residual_tests", name, rejected if tests.notna().any() else np.nan, meaning))
        if _was_searched(fit, searches.get(kind)) and fit.r2 < 1 - 1e-9:
            gap = searches[kind].ranking.query("projectable")["bic"].iloc[0] - fit.bic
            name = f"{table}: the search's BIC against statsmodels', gap per cell"
            made.append(
                identity("bic_agrees", name, gap, len(fit.cells), f"The BIC search of {kind} is inaccurate.")
            )
    for kind, errors in held_out_errors.items():
        name = f"{capital(kind)}: recommended error on held-out years, over the basis's"
        meaning = f"On years held out, the recommended model of {kind} does worse than the demographic basis."
        made.append(
            Check("held_out", name, errors["recommended"] / errors["basis"], "at most", 1, ".2f", meaning)
        )
    page.checks(made)


def _was_searched(fit: Fit, search: Search | None) -> bool:
    return search is not None and search.best == (fit.model.response, fit.model.terms)


def answer(
    page: Page,
    samples: Mapping[Kind, Sample],
    fits: Mapping[Kind, Fit],
    searches: Mapping[Kind, Search],
    yearly_samples: Mapping[Kind, Sample],
    recommended: Mapping[Kind, ClusteredFit],
) -> None:
    """The terms that each method finds."""
    findings, figures, uses, links = [], dict[str, float](), [], []
    for kind, fit in fits.items():
        model, sample = fit.model, samples[kind]
        subject = (
            "The published search chooses" if _was_searched(fit, searches.get(kind)) else "The study pins"
        )
        sentence = (
            f"{subject} {RESPONSE_WORDS[model.response]} on {terms_words(model.terms, sample.terms)}"
            f" for {kind}"
        )
        for name, when in ((UNEMPLOYMENT, ""), (f"{UNEMPLOYMENT}_lag", " a year later")):
            if name in model.terms:
                change = moved(term_effect(model, name, sample).change, "more", "fewer")
                sentence += f": one point more unemployment goes with {change} {kind}{when}"
        findings.append(sentence + ".")
        figures |= {
            f"BIC of the {SINGULAR[kind]} model": fit.bic,
            f"R² of the {SINGULAR[kind]} model": fit.r2,
        }
    for kind, clustered in recommended.items():
        terms, known = clustered.model.terms, yearly_samples[kind].terms
        economic = [name for name in terms if name != TREND]
        uses.append(f"{terms_words(terms, known)} for {kind}")
        links.append(
            f"{capital(kind)}: "
            + (f"with {terms_words(economic, known)}." if economic else "no link is shown.")
        )
    if recommended:
        rows = pd.concat([fit.coefficients for fit in recommended.values()])
        p = rows["p"][~rows["term"].isin([INTERCEPT, TREND])]
        significant = (
            f", with {(p < SIGNIFICANCE).sum()} of {count(len(p), 'economic term')} significant at 5%"
        )
        findings.append(
            "Taking years and not cells as the evidence, the recommended method uses"
            f" {', and '.join(uses)}{significant * bool(len(p))}."
        )
    page.answer(findings, figures, {"Do claims move with the economy?": " ".join(links)} if links else {})

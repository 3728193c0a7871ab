"""Models and coefficients in plain words."""

from collections.abc import Sequence

import numpy as np

from incomerisk.experience._economy import UNEMPLOYMENT
from incomerisk.regression import Model, Sample
from incomerisk.regression._terms import TREND, YEAR_EFFECTS, Term
from incomerisk.report._text import listed, literal, moved, number

RESPONSE_WORDS = {"log": "log(A/E)", "ratio": "A/E"}
FAMILY_WORDS = {"poisson": "Poisson", "negative_binomial": "negative binomial"}


def term_words(name: str, terms: dict[str, Term]) -> str:
    if name in (TREND, YEAR_EFFECTS):
        return "a trend" if name == TREND else "year effects"
    indicator = literal(terms[name].indicator)
    forms = {"level": indicator, "lag": f"last year's {indicator}", "change": f"the change in {indicator}"}
    return forms[terms[name].form]


def terms_words(names: Sequence[str], terms: dict[str, Term]) -> str:
    return listed(term_words(name, terms) for name in names) or "a constant alone"


def formula(names: Sequence[str]) -> str:
    return " + ".join(literal(name) for name in names) or "intercept only"


def _step(name: str, sample: Sample) -> tuple[float, str]:
    """A move of the term that a reader can picture, and its description."""
    if name == TREND:
        return 1.0, "With each year that passes"
    term = sample.terms[name]
    indicator = literal(term.indicator)
    if term.form == "change":
        return 0.01, f"When {indicator} grows by 1% of its value more over the year"
    subject = indicator if term.form == "level" else f"last year's {indicator}"
    if term.indicator == UNEMPLOYMENT:
        return 0.01, f"When {subject} is one percentage point higher"
    spread = float(sample.values[name].groupby(sample.cells["year"]).first().std())
    return spread, f"When {subject} is higher by {number(spread)}, one standard deviation over the years"


def effect(model: Model, name: str, sample: Sample) -> float:
    """The relative change in claims for the term's step; for a ratio model, from the mean A/E."""
    change = model.coefficients[name] * _step(name, sample)[0]
    mean = np.average(sample.response("ratio"), weights=sample.cells["weight"])
    return float(np.expm1(change) if model.response == "log" else change / mean)


def reading(model: Model, name: str, sample: Sample, kind: str) -> str:
    base = "" if model.response == "log" else ", measured from the mean A/E"
    change = effect(model, name, sample)
    return (
        f"{_step(name, sample)[1]}, {kind} are"
        f" {moved(change, decimals=1 if abs(change) >= 0.001 else 2)}{base}."
    )

"""The exhaustive BIC search of Schneider et al. (2025), section 3.1.

With weights w, n cells and k coefficients, a model's BIC on the scale of A/E is

    n log(2 pi RSS / n) + n - sum log w + k log n + J,

where J is the Jacobian 2 sum log(A/E) for the response ``log``, and zero for ``ratio``.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._names import TREND, YEAR_EFFECTS
from incomerisk._wording import joined
from incomerisk.regression._candidates import admissible_sets
from incomerisk.regression._least_squares import subset_rss
from incomerisk.regression._model import Fit
from incomerisk.regression._sample import Sample
from incomerisk.regression._terms import Response

RESPONSES: tuple[Response, ...] = ("log", "ratio")


@dataclass(frozen=True)
class Search:
    """Every admissible model, ranked."""

    ranking: pd.DataFrame
    """Best first: response, terms, n, bic, parameters, projectable, and ``term_list``."""
    skipped: int
    """Candidates that are rank-deficient or leave no residual degree of freedom."""
    threshold: float

    @property
    def best(self) -> tuple[Response, tuple[str, ...]]:
        """The response and terms of the best model that can be projected."""
        first = self.ranking[self.ranking["projectable"]].iloc[0]
        return first["response"], first["term_list"]


def search_models(sample: Sample, *, threshold: float = 0.4) -> Search:
    """Rank every admissible model of A/E by BIC.

    ``search_models(regression_sample(cells, economy)).best`` gives the response and terms for
    :func:`fit_model`. A gap in BIC below 2 is weak evidence between two models.

    The BIC is equation (2.2).
    """
    economic = admissible_sets(sample, threshold)
    plain = [*economic, *((*terms, TREND) for terms in economic)]
    place = {name: index for index, name in enumerate(sample.values.columns)}
    subsets = [[place[name] for name in terms] for terms in plain]
    responses = np.column_stack([sample.response(response) for response in RESPONSES])
    values, weights = sample.values.to_numpy(float), sample.cells["weight"].to_numpy(float)
    year_codes, years = pd.factorize(sample.cells["year"])
    rss = np.vstack(
        [
            subset_rss(values, responses, weights, np.zeros_like(year_codes), subsets),
            subset_rss(values, responses, weights, year_codes, subsets[: len(economic)]),
        ]
    )
    if rss[0, 1] <= 1e-24 * weights.sum():
        raise InputError(
            "A/E is the same in every cell, so there is nothing to regress. It takes several years."
        )
    sets = [*plain, *((*terms, YEAR_EFFECTS) for terms in economic)]
    n = len(weights)
    k = np.array([len(terms) + 1 for terms in plain] + [len(terms) + len(years) for terms in economic])
    # A perfect fit has a BIC of minus infinity; the floor keeps it first, and finite.
    fit = n * np.log(2 * np.pi * np.maximum(rss, 1e-26) / n) + n - np.log(weights).sum()
    bic = fit + (k * np.log(n))[:, None] + np.array([2 * responses[:, 0].sum(), 0.0])
    bic[k >= n] = np.nan
    flat = bic.ravel()
    order = np.argsort(flat, kind="stable")[: int(np.isfinite(flat).sum())]
    rows, columns = np.divmod(order, len(RESPONSES))
    labels = np.array([joined(terms) for terms in sets], object)
    ranking = pd.DataFrame(
        {
            "response": np.array(RESPONSES, object)[columns],
            "terms": labels[rows],
            "n": n,
            "bic": flat[order],
            "parameters": k[rows],
            "projectable": rows < len(plain),
            "term_list": [sets[row] for row in rows],
        }
    )
    return Search(ranking, flat.size - len(order), threshold)


def model_ranking(fit: Fit, search: Search | None = None) -> pd.DataFrame:
    """The search's ranking with ``rank``, ``chosen`` and ``gap``, a model's BIC less that of ``fit``'s row.

    A model that no search ranked stands alone.
    """
    model = fit.model
    if search is not None:
        ranking = search.ranking
        same = np.array([set(terms) == set(model.terms) for terms in ranking["term_list"]])
        chosen = same & (ranking["response"] == model.response)
    if search is None or not chosen.any():
        row = (model.response, joined(model.terms), len(fit.cells), fit.bic, True, model.terms)
        ranking = pd.DataFrame([row], columns=["response", "terms", "n", "bic", "projectable", "term_list"])
        chosen = ranking["projectable"]
    return ranking.assign(
        rank=ranking.index + 1, chosen=chosen, gap=ranking["bic"] - ranking["bic"][chosen].iloc[0]
    )

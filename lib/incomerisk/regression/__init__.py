"""Models of A/E on economic indicators: candidates, search, fits and diagnostics."""

from incomerisk.regression._by_year import (
    FEWEST_YEARS,
    ClusteredFit,
    YearSearch,
    as_known,
    cell_dispersion,
    fit_clustered,
    yearly_sample,
    yearly_totals,
)
from incomerisk.regression._candidates import correlations
from incomerisk.regression._choice import Choice, held_out_errors, held_out_years
from incomerisk.regression._counts import CountFit, best_count_models, fit_count_model, rank_count_models
from incomerisk.regression._diagnostics import diagnose
from incomerisk.regression._effects import Effect, term_effect
from incomerisk.regression._model import Fit, Model, fit_model
from incomerisk.regression._sample import Sample, regression_sample
from incomerisk.regression._search import Search, model_ranking, search_models
from incomerisk.regression._terms import Term, check_terms, economic_terms, term_values

__all__ = [
    "FEWEST_YEARS",
    "Choice",
    "ClusteredFit",
    "CountFit",
    "Effect",
    "Fit",
    "Model",
    "Sample",
    "Search",
    "Term",
    "YearSearch",
    "as_known",
    "best_count_models",
    "cell_dispersion",
    "check_terms",
    "correlations",
    "diagnose",
    "economic_terms",
    "fit_clustered",
    "fit_count_model",
    "fit_model",
    "held_out_errors",
    "held_out_years",
    "model_ranking",
    "rank_count_models",
    "regression_sample",
    "search_models",
    "term_effect",
    "term_values",
    "yearly_sample",
    "yearly_totals",
]

"""Models of A/E on economic indicators: candidates, search, fits and diagnostics."""

from incomerisk.regression._counts import CountFit, fit_count_model, rank_count_models
from incomerisk.regression._diagnostics import diagnose
from incomerisk.regression._model import Fit, Model, fit_model
from incomerisk.regression._sample import Sample, regression_sample
from incomerisk.regression._search import Search, search_models

__all__ = [
    "CountFit",
    "Fit",
    "Model",
    "Sample",
    "Search",
    "diagnose",
    "fit_count_model",
    "fit_model",
    "rank_count_models",
    "regression_sample",
    "search_models",
]

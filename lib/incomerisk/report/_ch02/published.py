"""The published analysis of one table of cells."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from incomerisk._errors import InputError
from incomerisk.experience import Economy
from incomerisk.regression import (
    CountFit,
    Fit,
    Sample,
    Search,
    diagnose,
    fit_count_model,
    fit_model,
    rank_count_models,
    regression_sample,
    search_models,
)
from incomerisk.regression._terms import economic_terms, joined
from incomerisk.study._hedging_settings import PinnedModel, Regression


@dataclass(frozen=True)
class Published:
    kind: str
    cells: pd.DataFrame
    economy: Economy
    settings: Regression

    @property
    def pinned(self) -> PinnedModel | None:
        pinned: PinnedModel | None = getattr(self.settings, self.kind)
        return pinned

    def _sample(self, *, keep_zeros: bool) -> Sample:
        terms = (
            self.pinned.terms if self.pinned else list(economic_terms(self.economy, self.settings.indicators))
        )
        try:
            return regression_sample(self.cells, self.economy, terms=terms, keep_zeros=keep_zeros)
        except InputError as error:
            raise InputError(f"{self.kind}: {error}") from None

    @cached_property
    def sample(self) -> Sample:
        return self._sample(keep_zeros=self.pinned is not None and self.pinned.response == "ratio")

    @cached_property
    def count_sample(self) -> Sample:
        return self._sample(keep_zeros=True)

    @cached_property
    def search(self) -> Search | None:
        return (
            None if self.pinned else search_models(self.sample, threshold=self.settings.correlation_threshold)
        )

    @cached_property
    def fit(self) -> Fit:
        if self.pinned:
            return fit_model(self.sample, self.pinned.response, self.pinned.terms)
        assert self.search is not None
        return fit_model(self.sample, *self.search.best)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """With ``chosen``, and ``gap``, the BIC less the chosen model's."""
        model = self.fit.model
        if self.search:
            ranking = self.search.ranking
        else:
            row = (
                model.response,
                joined(model.terms),
                len(self.sample.cells),
                self.fit.bic,
                True,
                model.terms,
            )
            ranking = pd.DataFrame(
                [row], columns=["response", "terms", "n", "bic", "projectable", "term_list"]
            )
        chosen = int(ranking["projectable"].argmax())
        return ranking.assign(
            rank=ranking.index + 1,
            chosen=ranking.index == chosen,
            gap=ranking["bic"] - ranking["bic"][chosen],
        )

    @cached_property
    def count_ranking(self) -> pd.DataFrame:
        sets = [self.pinned.terms] if self.pinned else None
        return rank_count_models(self.count_sample, threshold=self.settings.correlation_threshold, sets=sets)

    @cached_property
    def count_fits(self) -> list[CountFit]:
        """The best model of each family, the better first."""
        best = self.count_ranking.drop_duplicates("family")
        return [
            fit_count_model(self.count_sample, *pair)
            for pair in zip(best["family"], best["term_list"], strict=True)
        ]

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        return diagnose(self.fit)

"""Each method's way from cells to a model, so that it can be repeated on what was known at any date."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from incomerisk._errors import InputError, TooLittleData
from incomerisk.experience import Economy
from incomerisk.regression._by_year import (
    FEWEST_YEARS,
    ClusteredFit,
    YearSearch,
    as_known,
    fit_clustered,
    national,
    yearly_sample,
    yearly_totals,
)
from incomerisk.regression._model import Model, require_estimable
from incomerisk.regression._sample import Sample, regression_sample
from incomerisk.regression._search import search_models
from incomerisk.regression._terms import Response, economic_terms


@dataclass(frozen=True)
class Choice:
    """Pinned ``terms``, or a search among ``indicators``."""

    terms: Sequence[str] | None = None
    response: Response = "log"
    indicators: Sequence[str] | None = None
    threshold: float = 0.4

    @property
    def pinned(self) -> bool:
        """Whether the terms are given, so that no search is made."""
        return self.terms is not None

    @property
    def keeps_zeros(self) -> bool:
        """Whether the published fit can use cells without claims, as a pinned ratio model can."""
        return self.pinned and self.response == "ratio"

    def candidates(self, economy: Economy) -> Sequence[str]:
        """The terms on offer."""
        return list(economic_terms(economy, self.indicators)) if self.terms is None else self.terms

    def recommended(self, cells: pd.DataFrame, economy: Economy) -> ClusteredFit:
        """Choose and fit the recommended model."""
        sample = yearly_sample(cells, economy, self.candidates(economy))
        return fit_clustered(
            sample, YearSearch(sample, self.threshold).best if self.terms is None else self.terms
        )

    def rivals(self, cells: pd.DataFrame, economy: Economy, count: int) -> list[ClusteredFit]:
        """``count`` equally likely models: each appears in proportion to how well the years support it."""
        if self.terms is not None:
            return [self.recommended(cells, economy)] * count
        search = YearSearch(yearly_sample(cells, economy, self.candidates(economy)), self.threshold)
        chosen = fit_clustered(search.sample, search.best)
        places = np.searchsorted(search.support().cumsum(), (np.arange(count) + 0.5) / count).tolist()
        fits = {}
        for place in set(places):
            with suppress(TooLittleData):
                fits[place] = fit_clustered(search.sample, search.sets[place])
        return [fits.get(place, chosen) for place in places]

    def _published_sample(self, cells: pd.DataFrame, economy: Economy) -> Sample:
        return regression_sample(cells, economy, terms=self.candidates(economy), keep_zeros=self.keeps_zeros)

    def published(self, cells: pd.DataFrame, economy: Economy) -> Model:
        """The coefficients of ``fit_model`` without its statistics, which a walk through the years
        does not need.
        """
        sample = self._published_sample(cells, economy)
        response, terms = (
            search_models(sample, threshold=self.threshold).best
            if self.terms is None
            else (self.response, self.terms)
        )
        require_estimable(sample, terms)
        design, root = sample.design(terms), np.sqrt(sample.cells["weight"].to_numpy(float))
        scale = design.abs().max().to_numpy()
        slopes = (
            np.linalg.lstsq(design.to_numpy() / scale * root[:, None], sample.response(response) * root)[0]
            / scale
        )
        return Model(response, dict(zip(design.columns, slopes.tolist(), strict=True)))


def held_out_years(cells: pd.DataFrame, economy: Economy, choice: Choice) -> pd.DataFrame:
    """Each year's A/E, and what each method makes of it from the earlier years' claims and the year's own
    indicators.

    A year that either method cannot forecast is skipped, so that they are compared on the same years.
    """
    rows = []
    for year in sorted(set(cells["year"]))[FEWEST_YEARS:]:
        known = as_known(cells, year - 1)
        past, held = known[known["year"] < year], known[(known["year"] == year) & (known["expected"] > 0)]
        try:
            published = choice.published(past, economy).ratio(held, economy)
            recommended = choice.recommended(past, economy).model.ratio(held, national(economy))
        except InputError:
            continue
        if len(held):
            total = yearly_totals(held).iloc[0]
            rows.append(
                (
                    year,
                    total["actual"] / total["expected"],
                    1.0,
                    np.average(published, weights=held["expected"]),
                    recommended[0],
                )
            )
    return pd.DataFrame(rows, columns=["year", "actual", "basis", "published", "recommended"])


def held_out_errors(forecasts: pd.DataFrame) -> pd.Series:
    """The root mean square error in A/E of each forecast in a table of :func:`held_out_years`."""
    misses = forecasts[["basis", "published", "recommended"]].sub(forecasts["actual"], axis=0)
    return pd.Series(np.sqrt((misses**2).mean()))

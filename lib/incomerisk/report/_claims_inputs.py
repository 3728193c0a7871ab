"""What chapters 02 to 05 read from the study and from the chapters before them."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from incomerisk._cached import cached_property
from incomerisk._errors import InputError, TooLittleData
from incomerisk.experience import Economy, yearly_returns
from incomerisk.experience._economy import CASH, coverage
from incomerisk.hedging import Book, Decision, Flow, Markets, average_year, decide, group_shifts
from incomerisk.hedging._hedge import Kind, tracked_indicators
from incomerisk.regression import Model
from incomerisk.regression._choice import Choice
from incomerisk.regression._terms import term_values
from incomerisk.report._chapter import Chapter
from incomerisk.report._inputs import SINGULAR, assets_of, economy_of

PUBLISHED, RECOMMENDED = "published", "recommended"


def read_models(chapter: Chapter, method: str) -> dict[Kind, Model]:
    """The models that chapter 02 chose."""
    chosen, models = chapter.read("02", "chosen_models").set_index(["method", "kind"])["response"], {}
    for kind in (kind for kind in SINGULAR if (method, kind) in chosen):
        rows = chapter.read("02", f"{SINGULAR[kind]}_coefficients")
        rows = rows[rows["method"] == method]
        models[kind] = Model(chosen[method, kind], dict(zip(rows["term"], rows["estimate"], strict=True)))
    return models


class ClaimsChapter(Chapter):
    """A chapter that starts from chapter 01's cells."""

    @cached_property
    def cells(self) -> dict[Kind, pd.DataFrame]:
        names = {kind: f"{singular}_cells" for kind, singular in SINGULAR.items()}
        return {kind: self.read("01", name) for kind, name in names.items() if self.has("01", name)}

    @cached_property
    def economy(self) -> Economy:
        return economy_of(self.study, list(self.cells.values()))

    @cached_property
    def last_claim_year(self) -> int:
        return max(int(cells["year"].max()) for cells in self.cells.values())

    @cached_property
    def book(self) -> Book:
        regression, choices = self.settings.regression, {}
        for kind in self.cells:
            pinned = getattr(regression, kind)
            search = Choice(indicators=regression.indicators, threshold=regression.correlation_threshold)
            choices[kind] = Choice(pinned.terms, pinned.response) if pinned else search
        return Book(self.cells, choices, self.settings.simulation.cost_per_claim)


class HedgingChapter(ClaimsChapter):
    """A chapter that also has returns and chapter 02's models."""

    @cached_property
    def flows(self) -> list[Flow]:
        return [
            Flow(kind, model, average_year(self.cells[kind]))
            for kind, model in read_models(self, PUBLISHED).items()
        ]

    @cached_property
    def tracked(self) -> list[str]:
        return tracked_indicators([flow.model for flow in self.flows], self.economy)

    @cached_property
    def returns(self) -> pd.DataFrame:
        return yearly_returns(self.study.tables["returns"])[assets_of(self.study)]

    @cached_property
    def markets(self) -> Markets:
        indicators, returns = self.study.tables["indicators"], self.study.tables["returns"]
        return Markets(indicators, returns.filter(["date", *assets_of(self.study), CASH]))

    @cached_property
    def today(self) -> Markets:
        """The markets up to the last year that has every return, and the most indicators complete."""
        counts = coverage(self.markets.indicators)
        complete = (counts["found"] >= counts["due"]).groupby(counts["year"]).sum()
        recent = complete[complete.index.isin(self.returns.dropna().index)].iloc[-2:]
        if recent.empty:
            raise InputError("No year has both indicators and a full year of every asset's returns.")
        return self.markets.until(int(recent.index[recent == recent.max()].max()))

    @cached_property
    def decisions(self) -> dict[int, Decision]:
        """The recommended hedge in each simulation year that has one, for the published method's
        average portfolio.
        """
        volumes, decisions = {flow.kind: float(flow.expected.sum()) for flow in self.flows}, {}
        for year in self.simulation_years:
            with suppress(TooLittleData):
                decisions[year] = replace(
                    decide(self.book, self.markets, year, self.settings.hedge), volumes=volumes
                )
        return decisions

    @cached_property
    def shifts(self) -> pd.DataFrame:
        return group_shifts(pd.concat(self.cells.values()), self.economy)

    @cached_property
    def path(self) -> Economy:
        """The economy of the published simulation: as observed, or under the study's scenario."""
        return self.economy.with_years(self.settings.simulation.scenario, self.shifts)

    @cached_property
    def simulation_years(self) -> list[int]:
        simulation = self.settings.simulation
        if simulation.years:
            return list(range(simulation.years[0], simulation.years[1] + 1))
        if simulation.scenario:
            return sorted(simulation.scenario)
        years = [int(year) for year in self.path.yearly.index if self._can_simulate(int(year))]
        priced = [year for year in years if year in self.returns.dropna().index] or years
        if not priced:
            raise InputError("No year has every indicator that the models need. Give a simulation.scenario.")
        return [year for year in priced if year > self.last_claim_year][:5] or priced[-5:]

    def _can_simulate(self, year: int) -> bool:
        values = [term_values(flow.cells(year), self.path, flow.model.terms) for flow in self.flows]
        moves = [self.path.moves(name)[year] for name in self.tracked]
        return not any(frame.isna().to_numpy().any() for frame in values) and not pd.isna(moves).any()

    @cached_property
    def betas(self) -> dict[str, pd.Series]:
        """Chapter 03's published portfolios."""
        rows = self.read("03", "tracking_weights")
        rows = rows[rows["method"] == PUBLISHED]
        return {
            str(name): part.set_index("asset")["beta"] for name, part in rows.groupby("indicator", sort=False)
        }

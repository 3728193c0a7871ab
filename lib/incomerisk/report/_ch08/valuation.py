"""Chapter 08's portfolio, and its capital under each regime, treatment and set of shocks."""

import itertools

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._cached import cached_property
from incomerisk.mppi import Basis, UnemploymentBasis, own_basis
from incomerisk.mppi._provisions import COVERS
from incomerisk.mppi._records import cover_end
from incomerisk.report._portfolio_inputs import PortfolioChapter
from incomerisk.solvency import REGIMES, Capital, Underwriting, capital
from incomerisk.solvency._capital import TREATMENTS
from incomerisk.solvency._law import RegimeName, eu_regime_on
from incomerisk.solvency._underwriting import DisabilityShocks


class Valuation(PortfolioChapter):
    @cached_property
    def bases(self) -> tuple[Basis, UnemploymentBasis]:
        bands = self.read("07", "unemployment_basis")
        rates = zip(bands["probability"], bands["months"], strict=True)
        return own_basis(self.read("07", "basis")), UnemploymentBasis.by_band(
            dict(zip(bands["age_group"], rates, strict=True))
        )

    @property
    def regime(self) -> RegimeName:
        return self.settings.capital.regime or eu_regime_on(self.valuation_date)

    @cached_property
    def book(self) -> Underwriting:
        portfolio, today, stated = (
            self.gather(),
            calendar.day_number(self.valuation_date) + 1,
            self.settings.capital.last_year_premium,
        )
        since = np.maximum(calendar.day_numbers(self.policies["start_date"]), calendar.add_months(today, -12))
        until = np.minimum(
            cover_end(
                calendar.day_numbers(self.policies["birth_date"]), self.policies["end_date"], self.tariff
            ),
            today,
        )
        earned = portfolio.premiums * np.maximum(calendar.whole_months(since, until), 0)
        if stated is not None and portfolio.premiums.any():
            weights = earned if earned.any() else portfolio.premiums
            earned = stated * weights / weights.sum()
        last = {
            COVERS[0]: float(earned @ (1 - portfolio.jobless_share)),
            COVERS[1]: float(earned @ portfolio.jobless_share),
        }
        if stated is not None and not portfolio.premiums.any():
            last[COVERS[0]] = stated
        return Underwriting(portfolio, self.tariff, last, self.settings.capital.revisable_benefits)

    @cached_property
    def own_shocks(self) -> dict[str, pd.DataFrame]:
        tables = {
            risk: self.read("06", f"{risk}_shocks")
            for risk in ("incidence", "recovery")
            if self.has("06", f"{risk}_shocks")
        }
        return {
            risk: table[table["process_model"] == self.settings.shocks.process_model]
            for risk, table in tables.items()
        }

    @cached_property
    def specific_shocks(self) -> DisabilityShocks:
        return DisabilityShocks.specific(
            self.tariff.basis, self.own_shocks.get("incidence"), self.own_shocks.get("recovery")
        )

    @cached_property
    def results(self) -> dict[tuple[str, str, str], Capital]:
        losses: dict[str, float | None] = {"standard": None}
        if self.own_shocks:
            losses["specific"] = self.book.disability_loss(self.specific_shocks)
        return {
            (regime, treatment, shocks): capital(self.book, regime, treatment, disability_loss=loss)
            for regime, treatment, (shocks, loss) in itertools.product(REGIMES, TREATMENTS, losses.items())
        }

    @cached_property
    def by_treatment(self) -> dict[str, Capital]:
        return {treatment: capital(self.book, self.regime, treatment) for treatment in TREATMENTS}

    @property
    def headline(self) -> dict[str, float]:
        return self.by_treatment[self.settings.capital.treatment].items

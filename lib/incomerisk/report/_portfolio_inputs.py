"""What chapters 07 and 08 read from the study: the tariff, and the policies and claims that it can value."""

from abc import abstractmethod
from datetime import date
from functools import cached_property

import pandas as pd

from incomerisk.mppi import Basis, Conditions, Curve, Tariff, UnemploymentBasis
from incomerisk.mppi._portfolio import Portfolio, no_claims, no_policies, portfolio_at
from incomerisk.mppi._premium import LifePremiums
from incomerisk.mppi._provisions import claim_faults
from incomerisk.mppi._records import Faults, policy_faults, refuse
from incomerisk.report._chapter import Chapter
from incomerisk.report._text import level
from incomerisk.study import Study
from incomerisk.study._study import EXCLUDED_COLUMNS


def valuation_date_of(study: Study) -> date:
    """As set, or else the end of the month of the latest onset or start."""
    if study.settings.valuation_date:
        return study.settings.valuation_date
    columns = (("open_claims", "onset_date"), ("policies", "start_date"))
    latest = max(study.tables[table][column].max() for table, column in columns if table in study.tables)
    month_end: pd.Timestamp = pd.Timestamp(latest) + pd.offsets.MonthEnd(0)
    return month_end.date()


class PortfolioChapter(Chapter):
    @property
    @abstractmethod
    def bases(self) -> tuple[Basis, UnemploymentBasis]: ...

    @cached_property
    def valuation_date(self) -> date:
        return valuation_date_of(self.study)

    @property
    def interest_words(self) -> str:
        return (
            "the study's yield curve"
            if "yield_curve" in self.study.tables
            else f"{level(self.settings.mppi.interest)} interest"
        )

    @cached_property
    def tariff(self) -> Tariff:
        mppi, tables = self.settings.mppi, self.study.tables
        curve = (
            Curve.from_table(tables["yield_curve"]) if "yield_curve" in tables else Curve.flat(mppi.interest)
        )
        conditions = Conditions(**{name: getattr(mppi, name) for name in Conditions.model_fields})
        return Tariff(self.bases[0], curve, self.bases[1], conditions, mppi.loadings)

    def _screen(self, name: str, table: pd.DataFrame, faults: Faults) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows that can be valued, and a line for each that cannot."""
        file = next((source.file for source in self.study.sources if source.table == name), name)
        if self.settings.on_invalid_rows == "stop":
            refuse(
                table,
                faults,
                file,
                "Correct the rows, or set on_invalid_rows: exclude to leave them out and list them.",
            )
        lines = [
            (name, file, row, column, str(table[column][row]) if column in table else "", reason)
            for column, reason, rows in faults
            for row in table.index[rows]
        ]
        if lines and name == "policies":
            wrong = table.index.isin([line[2] for line in lines])
            partners = table["policy_id"][table["policy_id"].isin(table["policy_id"][wrong]) & ~wrong]
            lines += [
                (name, file, row, "policy_id", own, "the policy's other life cannot be valued")
                for row, own in partners.items()
            ]
        excluded = pd.DataFrame(lines, columns=list(EXCLUDED_COLUMNS))
        return table.drop(index=excluded["row"].unique()) if lines else table, excluded

    @cached_property
    def _screened(self) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
        policies, claims = (
            self.study.tables.get("policies", no_policies()),
            self.study.tables.get("open_claims", no_claims()),
        )
        return {
            "policies": self._screen("policies", policies, policy_faults(policies, self.tariff)),
            "open_claims": self._screen(
                "open_claims", claims, claim_faults(claims, self.valuation_date, self.tariff)
            ),
        }

    @property
    def policies(self) -> pd.DataFrame:
        return self._screened["policies"][0]

    @property
    def open_claims(self) -> pd.DataFrame:
        return self._screened["open_claims"][0]

    @property
    def unvalued(self) -> pd.DataFrame:
        return pd.concat([excluded for _, excluded in self._screened.values()], ignore_index=True)

    def gather(self, priced: LifePremiums | None = None) -> Portfolio:
        mppi = self.settings.mppi
        return portfolio_at(
            self.valuation_date,
            self.tariff,
            policies=self.policies,
            open_claims=self.open_claims,
            lapse_rate=mppi.lapse_rate,
            boundary_months=mppi.contract_boundary_months,
            premium_per=mppi.premium_per,
            priced=priced,
        )

"""The rows on which models are fitted and compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._names import INTERCEPT, TREND, YEAR_EFFECTS
from incomerisk._types import Floats
from incomerisk._wording import named
from incomerisk.experience import Economy
from incomerisk.regression._terms import Response, Term, economic_terms, term_values

NO_CLAIMS = "no claims, so log(A/E) is undefined"


@dataclass(frozen=True)
class Sample:
    """Cells that have every term. BICs compare only within one sample."""

    cells: pd.DataFrame
    """With ``weight``, the cell's share of its year's exposure."""
    values: pd.DataFrame
    """The value of each term in each cell, the trend included."""
    terms: dict[str, Term]
    dropped: pd.DataFrame
    """Cells left out, each with its ``reason``."""

    def response(self, response: Response) -> Floats:
        ratio: Floats = (self.cells["actual"] / self.cells["expected"]).to_numpy(float)
        if response == "log" and (ratio <= 0).any():
            raise InputError("A log model cannot use cells without claims. Use the response ratio.")
        return np.log(ratio) if response == "log" else ratio

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        return dict(zip(self.values.columns, self.values.to_numpy(float).T, strict=True))

    def matrix(self, terms: Sequence[str]) -> Floats:
        """``design`` as an array, for terms without year effects."""
        return np.column_stack([np.ones(len(self.cells)), *(self._columns[name] for name in terms)])

    def design(self, terms: Sequence[str]) -> pd.DataFrame:
        design = self.values[[name for name in terms if name != YEAR_EFFECTS]].copy()
        design.insert(0, INTERCEPT, 1.0)
        if YEAR_EFFECTS in terms:
            effects = pd.get_dummies(
                self.cells["year"], prefix="year", prefix_sep=" ", drop_first=True, dtype=float
            )
            design = pd.concat([design, effects], axis=1)
        return design


def regression_sample(
    cells: pd.DataFrame,
    economy: Economy,
    *,
    terms: Sequence[str] | None = None,
    keep_zeros: bool = False,
    name: str = "",
) -> Sample:
    """Join cells to the economy, and set aside those that some candidate could not use.

    ``terms`` defaults to every form of every indicator. Cells without claims have no log(A/E), and stay
    only with ``keep_zeros``, as the ratio and count models allow.

    The weights are those of equation (2.1). ``name`` is what an error calls the table.
    """
    known = economic_terms(economy)
    wanted = known if terms is None else {term: known[term] for term in terms if term in known}
    cells = cells.reset_index(drop=True)
    values = term_values(cells, economy, [*wanted, TREND])
    causes = {
        "no exposure": cells["exposure"].to_numpy() <= 0,
        "no expected claims": cells["expected"].to_numpy() <= 0,
        NO_CLAIMS: (cells["actual"].to_numpy() <= 0) & (not keep_zeros),
    } | {
        f"no value of {term}": missing
        for term, missing in zip(wanted, np.isnan(values.to_numpy()).T, strict=False)
    }
    reason = np.select(list(causes.values()), list(causes), "")
    used = reason == ""
    if used.sum() < 3:
        counts = "; ".join(
            f"{count} with {cause}" for cause, count in pd.Series(reason[~used]).value_counts().items()
        )
        problem = (
            f"Only {used.sum()} of {len(cells)} cells can enter the regression ({counts or 'it needs 3'}). "
            "Extend the data, or name the indicators that cover the claim years in regression.indicators."
        )
        raise InputError(named(name, problem))
    exposure, year = cells["exposure"].to_numpy(float), np.unique(cells["year"], return_inverse=True)[1]
    weight = exposure[used] / np.bincount(year, exposure)[year[used]]
    return Sample(
        cells[used].reset_index(drop=True).assign(weight=weight),
        values[used].reset_index(drop=True),
        wanted,
        cells[~used].reset_index(drop=True).assign(reason=reason[~used]),
    )

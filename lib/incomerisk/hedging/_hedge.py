"""The published hedge, for any pair of models.

The excess loss is ``H = c[(A_I - E_I) - (A_R - E_R)]``. With exp(y) replaced by 1 + y, and each group's
unemployment by the overall rate plus a shift, every term is linear in its indicator's move x:

    term                  known at t-1                    slope on x
    name                  v[t-1]                          v[t-1]
    name_lag              v[t-1]                          0
    name_change           0                               1
    unemployment          u[t-1] + shift                  u[t-1]
    unemployment_lag      the group's own last rate       0
    unemployment_change   0                               u[t-1] / (u[t-1] + shift)

Summed over the cells, ``H = C + sum(a x)``. For a series that is not positive, x is the plain change
and the slope of its level is 1.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from incomerisk._ages import sort_by_age
from incomerisk._errors import InputError
from incomerisk._names import GROUP, INTERCEPT, TREND, UNEMPLOYMENT, Kind
from incomerisk._types import Floats
from incomerisk.experience import Economy
from incomerisk.regression import Model, Term, economic_terms

SIGNS: dict[Kind, float] = {"inceptions": 1.0, "recoveries": -1.0}


@dataclass(frozen=True)
class Flow:
    """Inceptions, which add to the loss, or recoveries, which take from it."""

    kind: Kind
    model: Model
    groups: pd.DataFrame
    """sex, age_group and the ``expected`` count of a year."""

    @property
    def sign(self) -> float:
        return SIGNS[self.kind]

    @property
    def expected(self) -> Floats:
        return self.groups["expected"].to_numpy(float)

    def cells(self, year: int) -> pd.DataFrame:
        return self.groups.assign(year=year)


@dataclass(frozen=True)
class Hedge:
    """``H = constant + sum(sensitivity[name] * move of name)`` for one year.

    Its cash is equation (4.4), and its value at the year-end equation (4.5).
    """

    year: int
    constant: float
    sensitivity: dict[str, float]

    def value(self, moves: Mapping[str, float]) -> float:
        """The linearised excess loss, given each indicator's move."""
        return self.constant + sum(slope * moves[name] for name, slope in self.sensitivity.items())

    def positions(self, scales: Mapping[str, float]) -> dict[str, float]:
        """The amount invested in each tracking portfolio, given its lambda."""
        return {name: slope * scales[name] for name, slope in self.sensitivity.items()}

    def cash(self, scales: Mapping[str, float]) -> float:
        """What is left of the constant once the positions are paid for."""
        return self.constant - sum(self.positions(scales).values())


def average_year(cells: pd.DataFrame) -> pd.DataFrame:
    """Each group's mean exposure, and that times its mean expected rate (the paper's Appendix C)."""
    rate = cells["expected"] / cells["exposure"].where(cells["exposure"] > 0)
    means = cells.assign(rate=rate).groupby(GROUP)[["exposure", "rate"]].mean().dropna().reset_index()
    means["expected"] = means["exposure"] * means["rate"]
    return sort_by_age(means[means["expected"] > 0], ["sex"])


def group_shifts(cells: pd.DataFrame, economy: Economy) -> pd.DataFrame:
    """Each group's mean gap to the overall unemployment rate over the claim years, and the gap's spread.

    The shift is that of equation (4.2).
    """
    cells = cells[["year", *GROUP]].drop_duplicates()
    gap = np.zeros(len(cells))
    if economy.by_group is not None:
        gap = (
            economy.values(UNEMPLOYMENT, cells)
            - economy.yearly[UNEMPLOYMENT].reindex(cells["year"]).to_numpy()
        )
    gaps = cells.assign(gap=gap).groupby(GROUP)["gap"]
    return sort_by_age(
        pd.DataFrame({"shift": gaps.mean(), "rms_error": gaps.std(ddof=0)}).reset_index(), ["sex"]
    )


def tracked_indicators(models: Iterable[Model], economy: Economy) -> list[str]:
    """Unemployment, and every indicator that enters a model unlagged."""
    known = economic_terms(economy)
    used = {
        known[t].indicator for model in models for t in model.terms if t != TREND and known[t].form != "lag"
    }
    return [name for name in economy.names if name in used or name == UNEMPLOYMENT]


def _linear_parts(term: Term, cells: pd.DataFrame, economy: Economy, shift: Floats) -> tuple[Floats, Floats]:
    """The term's value if its indicator does not move, and its slope on the move."""
    zero = np.zeros(len(cells))
    if term.form == "lag":
        return term.values(cells, economy), zero
    last = economy.yearly[term.indicator].reindex(cells["year"] - 1).to_numpy(float)
    start = last + shift if term.indicator == UNEMPLOYMENT else last
    per_move = last if economy.is_positive(term.indicator) else zero + 1
    return (start, per_move) if term.form == "level" else (zero, per_move / start)


def linear_predictor(
    flow: Flow, economy: Economy, shifts: pd.DataFrame, year: int
) -> tuple[Floats, dict[str, Floats]]:
    """Each cell's fitted response, as a part known a year before and a slope on each move."""
    cells, known = flow.cells(year), economic_terms(economy)
    shift = cells.merge(shifts, on=GROUP, how="left")["shift"].to_numpy(float)
    coefficients = flow.model.coefficients
    fixed = np.full(len(cells), coefficients[INTERCEPT] + coefficients.get(TREND, 0.0) * year)
    slopes = {}
    for name in flow.model.terms:
        if name == TREND:
            continue
        start, slope = _linear_parts(known[name], cells, economy, shift)
        if not np.isfinite(start + slope).all():
            raise InputError(
                f"The hedge for {year} needs {known[name].indicator} in {year - 1}, which is missing."
            )
        fixed = fixed + coefficients[name] * start
        if known[name].form != "lag":
            slopes[known[name].indicator] = coefficients[name] * slope
    return fixed, slopes


def derive_hedge(
    flows: Sequence[Flow], economy: Economy, shifts: pd.DataFrame, year: int, *, cost: float = 1.0
) -> Hedge:
    """C and a for ``year``, from what is known at the end of the year before.

    ``hedge.positions({"unemployment": portfolio.scale})`` then gives the amounts to invest.

    The excess loss of equation (4.1) takes the linear form of equation (4.3).
    """
    constant, sensitivity = 0.0, dict[str, float]()
    for flow in flows:
        fixed, slopes = linear_predictor(flow, economy, shifts, year)
        amounts = cost * flow.sign * flow.expected
        constant += float(amounts @ (fixed if flow.model.response == "log" else fixed - 1))
        for name, slope in slopes.items():
            sensitivity[name] = sensitivity.get(name, 0.0) + float(amounts @ slope)
    return Hedge(year, constant, sensitivity)


def approximation_errors(
    flows: Sequence[Flow],
    economy: Economy,
    shifts: pd.DataFrame,
    years: Sequence[int],
    *,
    cost: float = 1.0,
    with_share: bool = False,
) -> pd.DataFrame:
    """By year: the models' exact H, the linearised H, and the two errors that make up the difference.

    ``with_share`` adds their sum as a ``share`` of the expected cost of the first flow.
    """
    rows = []
    for year in years:
        exact = without_exp = 0.0
        for flow in flows:
            amounts, cells = cost * flow.sign * flow.expected, flow.cells(year)
            predictor = flow.model.predictor(cells, economy)
            exact += float(amounts @ (flow.model.ratio(cells, economy) - 1))
            without_exp += float(amounts @ (predictor if flow.model.response == "log" else predictor - 1))
        hedge = derive_hedge(flows, economy, shifts, year, cost=cost)
        linear = hedge.value({name: economy.moves(name)[year] for name in hedge.sensitivity})
        rows.append((year, exact, without_exp - exact, linear - without_exp, linear))
    errors = pd.DataFrame(rows, columns=["year", "exact", "exp_error", "shift_error", "linearised"])
    if with_share:
        errors["share"] = (errors["linearised"] - errors["exact"]) / (cost * flows[0].expected.sum())
    return errors

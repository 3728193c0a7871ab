"""One path of unemployment, through both covers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from incomerisk._types import Floats
from incomerisk.experience import Economy
from incomerisk.experience._economy import UNEMPLOYMENT
from incomerisk.mppi import UnemploymentBasis
from incomerisk.regression import Model
from incomerisk.solvency._underwriting import Underwriting

HIGHEST_RATE = 0.5
"""The reverse stress looks no further than this unemployment rate."""


def co_movement(economy: Economy, name: str) -> float:
    """An indicator's yearly move per unit rise in unemployment, by least squares on the history."""
    pairs = pd.concat([economy.yearly[UNEMPLOYMENT].diff(), economy.moves(name)], axis=1).dropna().to_numpy()
    return (
        float(np.polyfit(pairs[:, 0], pairs[:, 1], 1)[0])
        if len(pairs) > 2 and np.ptp(pairs[:, 0]) > 0
        else 0.0
    )


def has_unemployment(model: Model) -> bool:
    return any(
        term in model.terms for term in (UNEMPLOYMENT, f"{UNEMPLOYMENT}_lag", f"{UNEMPLOYMENT}_change")
    )


@dataclass(frozen=True)
class Recession:
    """``rises`` are the unemployment rate's excess over today's, year by year. After them it is
    back at ``rate``.
    """

    book: Underwriting
    rises: Sequence[float]
    rate: float
    national_rates: Floats
    """By age, those that the unemployment basis is a multiple of. Each rises by the same number of points."""
    models: Mapping[str, Model] = field(default_factory=dict)
    """Of inceptions and recoveries, on the indicators of ``economy``."""
    economy: Economy | None = None
    _losses: dict[float, dict[str, float]] = field(default_factory=dict, init=False, repr=False)

    def _ratios(self, model: Model, rises: Floats) -> Floats:
        """Other indicators stay as they are, unless they are the model's only way to feel unemployment."""
        assert self.economy is not None
        history = self.economy.yearly.ffill()
        years = history.index[-1] + np.arange(len(rises) + 1)
        path, moved = {}, np.r_[0, rises]
        for name, today in history.iloc[-1].items():
            slope = 0.0 if has_unemployment(model) else co_movement(self.economy, str(name))
            path[name] = (
                today * np.exp(slope * moved)
                if self.economy.is_positive(str(name))
                else today + slope * moved
            )
        yearly = pd.DataFrame(path | {UNEMPLOYMENT: self.rate + moved}, years)
        return model.ratio(pd.DataFrame({"year": years[1:]}), Economy(yearly))

    def factors(self, scale: float = 1.0) -> pd.DataFrame:
        """What each force is multiplied by in each year. Lags reach one year past the path; the
        last row is normal again.
        """
        rises = scale * np.r_[self.rises, 0, 0]
        table = pd.DataFrame({"year": np.arange(1, len(rises) + 1), "rise": rises})
        for kind in ("inceptions", "recoveries"):
            table[kind] = 1.0
            if kind in self.models:
                stressed, calm = (self._ratios(self.models[kind], path) for path in (rises, 0 * rises))
                table[kind] = np.maximum(np.divide(stressed, calm, out=np.ones(len(calm)), where=calm > 0), 0)
        return table

    def losses(self, scale: float = 1.0) -> dict[str, float]:
        if scale not in self._losses:
            tariff, factors = self.book.tariff, self.factors(scale)

            def stressed(rates: Floats, column: str) -> Floats:
                # A/E is of events per year of exposure, so it scales the force and not the yearly
                # probability.
                return np.array(
                    [1 - (1 - rates[0]) ** factor if factor != 1 else rates[0] for factor in factors[column]]
                )

            basis = replace(
                tariff.basis,
                incidence=stressed(tariff.basis.incidence, "inceptions"),
                recovery=stressed(tariff.basis.recovery, "recoveries"),
            )
            probability = tariff.unemployment.probability * (
                1 + np.divide.outer(factors["rise"].to_numpy(), self.national_rates)
            )
            jobless = UnemploymentBasis(np.minimum(probability, 1), tariff.unemployment.months)
            self._losses[scale] = self.book.losses_on(replace(tariff, basis=basis, unemployment=jobless))
        return self._losses[scale]

    @property
    def covers_hit(self) -> list[str]:
        """Those whose value the path changes by more than rounding."""
        size = sum(table["outgo"].iloc[0] for table in self.book.volumes.values())
        return [cover for cover, loss in self.losses().items() if abs(loss) > 1e-9 * size]

    def rise_that_costs(self, amount: float) -> float:
        """The peak rise, on a path of this shape, whose loss is ``amount``; NaN if none up to
        ``HIGHEST_RATE`` is.
        """
        from scipy.optimize import brentq

        def shortfall(scale: float) -> float:
            return (sum(self.losses(scale).values()) if scale else 0.0) - amount

        peak = max(self.rises)
        low, high, most = 0.0, 1.0, (HIGHEST_RATE - self.rate) / peak
        if amount <= 0:
            return 0.0
        while shortfall(min(high, most)) < 0:
            if high >= most:
                return np.nan
            low, high = high, 3 * high
        return peak * float(brentq(shortfall, low, min(high, most), xtol=5e-5 / peak))

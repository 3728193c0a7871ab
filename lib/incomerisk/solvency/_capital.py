"""The underwriting SCR, the risk margin and the MCR.

Disability cover is health business, treated as not similar to life (``nslt``) or as similar to life
(``slt``).
Unemployment cover is non-life under both. For the risk margin, the premium and reserve charges and the
non-life
catastrophe charge are worked again on each future year's volumes. Every other charge runs off with a driver.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._types import Floats
from incomerisk.solvency._law import REGIMES, SLT_RISKS, Regime, RegimeName
from incomerisk.solvency._underwriting import DISABILITY, UNEMPLOYMENT, Underwriting

Treatment = Literal["nslt", "slt"]
TREATMENTS: tuple[Treatment, ...] = ("nslt", "slt")
"""The ways in which disability cover can be treated."""
TREE = {
    "nslt": ("nslt_premium_reserve", "nslt_lapse"),
    "slt": tuple(f"slt_{risk}" for risk in SLT_RISKS),
    "health": ("nslt", "slt", "health_catastrophe"),
    "non_life": ("non_life_premium_reserve", "non_life_catastrophe", "non_life_lapse"),
    "scr": ("health", "non_life"),
}
"""Each total and its parts, from the leaves up."""


class Branch(NamedTuple):
    node: str
    depth: int
    amount: float
    is_total: bool


@dataclass(frozen=True)
class Capital:
    """Provisions and capital under one regime and treatment."""

    items: dict[str, float]
    """The nodes of the SCR's tree, then the provisions, ``risk_margin``, and ``mcr`` with its corridor."""
    run_off: pd.DataFrame
    """The tree's nodes at the valuation date and each anniversary."""

    def tree(self, node: str = "scr", depth: int = 0) -> list[Branch]:
        """The SCR's nodes from the root down, each followed by its parts."""
        parts = [part for part in TREE.get(node, ()) if part in self.items]
        below = [branch for part in parts for branch in self.tree(part, depth + 1)]
        return [Branch(node, depth, self.items[node], node in TREE), *below]

    @property
    def diversification(self) -> float:
        """What the correlations take off the sum of the separate charges; it is negative."""
        return self.items["scr"] - sum(branch.amount for branch in self.tree() if not branch.is_total)


def aggregate(charges: Mapping[str, Floats], regime: Regime) -> Floats:
    square = sum(
        regime.correlation(first, second) * charges[first] * charges[second]
        for first in charges
        for second in charges
    )
    return np.sqrt(np.maximum(square, 0))


def premium_volume(volumes: pd.DataFrame) -> Floats:
    """The premium volume of equation (8.1), for each row of one cover's ``Underwriting.volumes``."""
    return np.asarray(
        np.maximum(volumes["next_premium"], volumes["last_premium"]) + volumes["later_premiums"]
    )


def premium_and_reserve(volumes: pd.DataFrame, cover: str, regime: Regime) -> Floats:
    premium = regime[f"{cover}_premium_sigma"] * premium_volume(volumes)
    reserve = regime[f"{cover}_reserve_sigma"] * volumes["claims"].to_numpy()
    return np.asarray(3 * np.sqrt(premium**2 + premium * reserve + reserve**2))


def _running_off(charge: float, driver: pd.Series) -> Floats:
    shape = driver.to_numpy() / driver.iloc[0] if driver.iloc[0] > 0 else driver.index == 0
    return np.asarray(charge * shape, float)


def _leaves(
    book: Underwriting, regime: Regime, treatment: Treatment, disability_loss: float | None
) -> dict[str, Floats]:
    health, jobless = book.volumes[DISABILITY], book.volumes[UNEMPLOYMENT]
    premiums = health["next_premium"] + health["later_premiums"]
    if treatment == "nslt":
        own = {
            "nslt_premium_reserve": premium_and_reserve(health, DISABILITY, regime),
            "nslt_lapse": _running_off(book.mass_lapse(DISABILITY), premiums),
        }
    else:
        losses = book.slt_losses | ({} if disability_loss is None else {"disability": disability_loss})
        drivers = {"expense": health["expenses"], "revision": health["claims"], "lapse": premiums}
        own = {
            f"slt_{risk}": _running_off(loss, drivers.get(risk, health["outgo"]))
            for risk, loss in losses.items()
        }
    return own | {
        "health_catastrophe": _running_off(
            regime["pandemic"] * book.pandemic_exposure, health["next_premium"]
        ),
        "non_life_premium_reserve": premium_and_reserve(jobless, UNEMPLOYMENT, regime),
        "non_life_catastrophe": regime["unemployment_catastrophe"] * jobless["next_premium"].to_numpy(),
        "non_life_lapse": _running_off(
            book.mass_lapse(UNEMPLOYMENT), jobless["next_premium"] + jobless["later_premiums"]
        ),
    }


def risk_margin(
    run_off: pd.DataFrame, year_discount: Floats, regime: Regime, *, cost: float | None = None
) -> float:
    """Where life and non-life taper differently, each year's SCR is shared by their contributions to it."""
    scr, years = run_off["scr"].to_numpy(), run_off.index.to_numpy()
    life = (
        np.divide(run_off["health"] ** 2, scr**2, out=np.zeros(len(scr)), where=scr > 0)
        if "slt" in run_off
        else 0.0
    )
    floor = regime["taper_floor"] if "taper_floor" in regime.parameters else 0.0
    life_taper, other_taper = (
        np.maximum(regime[f"{kind}_taper"] ** years, floor) for kind in ("life", "non_life")
    )
    held = scr * (life * life_taper + (1 - life) * other_taper)
    return (regime["cost_of_capital"] if cost is None else cost) * float(held @ year_discount[1:])


def _linear_mcr(book: Underwriting, regime: Regime, treatment: Treatment) -> float:
    def non_life(cover: str) -> float:
        written = float(book.volumes[cover]["last_premium"].iloc[0])
        return (
            regime[f"{cover}_mcr_provisions"] * max(book.total(cover), 0)
            + regime[f"{cover}_mcr_premium"] * written
        )

    if treatment == "nslt":
        return non_life(DISABILITY) + non_life(UNEMPLOYMENT)
    life = (
        regime["slt_mcr_provisions"] * max(book.total(DISABILITY), 0)
        + regime["slt_mcr_capital_at_risk"] * book.capital_at_risk
    )
    return life + non_life(UNEMPLOYMENT)


def capital(
    book: Underwriting, regime: RegimeName, treatment: Treatment, *, disability_loss: float | None = None
) -> Capital:
    """The portfolio's underwriting capital, as if it were a whole undertaking.

    ``disability_loss`` replaces the standard SLT disability charge, for an own-risk view.

    Premium and reserve risk is equation (8.1), charges combine by equation (8.2), and the risk margin
    is equation (8.3).
    """
    if regime not in REGIMES or treatment not in TREATMENTS:
        raise InputError(f"The regime must be one of {list(REGIMES)}, and the treatment nslt or slt.")
    law = REGIMES[regime]
    nodes = _leaves(book, law, treatment, disability_loss)
    for total, parts in TREE.items():
        if present := {part: nodes[part] for part in parts if part in nodes}:
            nodes[total] = aggregate(present, law)
    run_off = pd.DataFrame(nodes).rename_axis("year")
    items = {name: float(values[0]) for name, values in nodes.items()}
    claims, both = float(book.base.claims.sum()), book.total(DISABILITY) + book.total(UNEMPLOYMENT)
    margin, linear = risk_margin(run_off, book.year_discount, law), _linear_mcr(book, law, treatment)
    floor, cap = law["mcr_floor"] * items["scr"], law["mcr_cap"] * items["scr"]
    provisions = {
        "claims_provision": claims,
        "premium_provision": both - claims,
        "best_estimate": both,
        "risk_margin": margin,
        "technical_provisions": both + margin,
    }
    minimum = {"mcr_linear": linear, "mcr_floor": floor, "mcr_cap": cap, "mcr": min(max(linear, floor), cap)}
    return Capital(items | provisions | minimum, run_off)


def bridge_to_2027(book: Underwriting, treatment: Treatment) -> dict[str, float]:
    """From the risk margin of ``eu_2016`` to that of ``eu_2027`` a change at a time, then the SCR's and
    MCR's.
    """
    old, new = capital(book, "eu_2016", treatment), capital(book, "eu_2027", treatment).items
    cost = REGIMES["eu_2027"]["cost_of_capital"]
    cheaper = risk_margin(old.run_off, book.year_discount, REGIMES["eu_2016"], cost=cost)
    return {
        "opening": old.items["risk_margin"],
        "cost_of_capital": cheaper - old.items["risk_margin"],
        "taper": new["risk_margin"] - cheaper,
        "closing": new["risk_margin"],
    } | {item: new[item] - old.items[item] for item in ("scr", "mcr_linear", "mcr")}

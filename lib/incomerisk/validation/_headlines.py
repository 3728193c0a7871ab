"""The headline results of chapters 05, 06 and 08, as functions of a study."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from incomerisk import hedging, mppi, solvency
from incomerisk._names import Kind
from incomerisk.regression import Model
from incomerisk.study import Study, inputs

_SETTINGS_OF_THE_BASES = ("mppi.basis", "mppi.correct_with_spells", "mppi.unemployment.factors")
_SCALED_COLUMNS = {
    "Incidence": ["incidence"],
    "Recovery": [f"recovery_{year}" for year in range(1, mppi.RECOVERY_YEARS + 1)],
    "Mortality": ["mortality"],
}
Results = dict[str, float]


@dataclass(frozen=True)
class Change:
    """One thing changed. ``Change()`` is nothing changed."""

    assumption: str = ""
    """A setting's dotted key, or one of ``RATE_LINES``."""
    changed_to: str = ""
    """The value in words."""
    value: Any = None
    """The setting's value, the shift in interest, or the factor on the rates."""


Measure = Callable[[Study, Change], Results]
"""It gets a study that already has any changed setting."""


def reserve_measure(
    study: Study, cells: Mapping[Kind, pd.DataFrame], models: Mapping[Kind, Model], year: int
) -> Measure:
    """The recommended reserve of ``year``, hedged, for the average portfolio of the published ``models``."""
    flows = [hedging.Flow(kind, model, hedging.average_year(cells[kind])) for kind, model in models.items()]
    # No change touches the markets, so their fits are made once.
    markets = inputs.markets(study)

    def measure(study: Study, _change: Change) -> Results:
        settings, book, reserve = study.settings, inputs.claims_book(study, cells), np.nan
        for decision in hedging.decide_each_year(book, markets, [year], settings.hedge, flows=flows).values():
            outcomes = hedging.simulate_jointly(
                decision, book, draws=settings.simulation.draws, seed=settings.seed
            )
            basis_loss = hedging.basis_loss(flows, cost=book.cost)
            reserves = hedging.compare_jointly(decision, outcomes, basis_loss, settings.simulation.level)
            reserve = reserves.set_index("approach")["reserve"]["economic"]
        return {f"Recommended reserve for {year}, hedged": reserve}

    return measure


def shock_measure(incidence_cells: pd.DataFrame | None) -> Measure:
    """The first year's shocks over all ages: of incidence from these cells, and of recovery from the
    spells.
    """

    def measure(study: Study, _change: Change) -> Results:
        shocks, results = study.settings.shocks, {}
        names = ("window_years", "weighted", "process_age_groups", "borrow")
        options: dict[str, Any] = {name: getattr(shocks, name) for name in names} | {"by_segment": False}
        if incidence_cells is not None:
            incidence = solvency.calibrate_incidence(incidence_cells, **options)
            results["Incidence shock in year 1, all ages"] = incidence.over_all_ages(shocks.process_model)
        if "spells" in study.tables:
            spells, period = study.tables["spells"], inputs.observation(study)
            recovery = solvency.calibrate_recovery(
                spells, shocks.age_groups, period, duration_years=shocks.duration_years, **options
            )
            results["Recovery shock in duration year 1, all ages"] = recovery.over_all_ages(
                shocks.process_model
            )
        return results

    return measure


def capital_measure(basis: pd.DataFrame, unemployment: pd.DataFrame) -> Measure:
    """Next year's premium, the technical provisions and the SCR, on chapter 07's two tables of rates.

    A policy without a stated premium is priced again after each change.
    """

    def measure(study: Study, change: Change) -> Results:
        settings, today = study.settings, inputs.valuation_date(study)
        product, tariff = settings.mppi, _tariff(study, change, basis, unemployment)
        rows = inputs.valued_rows(study, today, tariff)
        portfolio = mppi.portfolio_at(
            today,
            tariff,
            policies=rows.policies,
            open_claims=rows.open_claims,
            lapse_rate=product.lapse_rate,
            boundary_months=product.contract_boundary_months,
            premium_per=product.premium_per,
        )
        earned = mppi.earned_premiums(
            rows.policies, portfolio, today, tariff, total=settings.capital.last_year_premium
        )
        book = solvency.Underwriting(portfolio, tariff, earned, settings.capital.revisable_benefits)
        regime = settings.capital.regime or solvency.eu_regime_on(today)
        items = solvency.capital(book, regime, settings.capital.treatment).items
        return {
            "Next year's premium": sum(table["next_premium"].iloc[0] for table in book.volumes.values()),
            "Technical provisions": items["technical_provisions"],
            "SCR": items["scr"],
        }

    return measure


def _tariff(study: Study, change: Change, basis: pd.DataFrame, unemployment: pd.DataFrame) -> mppi.Tariff:
    product, curve = study.settings.mppi, inputs.discount_curve(study)
    if change.assumption in _SETTINGS_OF_THE_BASES:
        basis, unemployment = map(_as_handed_on, _rate_tables(study))
    elif change.assumption in _SCALED_COLUMNS:
        basis = _scaled(basis, _SCALED_COLUMNS[change.assumption], change.value)
    elif change.assumption == "Unemployment claims":
        unemployment = _scaled(unemployment, ["probability"], change.value)
    elif change.assumption == "Interest rates":
        curve = replace(curve, rates=tuple(rate + change.value for rate in curve.rates))
    jobless = mppi.UnemploymentBasis.from_table(unemployment)
    return mppi.Tariff(mppi.own_basis(basis), curve, jobless, product.conditions, product.loadings)


def _rate_tables(study: Study) -> tuple[pd.DataFrame, pd.DataFrame]:
    product, jobless = study.settings.mppi, study.settings.mppi.unemployment
    basis = inputs.bases(study)[product.basis]
    if product.correct_with_spells:
        retention = mppi.realised_retention(
            study.tables["spells"], inputs.observation(study), product.age_groups, basis
        )
        basis = mppi.corrected_basis(basis, retention)
    realised = study.tables.get("realised")
    return basis.table(), mppi.unemployment_rates(
        jobless.bands, realised, factors=jobless.factors, factor=jobless.factor
    )


def _scaled(table: pd.DataFrame, columns: list[str], factor: float) -> pd.DataFrame:
    return _as_handed_on(table.assign(**{name: (table[name] * factor).clip(upper=1) for name in columns}))


def _as_handed_on(table: pd.DataFrame) -> pd.DataFrame:
    """Chapter 08 reads its rates from CSV, which can move a last digit. This gives what such a run would."""
    return pd.read_csv(io.StringIO(table.to_csv(index=False)), dtype={"age_group": str})

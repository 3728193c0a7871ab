"""What chapters hand on through the run folder, read back as the library's own objects."""

import json

import pandas as pd

from incomerisk._names import PUBLISHED, RECOMMENDED, SINGULAR, Kind
from incomerisk.basis import basis_from
from incomerisk.hedging import Hedge
from incomerisk.mppi import Conditions, Curve, Loadings, Tariff, UnemploymentBasis, own_basis
from incomerisk.regression import Model
from incomerisk.report._page import Page

__all__ = [
    "betas",
    "cells",
    "first_reserve_year",
    "fitted_tables",
    "hedges",
    "incidence_cells",
    "models",
    "shocks",
    "spreads",
    "tariff",
]


def _rows(page: Page, number: str, name: str, method: str) -> pd.DataFrame:
    rows = page.read(number, name)
    return rows[rows["method"] == method]


def cells(page: Page) -> dict[Kind, pd.DataFrame]:
    """Chapter 01's cells of inceptions and of recoveries, where the study has them."""
    names = {kind: f"{singular}_cells" for kind, singular in SINGULAR.items()}
    return {kind: page.read("01", name) for kind, name in names.items() if page.has("01", name)}


def incidence_cells(page: Page) -> pd.DataFrame | None:
    """Chapter 01's cells of inceptions, by segment if there are any."""
    names = (name for name in ("inception_segment_cells", "inception_cells") if page.has("01", name))
    return next((page.read("01", name) for name in names), None)


def models(page: Page, method: str) -> dict[Kind, Model]:
    """The ``published`` or ``recommended`` models that chapter 02 chose; none if it did not run."""
    if not page.has("02", "chosen_models"):
        return {}
    responses, found = _rows(page, "02", "chosen_models", method).set_index("kind")["response"], {}
    for kind in (kind for kind in SINGULAR if kind in responses):
        rows = _rows(page, "02", f"{SINGULAR[kind]}_coefficients", method)
        found[kind] = Model(responses[kind], dict(zip(rows["term"], rows["estimate"], strict=True)))
    return found


def spreads(page: Page) -> dict[str, float]:
    """The standard deviation of each published model's response."""
    chosen = _rows(page, "02", "chosen_models", PUBLISHED)
    return dict(zip(chosen["kind"], chosen["response_sd"], strict=True))


def betas(page: Page) -> dict[str, pd.Series]:
    """Chapter 03's published portfolios: by indicator, the coefficient of each asset."""
    rows = _rows(page, "03", "tracking_weights", PUBLISHED)
    return {
        str(name): part.set_index("asset")["beta"] for name, part in rows.groupby("indicator", sort=False)
    }


def hedges(page: Page) -> dict[int, Hedge]:
    """Chapter 04's published hedge of each year."""
    found = {}
    for _, rows in _rows(page, "04", "hedge", PUBLISHED).groupby("year", sort=False):
        year, held = int(rows["year"].iloc[0]), rows[rows["sensitivity"] != 0]
        found[year] = Hedge(
            year, rows["constant"].iloc[0], dict(zip(held["position"], held["sensitivity"], strict=True))
        )
    return found


def first_reserve_year(page: Page) -> int | None:
    """The first year for which chapter 05 has a recommended reserve."""
    years = _rows(page, "05", "reserves", RECOMMENDED)["year"] if page.has("05", "reserves") else ()
    return int(min(years)) if len(years) else None


def shocks(page: Page, process_model: str) -> dict[str, pd.DataFrame]:
    """Chapter 06's shocks of ``incidence`` and of ``recovery`` under one model, where it has them."""
    tables = {
        risk: page.read("06", f"{risk}_shocks")
        for risk in ("incidence", "recovery")
        if page.has("06", f"{risk}_shocks")
    }
    return {risk: table[table["process_model"] == process_model] for risk, table in tables.items()}


def _labelled(page: Page, number: str, name: str) -> pd.DataFrame:
    """An occupation stays text, even if it is written as a number or as NA."""
    return pd.read_csv(page.path(number, f"{name}.csv"), dtype={"occupation": str}, keep_default_na=False)


def fitted_tables(page: Page) -> dict[str, pd.DataFrame]:
    """Chapter 06b's ``terminations`` and ``inception_rates``, where it has them."""
    return {
        name: _labelled(page, "06b", name)
        for name in ("terminations", "inception_rates")
        if page.has("06b", name)
    }


def tariff(page: Page) -> Tariff:
    """The tariff on which chapter 07 priced and reserved."""
    terms = json.loads(page.path("07", "tariff.json").read_bytes())
    if terms["yearly"]:
        basis = own_basis(page.read("07", "basis"))
    else:
        basis = basis_from({name: _labelled(page, "07", name) for name in terms["tables"]})
    return Tariff(
        basis,
        Curve(tuple(terms["maturities"]), tuple(terms["rates"])),
        UnemploymentBasis.from_table(page.read("07", "unemployment_basis")),
        Conditions(**terms["conditions"]),
        Loadings(**terms["loadings"]),
    )

"""The disability bases that a study's tables and settings make."""

from collections.abc import Mapping

import pandas as pd

from incomerisk import basis
from incomerisk._errors import InputError, TooLittleData
from incomerisk.experience import build_cells
from incomerisk.study._study import Study
from incomerisk.study.inputs import census_table, observation

__all__ = [
    "all_bases",
    "expected_inception_rates",
    "fitted_tables",
    "lacks_recoveries",
    "onsets",
    "reference_basis",
]
_FEW_RECOVERIES = 100 * basis.FEWEST_EVENTS


def _given_bases(study: Study) -> dict[str, basis.Basis]:
    found = {"kazo": basis.kazo(), "verbond": basis.verbond(**study.settings.mppi.verbond.model_dump())}
    if "basis" in study.tables:
        found["own"] = basis.own_basis(study.tables["basis"])
    if "terminations" in study.tables:
        found["tables"] = basis.basis_from(study.tables)
    return found


def all_bases(study: Study, fitted: Mapping[str, pd.DataFrame] | None = None) -> dict[str, basis.Basis]:
    """The bases that ``mppi.basis`` can name.

    ``fitted`` holds chapter 06b's tables. The study's own mortality completes them, and so does its
    incidence if none was fitted.
    """
    if not fitted:
        return _given_bases(study)
    own = {name: study.tables[name] for name in ("inception_rates", "mortality") if name in study.tables}
    if (
        study.settings.mppi.basis == "fitted"
        and "policies" in study.tables
        and "inception_rates" not in {*own, *fitted}
    ):
        raise InputError(
            "The policies need incidence, and chapter 06b could not fit it. `incomerisk check` says why."
        )
    return _given_bases(study) | {"fitted": basis.basis_from({**own, **fitted}, "fitted")}


def reference_basis(study: Study) -> basis.Basis:
    """What chapter 06b compares with and leans on, as the setting ``mppi.reference`` describes."""
    settings, given = study.settings.mppi, _given_bases(study)
    if settings.reference and settings.reference not in given:
        table = "basis" if settings.reference == "own" else "terminations"
        raise InputError(f"mppi.reference: the basis {settings.reference} needs the table {table}. Add it.")
    return next(
        given[name] for name in (settings.reference, settings.basis, "tables", "own", "kazo") if name in given
    )


def lacks_recoveries(study: Study) -> bool:
    """Whether the spells are too few to graduate."""
    spells, (first, last) = study.tables["spells"], observation(study)
    ended = spells["exit_date"].between(pd.Timestamp(first), pd.Timestamp(last)) & (
        spells["exit_reason"] == "recovered"
    )
    if not basis.FEWEST_EVENTS <= ended.sum() < _FEW_RECOVERIES:
        return bool(ended.sum() < basis.FEWEST_EVENTS)
    return bool(basis.spell_counts(spells, (first, last)).recovered.sum() < basis.FEWEST_EVENTS)


def onsets(study: Study, fitted: basis.Basis) -> basis.Onsets:
    """The study's new claims and their exposure: from the table ``census``, or ``inceptions``, or else
    ``policies``.
    """
    tables = study.tables
    if "inceptions" in tables and "census" not in tables:
        cells = build_cells(tables["inceptions"], years=study.settings.filters.years).cells
        return basis.with_unseen(
            basis.onsets_in_cells(cells), cells, tables["spells"], observation(study), fitted
        )
    if (census := census_table(study)) is None:
        raise TooLittleData("the table census or inceptions")
    return basis.onsets_in_census(tables[census], tables["spells"], observation(study), fitted)


def expected_inception_rates(study: Study) -> pd.DataFrame | None:
    """``inception_rates`` as a basis for chapter 01's cells. None if they are by deferment or occupation,
    which cells are not.
    """
    rates = study.tables.get("inception_rates")
    if rates is None or any(
        rates[name].nunique(dropna=False) > 1 for name in rates.filter(["deferment_months", "occupation"])
    ):
        return None
    return rates


def fitted_tables(study: Study) -> dict[str, pd.DataFrame]:
    """The tables that chapter 06b fits. Incidence is fitted only if there are policies and no
    ``inception_rates``.
    """
    fit = basis.graduate(
        basis.spell_counts(study.tables["spells"], observation(study)), reference_basis(study)
    )
    if "policies" not in study.tables or "inception_rates" in study.tables:
        return {"terminations": fit.terminations}
    try:
        incidence = basis.graduate_incidence(onsets(study, fit.basis), fit.counts.months_seen[0])
    except TooLittleData as lack:
        raise InputError(
            f"mppi: the fitted incidence needs {lack}. Or give the table inception_rates."
        ) from None
    return {"terminations": fit.terminations, "inception_rates": incidence.rates}

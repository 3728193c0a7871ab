"""A basis from tables of terminations, incidence and mortality, and back."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from incomerisk._ages import AGES
from incomerisk._errors import InputError
from incomerisk._types import Floats
from incomerisk.basis._basis import NEAR_MONTHS, Basis, yearly_recovery
from incomerisk.basis._continuance import CERTAIN, SEXES, Continuance, force_of
from incomerisk.basis._curves import in_months, rates_by_age, read_curve, with_passage
from incomerisk.basis._yearly import thesis_mortality

BASIS_TABLES = ("terminations", "inception_rates", "mortality", "passage", "permanent_terminations")
"""The tables that :func:`table_basis` takes, by the names of its arguments."""
_ALL = "all"


def _with_keys(table: pd.DataFrame) -> pd.DataFrame:
    occupation = (
        table["occupation"].astype(object).fillna(_ALL).astype(str) if "occupation" in table else _ALL
    )
    deferment = table["deferment_months"].astype(float).fillna(0.0) if "deferment_months" in table else 0.0
    return table.assign(occupation=occupation, deferment_months=deferment)


def _rows_for(table: pd.DataFrame, occupation: str, deferment: float) -> pd.DataFrame:
    """The occupation's own rows, or else those for all, of the longest deferment that is not longer."""
    for label in (occupation, _ALL):
        rows = table[(table["occupation"] == label) & (table["deferment_months"] <= deferment + NEAR_MONTHS)]
        if len(rows):
            return rows.nlargest(1, "deferment_months", keep="all")
    return table.iloc[:0]


def _described(table: str, rows: pd.DataFrame) -> str:
    occupation, deferment = str(rows["occupation"].iloc[0]), float(rows["deferment_months"].iloc[0])
    return (
        table
        + f", occupation {occupation}" * (occupation != _ALL)
        + f", deferment {deferment:g}" * int(deferment > 0)
    )


def table_basis(
    terminations: pd.DataFrame,
    inception_rates: pd.DataFrame | None = None,
    mortality: pd.DataFrame | None = None,
    passage: pd.DataFrame | None = None,
    permanent_terminations: pd.DataFrame | None = None,
    *,
    name: str = "tables",
) -> Basis:
    """A basis from the study's tables of these names. Open claims need only ``terminations``.

    Each row is a constant force, and between tabulated ages the log of the continuance is interpolated:
    equation (7.4). Without ``mortality``, the thesis's table is used. A gap, an overlap or a rate out of
    range is an error.
    """
    if (passage is None) != (permanent_terminations is None):
        raise InputError("The tables passage and permanent_terminations go together. Give both, or neither.")
    deaths = thesis_mortality() if mortality is None else rates_by_age(mortality, "mortality", most=1)
    ends = _with_keys(in_months(terminations, "terminations", "termination"))
    begins = ends.iloc[:0] if inception_rates is None else _with_keys(inception_rates)
    permanent = None
    if permanent_terminations is not None:
        table = "permanent_terminations"
        permanent = read_curve(in_months(permanent_terminations, table, "termination"), deaths, table)
    classes = []
    for occupation in sorted(
        {*ends["occupation"], *begins["occupation"]}, key=lambda label: (label != _ALL, label)
    ):
        deferments = [
            own["deferment_months"][own["occupation"].isin([occupation, _ALL])] for own in (ends, begins)
        ]
        for deferment in np.unique(np.concatenate(deferments)):
            rows, rates = _rows_for(ends, occupation, deferment), _rows_for(begins, occupation, deferment)
            if rows.empty:
                continue
            since = float(rates["deferment_months"].iloc[0]) if len(rates) else 0.0
            label, stated = _described("terminations", rows), rows["deferment_months"].iloc[0]
            curve = read_curve(rows, deaths, label, also=since)
            if stated and curve.start > stated + NEAR_MONTHS:
                raise InputError(
                    f"{label}: there is a gap between the deferment and the first row, at month"
                    f" {curve.start:g}."
                )
            if passage is not None and permanent is not None:
                curve = with_passage(curve, in_months(passage, "passage", "passage"), permanent)
            force = (
                rates_by_age(rates, _described("inception_rates", rates)) if len(rates) else deaths * np.nan
            )
            classes.append(
                Basis(
                    name,
                    -np.expm1(-force)[None],
                    yearly_recovery(curve),
                    deaths,
                    curve,
                    max(float(deferment), curve.start),
                    None if occupation == _ALL else occupation,
                    since,
                )
            )
    return replace(classes[0], others=tuple(classes[1:]))


def _by_age(rates: Floats) -> pd.DataFrame:
    table = pd.DataFrame(
        {"sex": np.repeat(SEXES, len(AGES)), "age": np.tile(AGES, len(SEXES)), "rate": rates.ravel()}
    )
    return table.dropna()


def _curve_rows(curve: Continuance, *, closed: bool = True) -> pd.DataFrame:
    """With ``closed``, the last row is the one in which every claim ends, if there is such a row."""
    forces, months = curve.forces[0].reshape(curve.dying.shape), np.diff(curve.knots)
    begins, ended = curve.knots[:-1], curve.all_ended[..., None]
    kept = (begins >= curve.start) & (curve.knots[1:] <= curve.reach[..., None] + 1e-9)
    sex, age, interval = np.nonzero(kept & (begins <= ended if closed else begins < ended))
    force = forces[sex, age, interval]
    termination = np.where(force >= CERTAIN * (1 - 1e-9), 1.0, -np.expm1(-force * months[interval]))
    per_force = np.divide(termination, force, out=np.zeros(len(force)), where=force > 0)
    table = pd.DataFrame(
        {
            "sex": np.array(SEXES)[sex],
            "age": age,
            "from_month": begins[interval],
            "to_month": curve.knots[interval + 1],
            "termination": termination,
            "death": np.minimum(per_force * curve.dying[sex, age, interval], termination),
        }
    )
    if curve.passing is None:
        return table
    lasting = np.exp(-curve.hazards(begins)[0]).reshape(forces.shape)[sex, age, interval]
    return table.assign(passage=lasting * per_force * curve.passing[sex, age, interval])


def _class_tables(own: Basis) -> Iterator[tuple[str, pd.DataFrame]]:
    keys, curve = {"occupation": own.occupation or _ALL}, own.curve
    rows = _curve_rows(curve, closed=curve.permanent is None)
    yield (
        "terminations",
        rows.drop(columns="passage", errors="ignore").assign(deferment_months=own.deferment, **keys),
    )
    rates = _by_age(12 * force_of(own.incidence[0], 12))
    yield "inception_rates", rates.assign(deferment_months=own.incidence_from, **keys)


def basis_tables(basis: Basis) -> dict[str, pd.DataFrame]:
    """Any basis as the tables that :func:`table_basis` reads, with a row for every age."""
    parts = [pair for own in basis.classes for pair in _class_tables(own)]
    tables = {
        name: pd.concat([table for own, table in parts if own == name]).drop_duplicates(ignore_index=True)
        for name in ("terminations", "inception_rates")
    }
    for name, table in tables.items():
        idle = [
            key
            for key, plain in (("deferment_months", 0), ("occupation", _ALL))
            if (table[key] == plain).all()
        ]
        tables[name] = table.drop(columns=idle)
    tables["mortality"] = _by_age(basis.mortality)
    if basis.curve.permanent is not None:
        tables["passage"] = _curve_rows(basis.curve, closed=False).drop(columns=["termination", "death"])
        tables["permanent_terminations"] = _curve_rows(basis.curve.permanent)
    return {name: table for name, table in tables.items() if len(table)}


def basis_from(tables: Mapping[str, pd.DataFrame], name: str = "tables") -> Basis:
    """:func:`table_basis` on whichever of its tables are among ``tables``."""
    return table_basis(**{own: tables[own] for own in BASIS_TABLES if own in tables}, name=name)

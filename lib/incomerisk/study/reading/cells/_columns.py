"""From a file's text to typed columns, each parsed as its schema says."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from pandera.pandas import DataFrameSchema

from incomerisk._wording import listed, quoted
from incomerisk.study.reading._findings import Findings
from incomerisk.study.reading.cells._dates import parse_dates
from incomerisk.study.reading.cells._labels import parse_age_group, parse_choice, parse_id, parse_label
from incomerisk.study.reading.cells._numbers import parse_numbers
from incomerisk.study.reading.cells._units import declared_units, question_units, returns_from_prices
from incomerisk.study.settings._sources import TableSource
from incomerisk.study.tables._schemas import column_schema, metadata

_LARGEST_WHOLE = 1e15


def parse_columns(schema: DataFrameSchema, options: TableSource, findings: Findings) -> pd.DataFrame:
    """One row for each of the grid's. Cells at fault are missing, so whole numbers are still floats."""
    described = {name: metadata(column_schema(schema, name)) for name in findings.columns}

    def of_kind(*kinds: str) -> list[str]:
        return [name for name, about in described.items() if about["kind"] in kinds]

    _check_codes(schema, options, findings)
    _question_encoding(schema, of_kind("id", "label"), findings)
    rates = of_kind("rate")
    units = declared_units(rates, options, findings)
    percent = [name for name, unit in units.items() if unit == "percent"]
    values: dict[str, Any] = {
        **parse_numbers(of_kind("whole", "number", "rate"), rates, percent, options.decimal, findings),
        **parse_dates(of_kind("date", "period"), options, findings, periods=bool(of_kind("period"))),
    }
    for name, about in described.items():
        codes = options.codes.get(name, {})
        match about["kind"]:
            case "choice":
                values[name] = parse_choice(name, about["choices"], codes, findings)
            case "label":
                values[name] = parse_label(name, codes, findings)
            case "age_group":
                values[name] = parse_age_group(name, codes, findings)
            case "id":
                values[name] = parse_id(name, findings)
            case "whole":
                numbers = values[name]
                is_broken = (np.abs(numbers - np.round(numbers)) > 0) | (np.abs(numbers) > _LARGEST_WHOLE)
                findings.invalid(name, is_broken, "this is not a whole number", "Correct it.")
        if "empty" in about:
            values[name] = np.where(np.isnan(values[name]), about["empty"], values[name])
    frame = pd.DataFrame({name: values[name] for name in described}, copy=False)
    question_units(frame, [name for name in rates if name not in units], findings)
    for name, unit in units.items():
        if unit == "prices":
            frame[name] = returns_from_prices(frame, name, findings)
    return frame


def _check_codes(schema: DataFrameSchema, options: TableSource, findings: Findings) -> None:
    coded = [
        name
        for name, column in schema.columns.items()
        if metadata(column)["kind"] in ("choice", "label", "age_group")
    ]
    for name in options.codes:
        if name not in coded:
            remedy = f"Choose from {listed(coded)}." if coded else "Remove it."
            findings.problem(
                f"{findings.setting('codes')} has {quoted(name)}, which is not a column of codes. {remedy}"
            )


def _question_encoding(schema: DataFrameSchema, free_text: list[str], findings: Findings) -> None:
    """An unknown code page matters only where the user's own text is kept."""
    if not findings.grid.encoding_is_assumed:
        return
    reason = "the file is not UTF-8, and these letters depend on its code page"
    remedy = (
        f"If they are right as shown, set {findings.setting('encoding')} (or reading.encoding) to cp1252."
    )
    remedy += " Otherwise name the code page there, or save the file as CSV UTF-8."
    for name in free_text:
        findings.undecided(name, ~np.asarray(pc.string_is_ascii(findings.columns[name].text)), reason, remedy)
    if own_names := [name for name in findings.columns if name not in schema.columns and not name.isascii()]:
        findings.problem(f"{listed(own_names)}: {reason}. {remedy}", findings.grid.header_row)
    findings.note("The file is not UTF-8 and was read as cp1252; no name or identifier depends on that.")

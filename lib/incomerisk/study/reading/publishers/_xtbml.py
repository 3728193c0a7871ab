"""The Society of Actuaries' XTbML files of terminations, incidence and mortality."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._wording import quoted
from incomerisk.basis import MONTHS_IN, NEAR_MONTHS
from incomerisk.study.reading._grid import Grid, grid_of

_CONTENT = {
    "terminations": "termination",
    "permanent_terminations": "termination",
    "inception_rates": "incidence",
    "mortality": "mortality",
}
_PERIOD = r"(\d+)[ -]?(day|week|month|year)s?"
_ELIMINATION = re.compile(rf"{_PERIOD} elimination|elimination period:? *{_PERIOD}", re.IGNORECASE)
_OF_ONE_SEX = re.compile(r"\b(fe)?males?\b", re.IGNORECASE)


def is_xtbml(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(1024).replace(b"\0", b"")
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<") and b"<XTbML" in start


def _values(axis: ElementTree.Element, above: tuple[int, ...] = ()) -> Iterator[tuple[float, ...]]:
    """Each value that is given, after its place on every axis."""
    for part in axis:
        place = (*above, int(part.attrib["t"])) if "t" in part.attrib else above
        if part.tag != "Y":
            yield from _values(part, place)
        elif (part.text or "").strip():
            yield (*place, float(part.text or ""))


def _sub_table(table: ElementTree.Element, by_duration: bool) -> pd.DataFrame:
    """Its rows, with its elimination period as their deferment, or NaN if it names none."""
    axes = [(axis.findtext("AxisName") or "").strip().lower() for axis in table.iter("AxisDef")]
    units = [name for name in axes if name in MONTHS_IN]
    if sorted(axes) != sorted(["age", *units]) or len(units) != by_duration:
        wanted = "age and one of day, week, month and year" if by_duration else "age alone"
        raise InputError(f"a sub-table is by {' and '.join(axes)}, but this table is by {wanted}.")
    if float(table.findtext("MetaData/ScalingFactor") or 0):
        raise InputError("its values have a scaling factor. Save them as plain rates in a CSV file.")
    rows = pd.DataFrame(
        [row for values in table.iter("Values") for row in _values(values)], columns=[*axes, "rate"]
    )
    match = _ELIMINATION.search(table.findtext("MetaData/TableDescription") or "")
    length, unit = filter(None, match.groups()) if match else ("nan", "month")
    rows["deferment_months"] = float(length) * MONTHS_IN[unit.lower()]
    if not by_duration:
        return rows
    ends, months = rows.pop(units[0]), MONTHS_IN[units[0]]
    if ends.min() < 1:
        raise InputError(f"its first {units[0]} is numbered {ends.min()}, where 1 is the first of a claim.")
    return rows.assign(from_month=(ends - 1) * months, to_month=ends * months).rename(
        columns={"rate": "termination"}
    )


def _joined(rows: pd.DataFrame) -> pd.DataFrame:
    """Rates for all elimination periods follow each period's own, and week 13 runs on to the end of month
    3.
    """
    select, ultimate = rows[rows["deferment_months"].notna()], rows[rows["deferment_months"].isna()]
    if len(select):
        later = [
            ultimate[ultimate["from_month"] >= own["to_month"].max() - NEAR_MONTHS].assign(
                deferment_months=months
            )
            for months, own in select.groupby("deferment_months")
        ]
        rows = pd.concat([select, *later])
    rows = rows.sort_values(["deferment_months", "age", "from_month"], ignore_index=True)
    following = rows.groupby(["deferment_months", "age"], dropna=False)["from_month"].shift(-1)
    return rows.assign(
        to_month=following.where((following - rows["to_month"]).abs() < 0.02, rows["to_month"])
    )


def read_xtbml(path: Path, table: str) -> Grid:
    if table not in _CONTENT:
        raise InputError(f"it is an XTbML file, which can hold only {', '.join(_CONTENT)}.")
    content, by_duration = path.read_bytes(), _CONTENT[table] == "termination"
    if b"<!DOCTYPE" in content.replace(b"\0", b""):
        raise InputError("it has a document type, which no XTbML file needs. Download it again.")
    try:
        root = ElementTree.fromstring(content)
        rows = pd.concat([_sub_table(own, by_duration) for own in root.iter("Table")], ignore_index=True)
    except InputError:
        raise
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"it is not a whole XTbML file ({error}). Download it again.") from None
    kind, title = (
        root.findtext(f"ContentClassification/{tag}") or "" for tag in ("ContentType", "TableName")
    )
    if any(other in kind.lower() for other in {*_CONTENT.values()} - {_CONTENT[table]}):
        raise InputError(f"it holds {quoted(kind)}, and not the table {table}.")
    rows = _joined(rows) if by_duration else rows
    if rows["deferment_months"].isna().all():
        rows = rows.drop(columns="deferment_months")
    notes = [f"Read the XTbML table {quoted(title)}, with each elimination period as a deferment."]
    if sex := _OF_ONE_SEX.search(title):
        notes.append(
            f"Its title says {quoted(sex[0])}, but it has no axis of sex, so it is used for both sexes."
        )
    return grid_of(rows.set_axis(np.arange(len(rows)) + 1), notes)

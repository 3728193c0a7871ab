"""Reading a sheet of an Excel workbook."""

import posixpath
import re
import warnings
import zipfile
import zlib
from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pyarrow as pa
from openpyxl.utils import range_boundaries

from incomerisk._errors import InputError
from incomerisk._wording import listed, quoted
from incomerisk.study import _limits
from incomerisk.study.reading._grid import Cells, Grid, header_score, make_cells, name_key
from incomerisk.study.settings._sources import TableSource

_LAST_EXCEL_ROW = 1_048_576
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_SHEET = re.compile(rb'<(?:\w+:)?sheet [^>]*?name="([^"]*)"')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
# openpyxl has no error of its own: a damaged file raises whatever its parser meets.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
    OSError,
)


@dataclass(frozen=True)
class _Candidate:
    sheet: Any
    header_row: int
    score: tuple[int, int]


def read_workbook(path: Path, table: str, options: TableSource, wanted: Collection[str], needed: int) -> Grid:
    """The sheet that the settings name, or else the one with ``needed`` of the wanted headers."""
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        _limits.refuse_above(_limits.WORKBOOK_BYTES, size, "bytes once decompressed")
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions, which are not read
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as workbook:
                chosen = _choose_sheet(workbook.worksheets, table, options.sheet, wanted, needed)
                grid = _read_sheet(chosen.sheet, chosen.header_row, path)
                grid.serial_epoch = workbook.epoch.date()
                if len(workbook.worksheets) > 1:
                    grid.notes.append(f"Read the sheet {quoted(grid.sheet)}.")
                return grid
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("it is damaged, or not an Excel workbook. Save it again as .xlsx or CSV.") from None


def sheet_titles(path: Path) -> list[str]:
    """Without opening the workbook, which is slow. Empty if the file is not one."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as contents:
            return [title.decode() for title in _SHEET.findall(contents.read(1 << 20))]
    except _DAMAGE:
        return []


def _choose_sheet(
    sheets: list[Any], table: str, name: str | None, wanted: Collection[str], needed: int
) -> _Candidate:
    if name is not None:
        titles = [sheet.title for sheet in sheets]
        sheets = [sheet for sheet in sheets if sheet.title.strip().casefold() == name.strip().casefold()]
        if not sheets:
            raise InputError(
                f"it has no sheet {quoted(name)}. Set tables.{table}.sheet to one of {listed(titles)}."
            )
    candidates = [candidate for sheet in sheets if (candidate := _find_header(sheet, wanted))]
    if not candidates:
        raise InputError("it is empty, or has no header near the top. Fill it in or remove it.")
    fitting = [candidate for candidate in candidates if candidate.score[0] >= needed]
    named = [candidate for candidate in candidates if name_key(candidate.sheet.title) == name_key(table)]
    if named:
        return named[0]
    if len(fitting) > 1:
        titles = [candidate.sheet.title for candidate in fitting]
        raise InputError(
            f"the sheets {listed(titles)} could each be {table.partition('.')[0]}. Set tables.{table}.sheet."
        )
    return max(candidates, key=lambda candidate: candidate.score)


def _find_header(sheet: Any, wanted: Collection[str]) -> _Candidate | None:
    sheet.reset_dimensions()  # Some writers state a wrong size, which would cut the table short.
    candidates = [
        _Candidate(sheet, row, header_score([_as_text(value) for value in values], wanted))
        for row, values in enumerate(sheet.iter_rows(max_row=_limits.TITLE_ROWS + 1, values_only=True), 1)
        if any(value is not None for value in values)
    ]
    return max(candidates, key=lambda candidate: candidate.score, default=None)


def _related(archive: zipfile.ZipFile, part: str) -> list[tuple[ElementTree.Element, str]]:
    """A part's relationships, each with the member of the archive that it leads to."""
    folder, name = posixpath.split(part)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return [
        (link, posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"]))[1:]) for link in links
    ]


def _sheet_xml(path: Path, title: str) -> bytes:
    with zipfile.ZipFile(path) as archive:
        (book,) = (
            part for link, part in _related(archive, "") if link.attrib["Type"].endswith("/officeDocument")
        )
        parts = {link.attrib["Id"]: part for link, part in _related(archive, book)}
        sheets = {
            sheet.get("name"): sheet
            for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")
        }
        (link_id,) = (value for key, value in sheets[title].items() if key.endswith("}id"))
        return archive.read(parts[link_id])


def _read_sheet(sheet: Any, header_row: int, path: Path) -> Grid:
    # The streaming reader reports neither merged cells nor formulas that lack a result.
    xml = _sheet_xml(path, sheet.title)
    if formula := _UNCALCULATED.search(xml):
        raise InputError(
            f"cell {formula[1].decode()} of the sheet {quoted(sheet.title)} has a formula without a stored "
            "result. Open the workbook in a spreadsheet program and save it."
        )
    merged = [range_boundaries(reference.decode()) for reference in _MERGED.findall(xml)]
    del xml
    records: dict[int, list[object]] = {}
    for row, values in enumerate(sheet.iter_rows(min_row=header_row, values_only=True), header_row):
        _limits.refuse_above(_LAST_EXCEL_ROW, row, "rows")
        cells = list(values)
        while cells and cells[-1] is None:
            cells.pop()
        _limits.refuse_above(_limits.COLUMNS, len(cells), "columns")
        if cells:
            records[row] = cells
    _limits.refuse_above(_limits.CELLS, len(records) * max(map(len, records.values())), "cells")
    for column, top, _, bottom in merged:
        if top > header_row and column <= len(records.get(top, ())):
            _fill_down(records, column - 1, top, min(bottom, _LAST_EXCEL_ROW))
    columns = [_as_cells(header, values) for header, *values in zip_longest(*records.values())]
    return Grid(columns, np.array(list(records)[1:], dtype=np.int64), header_row, sheet=sheet.title)


def _fill_down(records: dict[int, list[object]], column: int, top: int, bottom: int) -> None:
    """A merged cell shows its value beside every row that it spans."""
    for row in range(top + 1, bottom + 1):
        if cells := records.get(row):
            cells += [None] * (column + 1 - len(cells))
            cells[column] = records[top][column]


def _as_cells(header: object, values: list[object]) -> Cells:
    text = pa.chunked_array([[_as_text(value) for value in values]], pa.string())
    return make_cells(
        _as_text(header), text, np.array([type(value) in (int, float) for value in values], bool)
    )


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)

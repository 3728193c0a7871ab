"""How a result table differs between two runs, with rows matched on their key columns."""

import filecmp
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from incomerisk._errors import InputError
from incomerisk.pipeline.evidence._result_files import holds_numbers, numbers, read_cells, table_files

# Numbers that say which row this is, and words that do not.
_NUMERIC_KEYS = {
    *("year", "month", "day", "age", "duration_year", "history_years", "horizon", "maturity", "row"),
    *("level", "chapter", "threshold", "deferment_months", "benefit_years", "disability_benefit"),
}
_WORDS_THAT_ARE_RESULTS = {
    *("status", "measured", "threshold", "meaning", "reason", "note", "sha256", "best", "verdict"),
}


@dataclass(frozen=True)
class Tolerance:
    relative: float
    absolute: float

    def exceeded(self, before: NDArray[np.float64], after: NDArray[np.float64]) -> NDArray[np.bool_]:
        return ~np.isclose(after, before, rtol=self.relative, atol=self.absolute, equal_nan=True)


@dataclass(frozen=True)
class CellChange:
    row: str
    column: str
    before: float | str
    after: float | str
    size: float
    """The movement, relative to the old value or the column's mean size, whichever is larger."""


@dataclass
class TableChange:
    name: str
    cells_changed: int = 0
    largest: list[CellChange] = field(default_factory=list)
    rows: dict[str, tuple[int, list[str]]] = field(default_factory=dict)
    """For "added" and "removed": how many, and the keys of the first."""
    columns: dict[str, list[str]] = field(default_factory=dict)
    """For "added" and "removed": their names."""

    @property
    def size(self) -> float:
        return self.largest[0].size if self.largest else 0.0


def changed_tables(run_a: Path, run_b: Path, tolerance: Tolerance, most: int) -> list[TableChange]:
    """Of the tables that both runs have, largest movement first, with at most `most` examples of a kind."""
    files_b = table_files(run_b)
    changes = [
        _compare(name, _read(path), _read(files_b[name]), tolerance, most)
        for name, path in table_files(run_a).items()
        if name in files_b and not filecmp.cmp(path, files_b[name], shallow=False)
    ]
    return sorted((c for c in changes if c.cells_changed or c.rows or c.columns), key=lambda c: -c.size)


def _read(path: Path) -> pd.DataFrame:
    try:
        return read_cells(path)
    except ValueError:
        raise InputError(f"{path} is damaged: it cannot be read as CSV.") from None


def _compare(name: str, a: pd.DataFrame, b: pd.DataFrame, tolerance: Tolerance, most: int) -> TableChange:
    change = TableChange(name)
    shared = [column for column in a.columns if column in b.columns]
    numeric = {
        column for column in shared if holds_numbers(name, a[column]) and holds_numbers(name, b[column])
    }
    keys, in_a, in_b = _match(a, b, [column for column in shared if _can_be_key(a[column], numeric)])
    for word, frame, matched in (("added", b, in_b), ("removed", a, in_a)):
        if own := [column for column in frame.columns if column not in shared]:
            change.columns[word] = own
        if len(alone := np.delete(np.arange(len(frame)), matched)):
            change.rows[word] = len(alone), [_label(frame, keys, row) for row in alone[:most]]

    for column in (column for column in shared if column not in keys):
        old_text, new_text = a[column].iloc[in_a], b[column].iloc[in_b]
        if column in numeric:
            old, new = numbers(old_text), numbers(new_text)
            moved = np.flatnonzero(tolerance.exceeded(old, new))
            sizes = _sizes(old, new)[moved]
        else:
            moved = np.flatnonzero(np.asarray(old_text.array != new_text.array))
            sizes = np.zeros(len(moved))
        change.cells_changed += len(moved)
        for index in np.argsort(-sizes, kind="stable")[:most]:
            row = moved[index]
            before, after = (
                (old[row], new[row]) if column in numeric else (old_text.iloc[row], new_text.iloc[row])
            )
            change.largest.append(CellChange(_label(a, keys, in_a[row]), column, before, after, sizes[index]))
    change.largest = sorted(change.largest, key=lambda cell: -cell.size)[:most]
    return change


def _can_be_key(column: "pd.Series[str]", numeric: set[str]) -> bool:
    if column.name in numeric:
        return column.name in _NUMERIC_KEYS
    is_flag = len(column) > 0 and column.isin(["True", "False"]).all()
    return column.name not in _WORDS_THAT_ARE_RESULTS and not is_flag


def _match(
    a: pd.DataFrame, b: pd.DataFrame, candidates: list[str]
) -> tuple[list[str], NDArray[np.intp], NDArray[np.intp]]:
    """The fewest leading candidates that tell the rows apart, and the positions of the rows that match."""
    keys: list[str] = []
    codes = np.zeros(len(a) + len(b), dtype=np.intp)
    for column in candidates:
        keys.append(column)
        own, distinct = pd.factorize(pd.concat([a[column], b[column]]))
        codes = pd.factorize(codes * len(distinct) + own)[0]
        if all(np.bincount(part).max(initial=0) <= 1 for part in np.split(codes, [len(a)])):
            break
    # Rows with equal keys are paired in their order.
    ids_a, ids_b = (
        pd.Index(part * len(codes) + pd.Series(part).groupby(part).cumcount().to_numpy())
        for part in np.split(codes, [len(a)])
    )
    in_b = ids_b.get_indexer(ids_a)
    return keys, np.flatnonzero(in_b >= 0), in_b[in_b >= 0]


def _sizes(old: NDArray[np.float64], new: NDArray[np.float64]) -> NDArray[np.float64]:
    # Without the floor, the list would be led by values that are next to nothing in both runs.
    known = np.abs(np.concatenate([old, new]))
    known = known[np.isfinite(known) & (known > 0)]
    with np.errstate(all="ignore"):
        sizes = np.abs(new - old) / np.maximum(np.abs(old), known.mean() if len(known) else 1)
    # A figure that appears or vanishes counts as a movement of its whole size.
    return np.where(np.isfinite(sizes), sizes, 1.0)


def _label(frame: pd.DataFrame, keys: list[str], row: int) -> str:
    named = [f"{key}={frame[key].iloc[row]}" for key in keys if frame[key].iloc[row]]
    return ", ".join(named) or f"row {row + 1}"

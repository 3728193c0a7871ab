"""Numbers as people write them. The decimal mark is set or proved, and never guessed."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from incomerisk.study.reading._findings import Findings
from incomerisk.study.reading._grid import Cells, Mask
from incomerisk.study.reading.cells._missing import is_missing, note_missing_marks

Floats = NDArray[np.float64]
_CURRENCY = "[€$£¥]|EUR|USD|GBP|CHF"
_SPACE = "[ \u00a0\u2009\u202f]"
_LARGEST = 1e100
_PLAIN = r"^-?[0-9]+(\.[0-9]+)?$"


@dataclass(frozen=True)
class _Readings:
    """The distinct texts of a column, read with each decimal mark. NaN where that reading fails."""

    codes: NDArray[np.int32]
    point: Floats
    comma: Floats
    missing: Mask
    percent: Mask
    currencies: set[str]

    def proves(self, mark: str) -> Mask:
        own, other = (self.point, self.comma) if mark == "point" else (self.comma, self.point)
        return ~np.isnan(own) & np.isnan(other)

    def depends_on_mark(self) -> Mask:
        return np.asarray(np.abs(self.point - self.comma) > 0)


def parse_numbers(
    names: Collection[str],
    rates: Collection[str],
    percent: Collection[str],
    mark: str | None,
    findings: Findings,
) -> dict[str, Floats]:
    """The named columns, NaN where empty or at fault. Only ``rates`` may carry a percent sign."""
    readings = {name: _read(name, findings, in_percent=name in percent) for name in names}
    proved = {name: _proved_marks(reading, findings) for name, reading in readings.items()}
    proved_in_table = set().union(*proved.values())
    parsed = {}
    for name, reading in readings.items():
        values = _decide(name, reading, {mark} if mark else proved[name] or proved_in_table, findings)
        remedy = "Correct it."
        if mark:
            remedy = f"Correct it, or {findings.setting('decimal')}, which is {mark}."
        unreadable = ~np.isfinite(values) & ~reading.missing
        findings.invalid(name, unreadable[reading.codes], "this is not a number", remedy)
        if name not in rates:
            findings.invalid(name, reading.percent[reading.codes], "this is a percentage", "Give the amount.")
        if len(reading.currencies) > 1:
            findings.problem(f"{name} mixes {' and '.join(sorted(reading.currencies))}. Use one currency.")
        parsed[name] = values[reading.codes]
    return parsed


def _proved_marks(reading: _Readings, findings: Findings) -> set[str]:
    in_use = np.full(len(reading.point), not findings.dismissed().any())
    if not in_use.all():
        in_use[reading.codes[~findings.dismissed()]] = True
    return {mark for mark in ("point", "comma") if (reading.proves(mark) & in_use).any()}


def _decide(name: str, reading: _Readings, marks: set[str], findings: Findings) -> Floats:
    if len(marks) == 1:
        return reading.point if "point" in marks else reading.comma
    remedy = f"Set {findings.setting('decimal')} (or reading.decimal) to point or comma."
    by_point, by_comma = reading.proves("point")[reading.codes], reading.proves("comma")[reading.codes]
    if by_point.any() and by_comma.any():
        rarer = by_point if by_point.sum() < by_comma.sum() else by_comma
        findings.undecided(name, rarer, "the column mixes decimal points and decimal commas", remedy)
    else:
        doubtful = reading.depends_on_mark()
        if findings.grid.delimiter == "," and not marks:
            # Between commas, 1.234 is the standard way to write a fraction.
            doubtful &= np.abs(reading.point) > np.abs(reading.comma)
        reason = "the mark may be a decimal mark or a thousands separator"
        findings.undecided(name, doubtful[reading.codes], reason, remedy)
    return np.where(np.isnan(reading.point), reading.comma, reading.point)


def _read(name: str, findings: Findings, *, in_percent: bool) -> _Readings:
    cells = findings.columns[name]
    texts, codes, is_stored = _distinct(cells)
    missing = is_missing(texts)
    note_missing_marks(name, texts, missing, findings)
    percent = np.zeros(len(texts), dtype=bool)
    currencies: set[str] = set()
    if not (_matches(texts, _PLAIN) | missing | is_stored).all():
        percent = _matches(texts, "%$")
        signs = pc.extract_regex(texts, f"(?P<sign>{_CURRENCY})").drop_null().field("sign")
        currencies = set(pc.unique(signs).to_pylist())
        texts = _undecorated(texts)
    hundredths = percent | in_percent
    point = _with_mark(texts, ".", ",", hundredths)
    comma = point if is_stored.all() else np.where(is_stored, point, _with_mark(texts, ",", ".", hundredths))
    return _Readings(codes, point, comma, missing, percent, currencies)


def _distinct(cells: Cells) -> tuple[pa.Array, NDArray[np.int32], Mask]:
    """As ``Cells.distinct``, keeping a stored number apart from text that looks the same."""
    texts, codes = cells.distinct()
    stored = cells.stored_as_number
    if stored is None or stored.all() or not stored.any():
        return texts, codes, np.full(len(texts), stored is not None and stored.all())
    pairs, places = np.unique(2 * codes + stored, return_inverse=True)
    return texts.take(pairs // 2), places.astype(np.int32), pairs % 2 == 1


def _undecorated(texts: pa.Array) -> pa.Array:
    for pattern, replacement in (
        ("[−–]", "-"),
        (r"^\((.+)\)$", r"-\1"),
        (f"^([+-]?)(?:{_CURRENCY}){_SPACE}*", r"\1"),
        (f"{_SPACE}*(?:%|{_CURRENCY})$", ""),
        (r"^([0-9][0-9.,]*)-$", r"-\1"),
        (r"^\+([0-9.,])", r"\1"),
        (f"{_SPACE}|['’]", " "),
    ):
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts


def _with_mark(texts: pa.Array, mark: str, separator: str, hundredths: Mask) -> Floats:
    grouped = "|".join(f"[1-9][0-9]{{0,2}}([{between}][0-9]{{3}})+" for between in (separator, " "))
    valid = _matches(
        texts, f"^-?(([0-9]+|{grouped})([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][+-]?[0-9]{{1,3}})?$"
    )
    plain = texts.filter(pa.array(valid))
    for old, new in ((separator, ""), (" ", ""), (mark, ".")):
        plain = pc.replace_substring(plain, old, new)
    # Moving the exponent gives exactly the float of 0.039 for 3.9%, which division does not.
    shifted = hundredths[valid] & ~_matches(plain, "[eE]") if hundredths.any() else hundredths[valid]
    if shifted.any():
        plain = pc.if_else(pa.array(shifted), pc.binary_join_element_wise(plain, "e-2", ""), plain)
    values = np.full(len(texts), np.nan)
    values[valid] = plain.cast(pa.float64()).to_numpy() / np.where(hundredths[valid] & ~shifted, 100, 1)
    values[np.abs(values) > _LARGEST] = np.nan
    return values


def _matches(texts: pa.Array, pattern: str) -> Mask:
    return np.array(pc.match_substring_regex(texts, pattern), dtype=bool)

"""What programs and publishers write in place of a number or a date that they lack."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from incomerisk._wording import listed
from incomerisk.study.reading._findings import Findings
from incomerisk.study.reading._grid import Mask

_MARKS = (
    "",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "nat",
    "<na>",
    "null",
    "none",
    "\\n",
    ".",
    "..",
    ":",
    "-",
    "–",
    "—",
)


def is_missing(texts: pa.Array) -> Mask:
    return np.array(pc.is_in(pc.ascii_lower(texts), value_set=pa.array(_MARKS)), dtype=bool)


def note_missing_marks(column: str, texts: pa.Array, missing: Mask, findings: Findings) -> None:
    if marks := [text for text in texts.filter(pa.array(missing)).to_pylist() if text]:
        findings.note(f"Read {listed(marks)} in {column} as empty.")

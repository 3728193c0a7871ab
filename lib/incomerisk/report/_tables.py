"""Data frames as Markdown tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from incomerisk.report._text import literal, number

Columns = Mapping[str, tuple[str, str]]
"""Column name to its header and format. A format is a spec for ``number``, or one of those below."""

TEXT = "text"
WORDS = "words"
"""Markdown that the book wrote itself, with any user's text in it already escaped."""
BAND = "band"
"""A short label of the book's own, such as an age band, which must not wrap."""
YEAR = ".0f"
WHOLE = ",.0f"
MONEY = ",.2f"
SIG = "sig"
BLANK = "–"

YEAR_COLUMN = {"year": ("Year", YEAR)}
AGE_COLUMN = {"age_group": ("Age", BAND)}
GROUP_COLUMNS = {"sex": ("Sex", TEXT)} | AGE_COLUMN
KIND_COLUMN = {"kind": ("Table", TEXT)}


def _cell(value: Any, spec: str) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if spec in (TEXT, WORDS) or isinstance(value, str):
        return "" if pd.isna(value) else literal(value) if spec == TEXT else str(value)
    return number(float(value), spec) if not pd.isna(value) and np.isfinite(value) else BLANK


def markdown_table(frame: pd.DataFrame, columns: Columns) -> str:
    lines = [
        [header for header, _ in columns.values()],
        [":--" if spec in (TEXT, WORDS) else "--:" for _, spec in columns.values()],
        *zip(
            *([_cell(value, spec) for value in frame[name]] for name, (_, spec) in columns.items()),
            strict=True,
        ),
    ]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)

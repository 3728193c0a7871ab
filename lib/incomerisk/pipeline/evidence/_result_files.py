"""Result tables as they are stored, and which of their columns hold numbers."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from incomerisk.report.results import TEXT_COLUMNS

# These hold a user's words, which may look like numbers.
_LABELS = {*TEXT_COLUMNS, "file", "column", "series", "sha256"}
# Just what pandas writes for a number, so that 007, 1E5 and a long account number stay text.
_NUMBER = r"(?:-?(?:(?:0|[1-9]\d{0,14})|(?:0|[1-9]\d*)\.\d+|\d(?:\.\d+)?e[-+]\d\d+|inf))?"


def table_files(run: Path) -> dict[str, Path]:
    """By names such as ``02/chosen_models``, in order."""
    return {f"{path.parent.name}/{path.stem}": path for path in sorted(run.glob("results/*/*.csv"))}


def read_cells(path: Path, most_rows: int | None = None) -> pd.DataFrame:
    """Every cell as the text that is in the file."""
    try:
        return pd.read_csv(path, dtype=str, na_filter=False, nrows=most_rows, index_col=False)
    except pd.errors.EmptyDataError:
        return pd.DataFrame()


def holds_numbers(table: str, column: "pd.Series[str]") -> bool:
    quotes_the_user = table.endswith("excluded_rows") and column.name != "row"
    return not quotes_the_user and column.name not in _LABELS and bool(column.str.fullmatch(_NUMBER).all())


def numbers(column: "pd.Series[str]") -> NDArray[np.float64]:
    """Exactly the numbers that were stored, with NaN for an empty cell."""
    return np.asarray(
        column.mask(column == "", "nan").astype("float64[pyarrow]").to_numpy(np.float64, na_value=np.nan)
    )

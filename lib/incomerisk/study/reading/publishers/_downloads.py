"""Telling a publisher's download from a plain table."""

from collections.abc import Callable, Collection
from pathlib import Path

from incomerisk._wording import listed
from incomerisk.study.reading._grid import Grid, name_key
from incomerisk.study.reading._layout import is_remarks
from incomerisk.study.reading.publishers._choices import Choices
from incomerisk.study.reading.publishers._eiopa import read_eiopa
from incomerisk.study.reading.publishers._sdmx import OBSERVATION_HEADERS, choose_observations
from incomerisk.study.reading.publishers._stacked import read_stacked
from incomerisk.study.settings._sources import TableSource

_FRED_DATE = "observationdate"


def read_download(
    path: Path, shape: str, choices: Choices, read_plain: Callable[[Collection[str]], Grid]
) -> Grid:
    """The chosen part of a download, or the whole of a plain table. ``read_plain`` takes headers to seek."""
    if shape == "curve":
        return read_eiopa(path, choices) or read_plain(())
    if shape != "series":
        return read_plain(())
    if grid := read_stacked(path, choices):
        return grid
    grid = read_plain((_FRED_DATE, *OBSERVATION_HEADERS))
    headers = {name_key(cells.header): cells.header for cells in grid.columns}
    if "date" not in headers:
        if _FRED_DATE in headers:
            choices.headers["date"] = headers[_FRED_DATE]
        else:
            choose_observations(grid, choices)
    return grid


def name_series(grid: Grid, name: str, options: TableSource) -> TableSource:
    """Keep only the series that ``columns`` lists, if any. Otherwise a lone series takes ``name``."""
    date = name_key(options.columns.get("date", "date"))
    values = [
        cells.header
        for cells in grid.columns
        if cells.header and name_key(cells.header) != date and not is_remarks(cells)
    ]
    if picked := {name_key(header) for given, header in options.columns.items() if given != "date"}:
        skipped = [header for header in values if name_key(header) not in picked]
        # If a header is wrong, the message must be able to list them all.
        if skipped and picked <= set(map(name_key, values)):
            grid.notes.append(f"Skipped the columns that were not asked for: {listed(skipped)}.")
            grid.columns = [cells for cells in grid.columns if cells.header not in skipped]
    elif len(values) == 1:
        return options.model_copy(update={"columns": options.columns | {name: values[0]}})
    elif values:
        grid.notes.append(f"It has several columns, which keep their headers as names: {listed(values)}.")
    return options

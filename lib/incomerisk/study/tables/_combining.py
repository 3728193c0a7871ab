"""One table of series from several files."""

from dataclasses import replace

import pandas as pd

from incomerisk._wording import quoted
from incomerisk.study._study import Source
from incomerisk.study.tables._read import CheckedTable


def combine(parts: list[CheckedTable], problems: list[str]) -> tuple[pd.DataFrame, list[Source]]:
    """The series side by side on their dates, and one source for each file. Adds to ``problems``."""
    if len(parts) == 1:
        return parts[0].frame, [parts[0].source]
    origins: dict[str, str] = {}
    by_file: dict[str, list[CheckedTable]] = {}
    for part in parts:
        source = part.source
        same_name = by_file.setdefault(source.file, [])
        if same_name and same_name[0].source.sha256 != source.sha256:
            problems.append(f"Two different files of {source.table} are named {source.file}. Rename one.")
        same_name.append(part)
        for name in part.frame.columns.drop("date"):
            if name.casefold() in origins:
                problems.append(
                    f"{origins[name.casefold()]} and {source.file} both give {source.table} a series "
                    f"{quoted(name)}. Rename one with `columns` under tables.{source.table}.series."
                )
            origins[name.casefold()] = source.file
    frame = pd.concat(
        [part.frame.set_index("date") for part in parts], axis="columns", sort=True
    ).reset_index()
    frame.index = pd.Index(range(2, len(frame) + 2), dtype="int64", name="row")
    return frame, [_one_source(read) for read in by_file.values()]


def _one_source(parts: list[CheckedTable]) -> Source:
    """A row that serves two series is counted once."""
    rows = {row for part in parts for row in (*part.frame.index, *part.excluded["row"])}
    notes = dict.fromkeys(note for part in parts for note in part.source.notes)
    return replace(parts[0].source, rows_read=len(rows), notes=tuple(notes))

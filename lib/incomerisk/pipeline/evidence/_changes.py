"""The differences between two runs, as lines for the terminal."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from incomerisk._errors import InputError
from incomerisk._wording import counted, listed
from incomerisk.pipeline.evidence._hashes import differences
from incomerisk.pipeline.evidence._table_changes import TableChange, Tolerance
from incomerisk.report.results import read_summaries

Summaries = Mapping[str, Mapping[str, Any]]
_ABSENT = "(absent)"
_LONGEST_TEXT = 70
_LARGEST_RATIO_SHOWN = 10_000


def summaries_of(run: Path) -> Summaries:
    try:
        summaries = read_summaries(run)
        _key_figures(summaries), _statuses(summaries)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"A summary.json in {run} is damaged. incomerisk verify names the file.") from None
    return summaries


def value_lines(before: Mapping[str, object], after: Mapping[str, object]) -> list[str]:
    def shown(values: Mapping[str, object], name: str) -> str:
        value = values.get(name, _ABSENT)
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

    return [
        f"{name}: {shown(before, name)} -> {shown(after, name)}"
        for name in {**before, **after}
        if before.get(name, _ABSENT) != after.get(name, _ABSENT)
    ]


def code_lines(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    names = list(differences(before, after))
    return [f"{counted(len(names), 'file')} of the code: {listed(names, 5)}"] if names else []


def check_lines(before: Summaries, after: Summaries) -> list[str]:
    return value_lines(_statuses(before), _statuses(after))


def key_figure_lines(before: Summaries, after: Summaries, tolerance: Tolerance) -> list[str]:
    """Largest relative movement first, then the figures that only one run has."""
    old, new = _key_figures(before), _key_figures(after)
    moved = [n for n in old if n in new and tolerance.exceeded(np.array(old[n]), np.array(new[n]))]
    moved.sort(key=lambda name: -abs(new[name] / old[name] - 1) if old[name] else -math.inf)
    return [
        *(f"{name}: {_movement(old[name], new[name])}" for name in moved),
        *(f"{name}: {_ABSENT} -> {_number(new[name])}" for name in new if name not in old),
        *(f"{name}: {_number(old[name])} -> {_ABSENT}" for name in old if name not in new),
    ]


def table_lines(change: TableChange) -> list[str]:
    counts = [f"{counted(change.cells_changed, 'cell')} changed"] if change.cells_changed else []
    counts += [f"{counted(count, 'row')} {word}" for word, (count, _) in change.rows.items()]
    counts += [f"{counted(len(names), 'column')} {word}" for word, names in change.columns.items()]
    return [
        f"results/{change.name}.csv: {', '.join(counts)}",
        *(f"  {cell.column} [{cell.row}]: {_movement(cell.before, cell.after)}" for cell in change.largest),
        *(f"  {word} [{row}]" for word, (_, rows) in change.rows.items() for row in rows),
        *(f"  columns {word}: {', '.join(names)}" for word, names in change.columns.items()),
    ]


def _key_figures(summaries: Summaries) -> dict[str, float]:
    return {
        f"{number} {name}": float(value)
        for number, summary in summaries.items()
        for name, value in summary["key_figures"].items()
        if value is not None
    }


def _statuses(summaries: Summaries) -> dict[str, str]:
    return {
        f"{number} {check['check']} ({check['key']})": check["status"]
        for number, summary in summaries.items()
        for check in summary["checks"]
    }


def _movement(before: float | str, after: float | str) -> str:
    if isinstance(before, str) or isinstance(after, str):
        return " -> ".join(_shortened(str(text)) for text in (before, after))
    digits = next((d for d in range(6, 17) if _number(before, d) != _number(after, d)), 17)
    text = f"{_number(before, digits)} -> {_number(after, digits)}"
    # A percentage of next to nothing says nothing.
    if not before or not abs(change := (after - before) / abs(before)) < _LARGEST_RATIO_SHOWN:
        return text
    return f"{text} ({change:+,.1%})" if abs(change) >= 0.001 else f"{text} ({100 * change:+.1g}%)"


def _number(value: float, digits: int = 6) -> str:
    if math.isnan(value):
        return "(empty)"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e18 else f"{value:,.{digits}g}"


def _shortened(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "...")

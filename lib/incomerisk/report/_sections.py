"""``open_chapter``: a shipped notebook's output, section by section."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from incomerisk._errors import InputError
from incomerisk.report._cells import execute_cells
from incomerisk.report._open import page_for
from incomerisk.report._page import Output, display
from incomerisk.report.catalogue import CATALOGUE
from incomerisk.report.results import read_summaries

_SECTION_TAG = "section-"


def open_chapter(
    number: str,
    study: str | Path | None = None,
    run: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
) -> Any:
    """Compute a shipped chapter, and return an object with one method for each section, which shows it.

    ``open_chapter("07").premiums()`` shows the output of the cell tagged ``section-premiums``. The arguments
    are those of :func:`open_page`, which suits new work better: it leaves every result in a variable.
    """
    if number not in CATALOGUE:
        raise InputError(f"There is no chapter {number!r}. The chapters are {', '.join(CATALOGUE)}.")
    pending: list[Output] = []
    page, sections = page_for(number, study, run, settings, pending.append), dict[str, list[Output]]()
    for tags in execute_cells(page, {}):
        for name in (
            tag.removeprefix(_SECTION_TAG) for tag in tags if tag.startswith(_SECTION_TAG) or tag == "answer"
        ):
            sections.setdefault(name, []).extend(pending)
            pending.clear()
    summary = read_summaries(page.run)[number]
    return SimpleNamespace(
        **{name: partial(_show, outputs) for name, outputs in sections.items()},
        **{name: getattr(page, name) for name in ("number", "study", "settings", "run", "print_key_figures")},
        sections=partial(list, sections),
        findings=partial(list, summary["findings"]),
        key_figures=partial(dict, summary["key_figures"]),
        brief=partial(dict, summary["brief"]),
    )


def _show(outputs: list[Output]) -> None:
    for output in outputs:
        display(output)

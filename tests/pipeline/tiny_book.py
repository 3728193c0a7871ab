"""A book of tiny chapters that stands in for the real one.

As a script, ``tiny_book.py FOLDER ARGUMENTS...`` is the command line on the tiny book in FOLDER.
"""

# ruff: noqa: E402

import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from incomerisk.pipeline.execution._slow_imports import skip_iri_grammar

skip_iri_grammar()

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from incomerisk._assets import asset_folder
from incomerisk.pipeline import _run, main
from incomerisk.pipeline.execution import _fork_server, _plan
from incomerisk.pipeline.publishing import _book_source
from incomerisk.report.catalogue import CATALOGUE, Entry
from incomerisk.study import preflight as _preflight

INCEPTIONS = "year,sex,age_group,exposure,actual\n2020,all,25-29,1000,10\n2021,all,25-29,1000,12\n"


class TinyBook:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.study = folder / "study"
        self.notebooks = folder / "notebooks"
        self.runs = folder / "runs"
        self.out = self.runs / "out"

    def create(self) -> None:
        self.notebooks.mkdir(parents=True)
        shutil.copytree(asset_folder("book"), self.folder / "book")
        for page in (self.folder / "book").glob("*.md"):
            # The real pages link to the real chapters.
            page.write_text(f"# {page.stem}\n", encoding="utf-8")
        self.study.mkdir()
        (self.study / "inceptions.csv").write_text(INCEPTIONS, encoding="utf-8")

    def add(self, number: str, *code: str, needs: str = "", uses: str = "", lacks: str | None = None) -> None:
        """A chapter with one cell for each piece of code."""
        cells = [
            new_markdown_cell(f"# {int(number)}. Tiny"),
            new_code_cell("study = None\nrun = None\nsettings = {}", metadata={"tags": ["parameters"]}),
            *(new_code_cell(source, metadata={"tags": ["hide-input"]}) for source in code),
            new_code_cell("print('compared' + 'output')", metadata={"tags": ["nbval-check-output"]}),
        ]
        metadata = {
            "kernelspec": {"name": "not-installed", "display_name": "Python 3", "language": "python"},
            "entry": {"needs": needs.split(), "uses": uses.split(), "lacks": lacks},
        }
        nbformat.write(new_notebook(cells=cells, metadata=metadata), self.notebooks / f"{number}_tiny.ipynb")

    @contextmanager
    def installed(self) -> Iterator[None]:
        """Put these chapters in the place of the real ones."""
        entries = {path.name[:2]: _entry(path) for path in sorted(self.notebooks.iterdir())}
        with mock.patch.dict(CATALOGUE, entries, clear=True), pytest.MonkeyPatch.context() as patch:
            for module in (_plan, _book_source):
                patch.setattr(module, "asset_folder", self.folder.joinpath)
            patch.setattr(_fork_server, "_PRELOAD", ())
            patch.setattr(_preflight, "check_settings", lambda study: None)
            patch.setattr(_run, "headlines", lambda run, own: ["The tiny finding."])
            patch.setattr(_run, "front_page", lambda run, study, absent, own: "# Introduction\n")
            patch.setattr(_book_source, "absent_page", lambda entry, reason: f"# {entry.number}\n\n{reason}")
            yield

    def arguments(self, *options: str, book: bool = False) -> list[str]:
        return ["run", str(self.study), "--out", str(self.out), *options, *([] if book else ["--no-book"])]

    def main(self, arguments: list[str]) -> int:
        with self.installed():
            return main(arguments)

    def run(self, *options: str, book: bool = False) -> int:
        return self.main(self.arguments(*options, book=book))

    def left_behind(self) -> list[str]:
        return sorted(path.name for path in self.runs.glob("*"))


def _entry(notebook: Path) -> Entry:
    entry = json.loads(notebook.read_text(encoding="utf-8"))["metadata"]["entry"]
    needs, uses = tuple(entry["needs"]), tuple(entry["uses"])
    return Entry(notebook.name[:2], notebook.stem, "Tiny", lambda study: entry["lacks"], needs, uses)


if __name__ == "__main__":
    raise SystemExit(TinyBook(Path(sys.argv[1])).main(sys.argv[2:]))

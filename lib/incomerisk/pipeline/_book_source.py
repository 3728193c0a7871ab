"""The folder that Jupyter Book reads: the fixed pages, this run's introduction and its chapters."""

import shutil
from pathlib import Path

import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from incomerisk._assets import asset_folder
from incomerisk.pipeline._notebook_files import CHECK_TAG, read_notebook, tags, write_notebook
from incomerisk.pipeline._plan import Plan
from incomerisk.report._front import absent_page

_CLOSING_PAGES = ("notation", "departures", "references")
_UNPRINTED_TAGS = {"parameters", "injected-parameters", CHECK_TAG}


def write_book_source(source: Path, introduction: str, plan: Plan, executed: Path) -> list[Path]:
    """Returns the pages in their order."""
    fixed = asset_folder("book")
    (source / "_static").mkdir(parents=True)
    for path in [
        fixed / "_config.yml",
        *fixed.glob("_static/*"),
        *(fixed / f"{p}.md" for p in _CLOSING_PAGES),
    ]:
        # Contents only: an installed package may be read-only, and the copies have to be removed.
        shutil.copyfile(path, source / path.relative_to(fixed))
    (source / "index.md").write_text(introduction, encoding="utf-8")

    chapters = {
        entry.stem: _for_print(read_notebook(executed / f"{entry.stem}.ipynb")) for entry in plan.chapters
    }
    # An absent chapter keeps its page, so that links to it resolve.
    for entry, reason in plan.absent.items():
        chapters[entry.stem] = new_notebook(cells=[new_markdown_cell(absent_page(entry.number, reason))])
    for stem, notebook in chapters.items():
        write_notebook(notebook, source / f"{stem}.ipynb")

    contents = {
        "format": "jb-book",
        "root": "index",
        "parts": [
            {"caption": "Chapters", "chapters": [{"file": stem} for stem in sorted(chapters)]},
            {"caption": "Appendices", "chapters": [{"file": page} for page in _CLOSING_PAGES]},
        ],
    }
    (source / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")
    names = [
        "index.md",
        *(f"{stem}.ipynb" for stem in sorted(chapters)),
        *(f"{p}.md" for p in _CLOSING_PAGES),
    ]
    return [source / name for name in names]


def _for_print(notebook: NotebookNode) -> NotebookNode:
    notebook.cells = [cell for cell in notebook.cells if not tags(cell) & _UNPRINTED_TAGS]
    return notebook

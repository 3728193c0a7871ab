"""The analyst's folder of notebooks: edited copies of the shipped ones, and added chapters."""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from nbformat import NotebookNode, ValidationError, validate

from incomerisk._errors import InputError
from incomerisk.pipeline.execution._notebook_files import first_heading, parse_notebook, read_notebook, tags
from incomerisk.report.catalogue import CATALOGUE, CHAPTER_NUMBER, Entry

_FIRST_FREE_NUMBER = 10
_NUMBERED = re.compile(rf"({CHAPTER_NUMBER})(?:[-_ .]+|$)")
Status = Literal["edited", "added"]


@dataclass(frozen=True)
class OwnNotebook:
    """Read once, so that what is hashed is what is executed."""

    entry: Entry
    status: Status
    file: str
    notebook: NotebookNode
    sha256: str


def source_hash(notebook: NotebookNode) -> str:
    """Of the cells' text and tags. Running and saving a notebook does not change it."""
    cells = [
        [cell.cell_type, cell.source, sorted(tags(cell))] for cell in notebook.cells if cell.source.strip()
    ]
    return hashlib.sha256(json.dumps(cells).encode()).hexdigest()


def read_own_notebooks(folder: Path, shipped: Path) -> dict[str, OwnNotebook]:
    """By chapter number, those that differ from the ``shipped`` ones. Added ones come last, in their
    order.
    """
    if not folder.is_dir():
        raise InputError(
            f"--notebooks: {folder} is not a folder. Make one with: incomerisk init --notebooks DIR"
        )
    paths = sorted(
        path for path in folder.iterdir() if path.suffix.lower() == ".ipynb" and path.name[0] != "."
    )
    if not paths:
        raise InputError(
            f"--notebooks: {folder} holds no notebook. Fill it with: incomerisk init --notebooks DIR"
        )
    own: dict[str, OwnNotebook] = {}
    for number, path in sorted(_numbers(paths).items(), key=lambda item: (item[0] not in CATALOGUE, item[0])):
        notebook, sha256 = _read(path)
        if number not in CATALOGUE:
            entry = _added_entry(number, path, notebook, uses=(*CATALOGUE, *own))
            own[number] = OwnNotebook(entry, "added", path.name, notebook, sha256)
        elif source_hash(notebook) != source_hash(read_notebook(shipped / f"{CATALOGUE[number].stem}.ipynb")):
            own[number] = OwnNotebook(CATALOGUE[number], "edited", path.name, notebook, sha256)
    return own


def _numbers(paths: list[Path]) -> dict[str, Path]:
    """A name without a number takes the first that is free."""
    numbers, unnumbered = dict[str, Path](), []
    for path in paths:
        if not (match := _NUMBERED.match(path.stem)):
            unnumbered.append(path)
        elif match[1] in CATALOGUE and path.stem != CATALOGUE[match[1]].stem:
            raise InputError(
                f"--notebooks: {path.name} has the number of a shipped chapter, but not its name. Name it"
                f" {CATALOGUE[match[1]].stem}.ipynb to replace that chapter, or give it a number from"
                f" {_FIRST_FREE_NUMBER} to add it."
            )
        elif numbers.setdefault(match[1], path) != path:
            raise InputError(
                f"--notebooks: {numbers[match[1]].name} and {path.name} have one number. Renumber one."
            )
    free = [str(number) for number in range(_FIRST_FREE_NUMBER, 100) if str(number) not in numbers]
    if len(unnumbered) > len(free):
        raise InputError("--notebooks: there are more notebooks than chapter numbers, which end at 99.")
    return numbers | dict(zip(free, unnumbered, strict=False))


def _read(path: Path) -> tuple[NotebookNode, str]:
    try:
        content = path.read_bytes()
        notebook = parse_notebook(content.decode("utf-8-sig"))
        validate(notebook)
    except OSError as error:
        raise InputError(f"--notebooks: {path.name} cannot be opened ({error.strerror}).") from None
    except (ValueError, ValidationError, AttributeError, TypeError):
        raise InputError(
            f"--notebooks: {path.name} is damaged, or not a Jupyter notebook. Save it again, or remove it."
        ) from None
    return notebook, hashlib.sha256(content).hexdigest()


def _added_entry(number: str, path: Path, notebook: NotebookNode, uses: tuple[str, ...]) -> Entry:
    name = _NUMBERED.sub("", path.stem, count=1) if _NUMBERED.match(path.stem) else path.stem
    title = (first_heading(notebook) or name.replace("_", " ")).removeprefix(
        f"{number} "
    ).strip() or "Added chapter"
    # The stem becomes a page's address.
    return Entry(
        number, f"{number}_{re.sub(r'[^A-Za-z0-9]+', '_', name).strip('_') or 'added'}", title, uses=uses
    )

"""The notebooks, the docstrings and the library's reference point at each other."""

import re
from functools import cache
from importlib import import_module

import pytest
from contracts import trespasses

from incomerisk._assets import asset_folder
from incomerisk.pipeline.execution._notebook_files import read_notebook
from incomerisk.pipeline.publishing._reference import REFERENCE_PAGES, reference_pages
from incomerisk.report.catalogue import CATALOGUE


@cache
def entries():
    """The text under each heading, by page and name."""
    return {
        (page, entry.split("\n")[0]): entry
        for page, text in reference_pages().items()
        for entry in text.split("\n## ")[1:]
    }


def cells(number, kind):
    notebook = read_notebook(asset_folder("notebooks") / f"{CATALOGUE[number].stem}.ipynb")
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


@pytest.mark.parametrize("number", CATALOGUE)
def test_each_equation_is_cited_by_a_function_that_its_chapter_links_to(number):
    prose = cells(number, "markdown")
    links = re.findall(r"\[`(\w+)`\]\((api_\w+)\.md#", prose)
    cited = set(
        re.findall(r"equation\s+\((\w+\.\d+)\)", "".join(entries()[page, name] for name, page in links))
    )
    assert links
    assert set(re.findall(r"\\tag\{(.+?)\}", prose)) <= cited


def test_each_equation_that_a_docstring_cites_exists():
    tags = {tag for number in CATALOGUE for tag in re.findall(r"\\tag\{(.+?)\}", cells(number, "markdown"))}
    assert set(re.findall(r"equation\s+\((\w+\.\d+)\)", "".join(entries().values()))) <= tags


def test_every_public_name_is_described():
    names = {
        (page, name)
        for page, modules in REFERENCE_PAGES.items()
        for module in modules
        for name in import_module(f"incomerisk.{module}").__all__
    }
    assert names == set(entries())
    assert [
        key
        for key, text in entries().items()
        if not re.sub(r"```.*?```|\n- `.*", "", text, flags=re.S).split()[1:]
    ] == []


def test_a_signature_reads_as_it_was_written():
    assert (
        "search_models(sample: Sample, *, threshold: float = 0.4) -> Search"
        in entries()["api_regression", "search_models"]
    )


@pytest.mark.parametrize("number", CATALOGUE)
def test_a_notebook_uses_public_names_only(number):
    assert re.findall(r"\._[a-z]\w*|import _\w+|open_chapter", cells(number, "code")) == []


@pytest.mark.parametrize(
    ("importer", "imported", "forbidden"),
    [
        ("report.claims._words", "regression._terms", True),
        ("pipeline._run", "study.settings._load", True),
        ("pipeline._run", "study.snapshot", False),
        ("study.folder", "study.settings._load", False),
        ("mppi._basis", "_ages", False),
    ],
)
def test_the_contract_on_private_modules(importer, imported, forbidden):
    assert trespasses(f"incomerisk.{importer}", f"incomerisk.{imported}") == forbidden

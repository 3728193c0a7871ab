"""The real chapters, on the synthetic study and on real data."""

import hashlib
import json
import sys
from pathlib import Path

import pytest
from pipeline.browsing import book_faults

from incomerisk.pipeline._notebook_files import read_notebook
from incomerisk.report._catalogue import CATALOGUE


@pytest.fixture(params=["default_run", "us_run"])
def run(request) -> Path:
    return request.getfixturevalue(request.param)


def test_every_page_opens_from_disk_without_a_fault(run, chromium):
    pages = {path.stem for path in (run / "book").glob("*.html")}
    assert pages >= {"index", "notation", "departures", "references", *(e.stem for e in CATALOGUE.values())}
    assert book_faults(chromium, run / "book") == []


def test_the_manifest_hashes_every_file(run):
    files = {path.relative_to(run).as_posix(): path for path in run.rglob("*") if path.is_file()}
    manifest = json.loads(files.pop("manifest.json").read_bytes())
    assert manifest["files"] == {
        name: hashlib.sha256(p.read_bytes()).hexdigest() for name, p in files.items()
    }
    assert {path.name for path in run.iterdir()} == {"manifest.json", "notebooks", "results", "book"}


def test_no_file_names_a_folder_of_this_computer(run):
    folders = [run.parent, Path(__file__).resolve().parents[2], Path(sys.prefix) / "lib"]
    contents = {path: path.read_bytes() for path in run.rglob("*") if path.is_file()}
    assert [path for path, data in contents.items() if any(bytes(f) in data for f in folders)] == []


def test_no_cell_warns(run):
    warnings = [
        (path.name, output.text)
        for path in (run / "notebooks").iterdir()
        for cell in read_notebook(path).cells
        for output in cell.get("outputs", [])
        if output.get("name") == "stderr"
    ]
    assert warnings == []

"""Every release must open these files. Add fixtures for a new version, and never remake the old ones."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from incomerisk.pipeline import main

STUDY = Path(__file__).parent / "study-v1"


@pytest.fixture
def old_run(tmp_path):
    shutil.unpack_archive(Path(__file__).parent / "run-v1.zip", tmp_path / "old")
    return tmp_path / "old"


def test_the_run_verifies(old_run, capfd):
    # A later release may compute other figures, so the run is not re-executed.
    assert main(["verify", str(old_run), "--study", str(STUDY), "--hashes-only"]) == 0
    assert capfd.readouterr().out.count("all as recorded") == 2
    assert main(["diff", str(old_run), str(old_run)]) == 0
    assert "No differences" in capfd.readouterr().out


def test_the_study_runs_and_the_old_run_can_be_compared_with_it(old_run, tmp_path, capfd):
    study, new_run = shutil.copytree(STUDY, tmp_path / "study"), tmp_path / "new"
    cells = pd.read_csv(study / "inceptions.csv")
    total = cells["actual"].sum()
    cells.assign(actual=2 * cells["actual"]).to_csv(study / "inceptions.csv", index=False)
    options = ["--only", "02", "--no-book", "--set", "regression.inceptions.terms=[year]"]
    assert main(["run", str(study), "--out", str(new_run), *options]) == 0
    capfd.readouterr()
    assert main(["diff", str(old_run), str(new_run)]) == 0
    printed = capfd.readouterr().out
    for line in (
        "inceptions.csv: changed",
        'regression.inceptions.terms: ["unemployment"] -> ["year"]',
        "inceptions, published: log on unemployment -> log on year",
        f"01 Actual inceptions: {total:,} -> {2 * total:,} (+100.0%)",
        "added [method=published, term=year]",
    ):
        assert line in printed


def test_a_newer_run_is_refused(old_run, capfd):
    (old_run / "manifest.json").write_text(json.dumps({"format_version": 2}))
    for arguments in (["verify", str(old_run)], ["diff", str(old_run), str(old_run)]):
        assert main(arguments) == 2
        assert "needs a newer incomerisk" in capfd.readouterr().err


def test_a_newer_study_is_refused(tmp_path, capfd):
    study = shutil.copytree(STUDY, tmp_path / "study")
    (study / "study.yml").write_text("format_version: 2\nsetting_of_the_future: 1\n")
    assert main(["check", str(study)]) == 2
    assert "needs a newer incomerisk" in capfd.readouterr().err

"""Fixtures for the whole suite: the real studies, and full runs that are built once."""

import io
import os
import shutil
import subprocess
import sys
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

import pytest

_RUN_SECONDS = 1800
RELEASE = "42b3cb3"


@pytest.fixture(scope="session", autouse=True)
def _private_run_records(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INCOMERISK_STATE", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of real studies and sources beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "studies").is_dir():
        pytest.skip("the real studies are not in ../shared/studies")
    return folder


@pytest.fixture(scope="session")
def released(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The library and the notebooks of the last release, from the history."""
    command = [
        "git",
        "-C",
        str(Path(__file__).parents[1]),
        "archive",
        "--format=zip",
        RELEASE,
        "lib",
        "notebooks",
    ]
    done = shutil.which("git") and subprocess.run(command, capture_output=True, check=False)
    if not done or done.returncode:
        pytest.skip(f"this copy has no git history with the released commit {RELEASE}")
    folder = tmp_path_factory.mktemp("released")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


@pytest.fixture(scope="session")
def default_run(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A finished run of the synthetic study, with its book and PDF. Tests must not change it."""
    return _run_once(tmp_path_factory, "default", "--pdf", "--workers", "2")


@pytest.fixture(scope="session")
def us_run(tmp_path_factory: pytest.TempPathFactory, shared: Path) -> Path:
    """A finished run of the US disability study, with its book. Tests must not change it."""
    return _run_once(tmp_path_factory, "us", str(shared / "studies" / "us-disability"))


@pytest.fixture(scope="session")
def fr_run(tmp_path_factory: pytest.TempPathFactory, shared: Path) -> Path:
    """A finished run of the French sick-leave study, with its book. Tests must not change it."""
    return _run_once(tmp_path_factory, "fr", str(shared / "studies" / "fr-sick-leave"))


def _run_once(tmp_path_factory: pytest.TempPathFactory, name: str, *arguments: str) -> Path:
    """The first xdist worker to ask builds the run, and the others wait for its verdict."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / f"{name}-study"
    run, verdict = folder / "run", folder / "verdict.txt"
    try:
        folder.mkdir()
    except FileExistsError:
        deadline = time.monotonic() + _RUN_SECONDS
        while not verdict.exists() and time.monotonic() < deadline:
            time.sleep(0.2)
    else:
        draft = folder / "draft.txt"
        try:
            with draft.open("wb") as terminal:
                command = [sys.executable, "-m", "incomerisk", "run", *arguments, "--out", str(run)]
                subprocess.run(command, stdout=terminal, stderr=terminal, timeout=_RUN_SECONDS, check=False)
        finally:
            draft.rename(verdict)
    if not run.is_dir():
        output = verdict.read_text(encoding="utf-8", errors="replace")
        pytest.fail(f"The {name} study did not run:\n{output}", pytrace=False)
    return run

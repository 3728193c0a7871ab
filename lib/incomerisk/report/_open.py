"""Open a chapter, in a run or on its own."""

import atexit
import importlib
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from incomerisk._assets import asset_folder
from incomerisk._errors import InputError
from incomerisk.report._catalogue import CATALOGUE, left_out
from incomerisk.report._chapter import Chapter
from incomerisk.study import Study


def chapter_class(number: str) -> type[Chapter]:
    module, name = CATALOGUE[number].implementation.split(":")
    found: type[Chapter] = getattr(importlib.import_module(f"incomerisk.report.{module}"), name)
    return found


def earlier_chapters(number: str, study: Study) -> list[str]:
    """The chapters that the study can run and whose results ``number`` reads, in order."""
    absent, wanted = left_out(study), {number}
    for later in reversed(CATALOGUE):
        if later in wanted:
            wanted |= {*CATALOGUE[later].needs, *CATALOGUE[later].uses} - set(absent)
    return sorted(wanted - {number})


def run_quietly(number: str, study: Study, run: Path) -> Chapter:
    """Write all of a chapter's results, and show nothing."""
    chapter = chapter_class(number)(study, run, quiet=True)
    chapter.hand_on()
    for name in chapter.sections():
        getattr(chapter, name)()
    return chapter


def open_chapter(
    number: str,
    study: str | Path | None = None,
    run: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
) -> Any:
    """The chapter that a notebook shows.

    ``incomerisk run`` passes the ``run`` folder that it is writing. Without one, as in JupyterLab, the
    ``study`` folder (by default the synthetic one) is read with ``settings`` laid over it, and the earlier
    chapters are computed in a temporary folder.
    """
    if run is not None:
        from incomerisk.study._snapshot import load_snapshot

        folder = Path(run)
        if not (folder / ".study").is_dir():
            raise InputError(
                "A finished run is never written to. Set run = None, and study to the study's folder."
            )
        loaded = load_snapshot(folder / ".study")
    else:
        from incomerisk.report._preflight import check_settings
        from incomerisk.study import load_study

        loaded = load_study(Path(study) if study else asset_folder("data_synthetic"), settings)
        check_settings(loaded)
        if number in left_out(loaded):
            raise InputError(f"Chapter {number} needs {left_out(loaded)[number]}.")
        folder = Path(tempfile.mkdtemp(prefix="incomerisk-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for earlier in earlier_chapters(number, loaded):
            if chapter_class(number).reads_every_result:
                run_quietly(earlier, loaded, folder)
            else:
                chapter_class(earlier)(loaded, folder, quiet=True).hand_on()
    chapter = chapter_class(number)(loaded, folder)
    chapter.hand_on()
    return chapter

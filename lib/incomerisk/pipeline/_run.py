"""One run, from a checked study to a published folder."""

import time
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from incomerisk._errors import InputError
from incomerisk.pipeline._book_build import BookBuilder
from incomerisk.pipeline._book_source import write_book_source
from incomerisk.pipeline._failures import RunError, describe
from incomerisk.pipeline._manifest import describe_origin, write_manifest
from incomerisk.pipeline._plan import Plan
from incomerisk.pipeline._run_folder import Destination, Staging
from incomerisk.pipeline._schedule import run_chapters
from incomerisk.report._front import front_page, headlines
from incomerisk.study import Study
from incomerisk.study._snapshot import save_snapshot


@dataclass(frozen=True)
class FinishedRun:
    folder: Path
    headlines: list[str]


def run_study(
    study: Study,
    study_folder: Path,
    plan: Plan,
    destination: Destination,
    *,
    workers: int,
    with_book: bool,
    progress: Callable[[str], None],
) -> FinishedRun:
    """Raises `InputError` or `RunError`, with a note of where any executed notebooks are kept."""
    origin = describe_origin(study, study_folder, plan)
    staging = Staging(destination)
    try:
        staging.create()
        save_snapshot(study, staging.snapshot)
        with BookBuilder(staging.scratch / "book") if with_book else nullcontext() as builder:
            run_chapters(plan, staging, workers, progress)
            if builder:
                progress("  Book: started")
                started = time.monotonic()
                introduction = front_page(staging.folder, study, plan.reasons)
                write_book_source(builder.source, introduction, plan, staging.folder / "notebooks")
                builder.build(staging.folder / "book")
                progress(f"  Book: done in {time.monotonic() - started:.0f} s")
        findings = headlines(staging.folder)
        staging.remove_working_files()
        write_manifest(staging.folder, origin)
        return FinishedRun(staging.publish(), findings)
    except Exception as error:
        raise _keep_for_inspection(error, staging) from None
    finally:
        staging.discard()


def _keep_for_inspection(error: Exception, staging: Staging) -> Exception:
    failure = error if isinstance(error, InputError | RunError) else RunError(describe(error))
    if any(staging.folder.glob("notebooks/*.ipynb")):
        details = "" if failure is error else "\n" + "".join(traceback.format_exception(error))
        if kept := staging.keep_as_failed(f"This run did not finish.\n\n{failure}\n{details}"):
            failure.add_note(f"The notebooks, as far as they ran, are in {kept}")
    return failure

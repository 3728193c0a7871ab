"""One chapter, executed by Papermill in a kernel and a thread of its own."""

import json
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import papermill
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from incomerisk._errors import InputError
from incomerisk.pipeline._failures import RunError, describe
from incomerisk.pipeline._kernel import KERNEL_NAME, Kernel
from incomerisk.pipeline._notebook_files import read_notebook, remove_traces, write_notebook
from incomerisk.pipeline._run_folder import Staging
from incomerisk.report._catalogue import Entry

_KERNEL_START_SECONDS = 600

logging.getLogger("papermill").addHandler(logging.NullHandler())


def _preload(chapter: Entry) -> list[str]:
    module = chapter.implementation.partition(":")[0]
    return [f"incomerisk.report.{module}", "matplotlib.figure", "pyarrow.parquet"]


class ChapterJob:
    """The kernel starts at once and does the chapter's slow imports. The cells wait for `release`."""

    def __init__(
        self, chapter: Entry, notebooks: Path, staging: Staging, on_end: Callable[["ChapterJob"], None]
    ) -> None:
        self.chapter = chapter
        self.failure: Exception | None = None
        self._name = f"{chapter.stem}.ipynb"
        self._notebook = read_notebook(notebooks / self._name)
        self._staging = staging
        self._on_end = on_end
        self._kernel = Kernel(staging.folder, staging.scratch / f"{chapter.stem}.log", _preload(chapter))
        self._released = threading.Event()
        self._cancelled = False
        self._thread = threading.Thread(target=self._work, name=chapter.stem, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def release(self) -> None:
        self._released.set()

    def cancel(self) -> None:
        self._cancelled = True
        self._kernel.kill()
        self._released.set()

    def join(self) -> None:
        if self._thread.is_alive():
            self._thread.join()

    @property
    def cells_done(self) -> str:
        """From the draft that Papermill saves after each cell; empty while that is being written."""
        try:
            cells = json.loads((self._staging.scratch / self._name).read_text(encoding="utf-8"))["cells"]
        except (OSError, ValueError):
            return ""
        done = sum(cell["metadata"].get("papermill", {}).get("status") == "completed" for cell in cells)
        return f"{done} of {len(cells)} cells"

    def _work(self) -> None:
        try:
            with self._kernel.running() as manager:
                self._released.wait()
                if not self._cancelled:
                    self._execute(manager)
        except Exception as error:
            self.failure = self._explain(error)
        finally:
            self._on_end(self)

    def _execute(self, manager: AsyncKernelManager) -> None:
        draft = self._staging.scratch / self._name
        try:
            executed = papermill.execute_notebook(
                self._notebook,
                # Papermill treats a path as a format string.
                str(draft).replace("{", "{{").replace("}", "}}"),
                parameters={"run": "."},
                kernel_name=KERNEL_NAME,
                language="python",
                km=manager,
                start_timeout=_KERNEL_START_SECONDS,
                progress_bar=False,
                record_timing=False,
            )
            # Papermill takes sys.exit(0) for success, although the later cells have not run.
            for cell in executed.cells:
                if cell.metadata.papermill.exception:
                    raise RunError(f"SystemExit: cell [{cell.execution_count}] ended the chapter early.")
        except Exception:
            if not self._cancelled:
                # A full disk leaves the draft cut short, which must not hide the cause.
                with suppress(OSError, ValueError):
                    self._keep(read_notebook(draft))
            raise
        self._keep(executed)

    def _keep(self, notebook: NotebookNode) -> None:
        remove_traces(notebook, self._staging.folder)
        write_notebook(notebook, self._staging.folder / "notebooks" / self._name)

    def _explain(self, error: Exception) -> Exception:
        chapter = f"Chapter {self.chapter.number} ({self.chapter.title})"
        if isinstance(error, papermill.PapermillExecutionError):
            if error.ename == "InputError":
                return InputError(f"{chapter} cannot use the study. {error.evalue}")
            return RunError(f"{chapter} failed in cell [{error.exec_count}]. {error.ename}: {error.evalue}")
        if isinstance(error, DeadKernelError) or str(error).startswith("Kernel died"):
            cause = "Its kernel died, as happens when memory runs out."
            return RunError(f"{chapter} failed. {cause}\n{self._kernel.last_words()}".rstrip())
        return RunError(f"{chapter} failed. {describe(error)}")

"""``make notebooks``: execute notebooks with their defaults, and store only what nbval compares."""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import papermill

from incomerisk.pipeline.execution._kernel import KERNEL_NAME, Kernel
from incomerisk.pipeline.execution._notebook_files import CHECK_TAG, read_notebook, tags, write_notebook


def store_checks(path: Path) -> None:
    """Rewrite the notebook in place. A failing cell raises, and leaves the file as it was."""
    notebook = read_notebook(path)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        kernel = Kernel(path.parent, Path(scratch) / "kernel.log", server=None, variables={})
        with kernel.running() as manager:
            executed = papermill.execute_notebook(
                read_notebook(path), None, kernel_name=KERNEL_NAME, km=manager, progress_bar=False
            )
    for cell, executed_cell in zip(notebook.cells, executed.cells, strict=True):
        if cell.cell_type == "code":
            checked = CHECK_TAG in tags(cell)
            cell.outputs = executed_cell.outputs if checked else []
            # nbval compares only cells that have a count.
            cell.execution_count = executed_cell.execution_count if checked else None
    write_notebook(notebook, path)


if __name__ == "__main__":
    names = sys.argv[1:]
    with ThreadPoolExecutor(max_workers=2) as pool:
        for name, _ in zip(names, pool.map(store_checks, map(Path, names)), strict=True):
            print(f"Stored the checked output of {name}")

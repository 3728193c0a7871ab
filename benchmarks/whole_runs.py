"""Whole runs from the command line: their time, and the peak memory of all their processes together."""

import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import data
import nbformat
import psutil
import pyarrow as pa
import pyarrow.csv

from incomerisk._assets import asset_folder
from incomerisk.report._catalogue import CATALOGUE

_IMPORTS = "import matplotlib.pyplot, numpy, pandas, scipy.stats, seaborn, statsmodels.api"


def timed_run(study: Path, out: Path) -> tuple[float, float, str]:
    """Seconds, gigabytes and what the terminal showed."""
    log, started, peak = out.with_suffix(".txt"), time.perf_counter(), 0
    with log.open("w") as terminal:
        run = psutil.Popen(
            [sys.executable, "-m", "incomerisk", "run", study, "--out", out], stdout=terminal, stderr=terminal
        )
        while run.poll() is None:
            with suppress(psutil.Error):
                peak = max(
                    peak, sum(process.memory_info().rss for process in (run, *run.children(recursive=True)))
                )
            time.sleep(0.1)
    if run.returncode:
        raise RuntimeError(log.read_text())
    return time.perf_counter() - started, peak / 1e9, log.read_text()


def empty_notebooks(folder: Path) -> float:
    """Seconds for as many notebooks as there are chapters, that only import the libraries, one
    after another.
    """
    notebook = folder / "imports.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_IMPORTS)]), notebook)
    script = (
        f"import sys, papermill\nfor _ in range({len(CATALOGUE)}):\n   "
        " papermill.execute_notebook(sys.argv[1], None, kernel_name='python3', language='python',"
        " progress_bar=False)"
    )
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", script, notebook], check=True, capture_output=True)
    return time.perf_counter() - started


def large_study(folder: Path, records: int) -> Path:
    """The default study, with ``records`` policies and spells and a tenth as many open claims, as CSV."""
    shutil.copytree(asset_folder("data_synthetic"), folder, ignore=shutil.ignore_patterns("spells*"))
    for name, make, count in (
        ("policies", data.policies, records),
        ("spells", data.spells, records),
        ("open_claims", data.open_claims, records // 10),
    ):
        table = pa.Table.from_pandas(make(count), preserve_index=False)
        types = [
            (
                pa.date32()
                if pa.types.is_timestamp(field.type)
                else pa.string()
                if pa.types.is_dictionary(field.type)
                else field.type
            )
            for field in table.schema
        ]
        table = table.cast(pa.schema(zip(table.column_names, types, strict=True)))
        pyarrow.csv.write_csv(table, folder / f"{name}.csv", pyarrow.csv.WriteOptions(quoting_style="none"))
    return folder

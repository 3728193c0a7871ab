"""Reading notebooks, and writing them with nothing that belongs to one computer or one moment."""

import re
import sys
import sysconfig
import tempfile
from pathlib import Path

import nbformat
from nbformat import NotebookNode

CHECK_TAG = "nbval-check-output"


def parse_notebook(text: str) -> NotebookNode:
    notebook: NotebookNode = nbformat.reads(text, as_version=4)
    return notebook


def read_notebook(path: Path) -> NotebookNode:
    return parse_notebook(path.read_text(encoding="utf-8"))


def first_heading(notebook: NotebookNode) -> str | None:
    """The title, if the first Markdown cell opens with one."""
    prose = next((cell.source for cell in notebook.cells if cell.cell_type == "markdown"), "")
    match = re.match(r"\s*# +(.+)", prose)
    return match[1].strip() if match else None


def write_notebook(notebook: NotebookNode, path: Path) -> None:
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", []))


def remove_traces(notebook: NotebookNode, working_folder: Path) -> None:
    """Remove Papermill's paths and timings, and the folders that warnings and tracebacks name."""
    notebook.metadata.papermill = {"parameters": notebook.metadata.get("papermill", {}).get("parameters", {})}
    folders = _local_folders(working_folder)
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        if "injected-parameters" in tags(cell) and "id" in cell:
            cell.id = "injected-parameters"
        for output in cell.get("outputs", []):
            if output.output_type == "stream":
                output.text = folders.sub("...", output.text)
            elif output.output_type == "error":
                output.evalue = folders.sub("...", output.evalue)
                output.traceback = [folders.sub("...", line) for line in output.traceback]


def _local_folders(working_folder: Path) -> re.Pattern[str]:
    folders = {
        working_folder,
        Path(__file__).resolve().parents[3],
        Path(sysconfig.get_path("purelib")),
        Path(sys.prefix),
        Path(sys.base_prefix),
        Path(tempfile.gettempdir()),
        Path("~").expanduser(),
    }
    longest_first = sorted((str(folder) for folder in folders if folder.name), key=len, reverse=True)
    return re.compile(f"(?:{'|'.join(map(re.escape, longest_first))})(?![\\w-])")

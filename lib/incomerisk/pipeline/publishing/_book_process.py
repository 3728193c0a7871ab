"""The program that `BookBuilder` starts: load Sphinx, wait for the word, then run ``jupyter-book build``."""

import gc
import sys
from importlib import import_module
from pathlib import Path

from incomerisk.pipeline.execution._slow_imports import skip_iri_grammar
from incomerisk.pipeline.publishing._reference import write_reference

_SLOW_IMPORTS = (
    "jupyter_book.sphinx",
    "myst_nb.sphinx_ext",
    "sphinx.builders.html",
    "sphinx.builders.latex",
    "sphinx_book_theme",
    "IPython",
)


def _build_when_told(source: str) -> None:
    # The process is short-lived, and the collector would spend its time on document trees still in use.
    gc.disable()
    skip_iri_grammar()
    for module in _SLOW_IMPORTS:
        import_module(module)
    import_module("sphinx.util.console").nocolor()
    write_reference(Path(source))
    jupyter_book = import_module("jupyter_book.cli.main")
    # The pipe closes unwritten if the run has been killed.
    if sys.stdin.readline():
        jupyter_book.main(
            ["build", source, "--path-output", ".", "--warningiserror", "--keep-going", "--quiet"]
        )


if __name__ == "__main__":
    _build_when_told(sys.argv[1])

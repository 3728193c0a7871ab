"""Chapter order, Papermill, the run folder, the book build and the command line."""

from incomerisk.pipeline._cli import main

__all__ = ["main"]

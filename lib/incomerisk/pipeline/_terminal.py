"""Writing to a terminal that may lack a character, or to a pipe whose reader may have left."""

import os
import shutil
import sys
import textwrap
from typing import TextIO


def say(text: str = "") -> None:
    _write(text, sys.stdout)


def say_paragraph(text: str) -> None:
    """Wrapped between words for a person, and on one line for a file."""
    say(textwrap.fill(text, shutil.get_terminal_size().columns - 1) if sys.stdout.isatty() else text)


def complain(text: str) -> None:
    _write(text, sys.stderr)


def _write(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        # The run is worth finishing without a reader, and Python flushes the stream again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

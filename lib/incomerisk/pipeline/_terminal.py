"""Writing to a terminal that may lack a character, or to a pipe whose reader may have left."""

import os
import sys
from typing import TextIO


def say(text: str = "") -> None:
    _write(text, sys.stdout)


def complain(text: str) -> None:
    _write(text, sys.stderr)


def _write(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        # The run is worth finishing without a reader, and Python flushes the stream again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

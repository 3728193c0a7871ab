"""The program that `ForkServer` starts: import the libraries once, then fork a kernel for each request."""

import gc
import json
import os
import signal
import socket
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from typing import Any


def _serve(modules: list[str]) -> dict[str, Any] | None:
    """Returns a request in the child that is to meet it, and None once the run has closed the pipe."""
    gc.disable()
    for module in ("ipykernel.kernelapp", *modules):
        # The chapter that needs a broken library will say so.
        with suppress(Exception):
            import_module(module)
    # The collector would walk these objects again and again, and copy the pages that the kernels share.
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.socket(fileno=os.dup(0)) as line, line.makefile("rw", encoding="utf-8") as channel:
        while request := channel.readline():
            if not (child := os.fork()):
                return dict(json.loads(request))
            print(child, file=channel, flush=True)
    return None


def _become_kernel(request: dict[str, Any], server: int) -> None:
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    with open(os.devnull, "rb") as nothing, open(request["log"], "ab") as log:
        for stream, number in ((nothing, 0), (log, 1), (log, 2)):
            os.dup2(stream.fileno(), number)
    os.chdir(request["folder"])
    os.environ.update(request["environment"])
    tempfile.tempdir = None
    application = import_module("ipykernel.kernelapp").IPKernelApp
    application.launch_instance([*request["arguments"], f"--IPKernelApp.parent_handle={server}"])


if __name__ == "__main__":
    _server = os.getpid()
    if _request := _serve(sys.argv[1:]):
        _become_kernel(_request, _server)

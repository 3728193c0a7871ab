"""Signals sent to a real process in the middle of a chapter."""

import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import psutil
import pytest
from pipeline import tiny_book

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def eventually(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + 120
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return bool(condition())


def is_running(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def interrupt(tiny, signal_number: int) -> tuple[int, str]:
    """Stop a run that has a busy kernel, a waiting kernel and a waiting book builder."""
    tiny.add("01", "import pathlib, time\npathlib.Path('busy').touch()\ntime.sleep(180)")
    tiny.add("02", needs="01")
    (tiny.runs / "earlier").mkdir(parents=True)
    (tiny.runs / "earlier" / "manifest.json").write_text("earlier")
    with subprocess.Popen(
        [sys.executable, "-P", tiny_book.__file__, tiny.folder, *tiny.arguments("--workers", "2", book=True)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            eventually(lambda: any(tiny.runs.glob("*/busy")) or process.poll() is not None)
            assert any(tiny.runs.glob("*/busy"))
            children = psutil.Process(process.pid).children()
            process.send_signal(signal_number)
            _, complaints = process.communicate(timeout=60)
        finally:
            process.kill()
    assert len(children) == 3
    assert eventually(lambda: not any(map(is_running, children)))
    assert (tiny.runs / "earlier" / "manifest.json").read_text() == "earlier"
    return process.returncode, complaints


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_nothing(tiny, signal_number):
    assert interrupt(tiny, signal_number) == (
        128 + signal_number,
        "Interrupted. Earlier runs are untouched.\n",
    )
    assert tiny.left_behind() == ["earlier"]


def test_a_killed_run_publishes_nothing_and_the_next_run_clears_its_remains(tiny):
    interrupt(tiny, signal.SIGKILL)
    hidden, _earlier = tiny.left_behind()
    assert hidden.startswith(".incomerisk-unfinished-")
    tiny.add("01")
    assert tiny.run("--only", "01") == 0
    assert tiny.left_behind() == ["earlier", "out"]

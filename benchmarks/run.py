"""Time this library beside its peers: python benchmarks/run.py [CASE ...]

Each side runs in a fresh process, three times; the fastest counts. Peak memory includes making the data.
"""

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import against_lifelib
import numpy as np
import whole_runs
from cases import CASES, MILLION

from incomerisk._assets import asset_folder

_REPEATS, _PATIENCE_SECONDS = 3, 20


def _measure(name: str, side: str) -> tuple[float, float, np.ndarray]:
    times: list[float] = []
    while len(times) < _REPEATS and sum(times) < _PATIENCE_SECONDS:
        work = getattr(CASES[name], side)()
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
    unit = 1 if sys.platform == "darwin" else 1024
    return min(times), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9, answer


def _apart(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def _verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def compare(name: str) -> None:
    case = CASES[name]
    (ours, memory, answer), (peer, peer_memory, expected) = (
        _apart(_measure, name, side) for side in ("ours", "peer")
    )
    agreement = "different work"
    if case.tolerance is not None:
        np.testing.assert_allclose(answer, expected, rtol=0, atol=case.tolerance)
        agreement = f"{len(answer):,} answers agree to {np.nanmax(np.abs(answer - expected)):.0e}"
    ratio = peer * case.peer_scale / ours
    print(
        f"{name}: ours {ours:.3f} s, {memory:.2f} GB; {case.peer_name} {peer:.2f} s, {peer_memory:.2f} GB; "
        f"{ratio:.2f} times as fast, aim {case.aim:.2f}: {_verdict(ratio >= case.aim)}; {agreement}"
    )


def book(folder: Path) -> None:
    study = asset_folder("data_synthetic")
    # In turns, so that a slow spell of the computer does not fall on one side.
    turns = [
        (
            whole_runs.timed_run(study, run),
            whole_runs.empty_notebooks(folder),
            whole_runs.book_build(study, run),
        )
        for run in (folder / f"run-{turn}" for turn in range(_REPEATS))
    ]
    (seconds, memory), empty, build = map(min, zip(*turns, strict=True))
    floor = empty + build
    print(
        f"book: ours {seconds:.1f} s, {memory:.2f} GB; empty notebooks {empty:.1f} s, build {build:.1f} s;"
        f" {seconds / floor:.2f} times its time, aim 1.20: {_verdict(seconds <= 1.2 * floor)}"
    )


def scale(folder: Path) -> None:
    measured = []
    for records in (MILLION, 10 * MILLION):
        study = _apart(whole_runs.large_study, folder / f"study-{records}", records)
        measured.append(whole_runs.timed_run(study, folder / f"run-{records}"))
        print(f"scale: {records:,} policies and spells: {measured[-1][0]:.0f} s, {measured[-1][1]:.2f} GB")
    growth = measured[1][0] / measured[0][0]
    print(
        f"scale: ten times the data takes {growth:.1f} times as long: {_verdict(growth <= 10)}; within 8 GB:"
        f" {_verdict(measured[1][1] <= 8)}"
    )


def main() -> None:
    whole = {"lifelib": lambda _: against_lifelib.compare(), "book": book, "scale": scale}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join([*CASES, *whole])}; default: all")
    names = parser.parse_args().cases or [*CASES, *whole]
    if unknown := set(names) - {*CASES, *whole}:
        parser.error(f"there is no case {sorted(unknown)}")
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            whole[name](Path(folder)) if name in whole else compare(name)
        sys.stdout.flush()


if __name__ == "__main__":
    main()

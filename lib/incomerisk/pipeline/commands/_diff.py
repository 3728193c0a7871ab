"""``incomerisk diff``: its options."""

from __future__ import annotations

import argparse
from pathlib import Path

from incomerisk.pipeline._terminal import say
from incomerisk.pipeline.commands._options import positive_count


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    summary = "show what changed in data, settings and results between two runs"
    parser = commands.add_parser(
        "diff", help=summary, description=summary.capitalize() + ".", allow_abbrev=False
    )
    parser.add_argument("run_a", type=Path, metavar="RUN_A", help="the earlier run")
    parser.add_argument("run_b", type=Path, metavar="RUN_B", help="the later run")
    parser.add_argument(
        "--top",
        type=positive_count,
        default=3,
        metavar="N",
        help="how many cells and rows to show of each table (default: %(default)s)",
    )
    parser.set_defaults(execute=_execute)


def _execute(options: argparse.Namespace) -> None:
    from incomerisk.pipeline.evidence._diff import diff_lines

    for line in diff_lines(options.run_a, options.run_b, options.top):
        say(line)

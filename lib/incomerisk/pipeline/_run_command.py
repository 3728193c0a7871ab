"""``incomerisk run``: its options, and what it prints."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from incomerisk._assets import asset_folder
from incomerisk.pipeline._terminal import say, say_paragraph

# Each kernel holds its own copy of the study, and few chapters are ever ready at once.
_MOST_DEFAULT_WORKERS = 4


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    summary = "execute the chapters on a study and build the book"
    parser = commands.add_parser(
        "run", help=summary, description=summary.capitalize() + ".", allow_abbrev=False
    )
    parser.add_argument(
        "study",
        nargs="?",
        type=Path,
        metavar="STUDY",
        help="the study's folder (default: the synthetic study)",
    )
    parser.add_argument(
        "--out", type=Path, metavar="RUN", help="the folder to create (default: a new one under ./runs)"
    )
    parser.add_argument(
        "--only",
        type=lambda text: text.split(","),
        action="extend",
        metavar="02,05",
        help="run these chapters and those they draw on",
    )
    parser.add_argument(
        "--set",
        dest="overrides",
        nargs="+",
        action="extend",
        default=[],
        metavar="KEY=VALUE",
        help="override settings with a dotted key and a YAML value, as in simulation.draws=50000",
    )
    parser.add_argument("--no-book", action="store_true", help="write the notebooks and results only")
    parser.add_argument(
        "--workers",
        type=_worker_count,
        default=min(os.cpu_count() or 1, _MOST_DEFAULT_WORKERS),
        metavar="N",
        help="how many chapters may run at once; results do not depend on it (default: %(default)s)",
    )
    parser.set_defaults(execute=_execute)


def _worker_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _execute(options: argparse.Namespace) -> None:
    from incomerisk.pipeline._plan import plan_run
    from incomerisk.pipeline._run import run_study
    from incomerisk.pipeline._run_folder import choose_destination
    from incomerisk.report._preflight import check_settings
    from incomerisk.study import load_study
    from incomerisk.study._yaml import parse_override

    folder = options.study or asset_folder("data_synthetic")
    destination = choose_destination(options.out, folder)
    study = load_study(folder, dict(parse_override(text) for text in options.overrides))
    plan = plan_run(study, options.only)
    check_settings(study)

    say(f"Study: {study.settings.title}")
    for entry, reason in plan.absent.items():
        say(f"  {entry.number} {entry.title} is left out. {reason}")
    run = run_study(
        study, folder, plan, destination, workers=options.workers, with_book=not options.no_book, progress=say
    )
    for headline in run.headlines:
        say()
        say_paragraph(headline)
    say(f"\nRun:  {run.folder}")
    if not options.no_book:
        say(f"Book: {run.folder / 'book' / 'index.html'}")

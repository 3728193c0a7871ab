"""Options that several commands have."""

import argparse
import os

# Each kernel holds its own copy of the study, and few chapters are ever ready at once.
_MOST_DEFAULT_WORKERS = 4


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers",
        type=positive_count,
        default=min(os.cpu_count() or 1, _MOST_DEFAULT_WORKERS),
        metavar="N",
        help="how many chapters may run at once; results do not depend on it (default: %(default)s)",
    )


def positive_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)

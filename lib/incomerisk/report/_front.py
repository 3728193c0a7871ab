"""The book's first page, and the same findings for the terminal."""

from collections.abc import Mapping
from pathlib import Path

from incomerisk.report._catalogue import CATALOGUE
from incomerisk.report._chapter import SYNTHETIC_NOTICE
from incomerisk.report._page import read_summaries
from incomerisk.report._text import count, literal, plain
from incomerisk.study import Study

BOOK_TITLE = "Disability income risk"
_ABOUT = """\
## How to read this book

Each chapter opens with a business question and this run's answer. The method follows, then an example that
can be checked by hand, the results, and the checks. The method's text is fixed. Every result, and every
word that depends on one, is computed from the study.

Where the book departs from a source it shows two methods: `published`, the source's with its misprints
mended, and `recommended`, ours. See the [notation](notation.md), the [departures from the
sources](departures.md) and the [references](references.md). Each table names the file that holds it at
full precision. In a table, a dash marks a figure that does not apply or cannot be estimated."""


def _warnings(run: Path) -> list[str]:
    checks = [
        (number, check) for number, summary in read_summaries(run).items() for check in summary["checks"]
    ]
    unmet = {
        (check["status"], number, check["meaning"]): None for number, check in checks if check["meaning"]
    }
    statuses = [check["status"] for _, check in checks]
    untested = statuses.count("not tested")
    tally = (
        f"Of {count(len(checks), 'check')}, {statuses.count('pass')} passed, {statuses.count('warn')} gave a"
        f" warning and {statuses.count('fail')} failed."
        + (f" For {untested} there was too little data." if untested else "")
    )
    items = [
        f"- {'**Failed.** ' if status == 'fail' else ''}{meaning}"
        f" ([{number}]({CATALOGUE[number].stem}.ipynb))"
        for status, number, meaning in sorted(unmet, key=lambda item: item[:2])
    ]
    return ["## Warnings and failures", tally, "\n".join(items)]


def front_page(run: Path, study: Study, absent: Mapping[str, str]) -> str:
    summaries = read_summaries(run)
    # The theme copies a page's heading into its navigation unescaped, so the study's title stands under it.
    blocks = [f"# {BOOK_TITLE}"]
    if study.settings.title != BOOK_TITLE:
        blocks.append(f"**Study:** {literal(study.settings.title)}")
    if study.settings.synthetic:
        blocks.append(f"> **Synthetic data.** {SYNTHETIC_NOTICE}")
    answers = [
        f"| [{question}]({CATALOGUE[number].stem}.ipynb) | {answer} |"
        for number, summary in summaries.items()
        for question, answer in summary["brief"]
    ]
    if answers:
        blocks += ["## In brief", "\n".join(["| Question | Answer |", "|:--|:--|", *answers])]
    blocks += [*_warnings(run), "## Findings by chapter"]
    blocks += [
        f"**{CATALOGUE[number].link}.** {' '.join(summary['findings'])}"
        for number, summary in summaries.items()
    ]
    gaps = {number: [reason] for number, reason in absent.items()}
    gaps |= {number: summary["left_out"] for number, summary in summaries.items()}
    items = [
        f"- {CATALOGUE[number].link}. {' '.join(gaps[number])}" for number in sorted(gaps) if gaps[number]
    ]
    if items:
        blocks += ["## Left out", "\n".join(items)]
    return "\n\n".join([*blocks, _ABOUT]) + "\n"


def absent_page(number: str, reason: str) -> str:
    return f"# {number} {CATALOGUE[number].title}\n\n> **This chapter was left out.** {reason}\n"


def headlines(run: Path) -> list[str]:
    lines = []
    for number, summary in read_summaries(run).items():
        failures = [f"FAILED: {check['meaning']}" for check in summary["checks"] if check["status"] == "fail"]
        gaps = [f"Left out: {sentence}" for sentence in summary["left_out"]]
        lines.append(
            plain(
                f"{number} {CATALOGUE[number].title}. " + " ".join([*summary["findings"], *failures, *gaps])
            )
        )
    return lines

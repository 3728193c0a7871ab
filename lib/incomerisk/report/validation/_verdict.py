"""Every check of the run, and chapter 09's answer."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from incomerisk.report._checks import CHECK_COLUMNS, Check, bold_if_unmet, in_plain_text
from incomerisk.report._page import Page
from incomerisk.report._tables import BAND, WHOLE
from incomerisk.report._text import count, literal, number
from incomerisk.validation import Sensitivities


def _own_check(reproduced: pd.DataFrame) -> Check:
    missed, meaning = (
        int((~reproduced["agrees"]).sum()),
        "The library does not reproduce a figure that a source prints.",
    )
    return Check(
        "published_figures",
        "Printed figures that the library misses",
        missed,
        "at most",
        0,
        WHOLE,
        meaning,
        "fail",
    )


def _every_check(
    page: Page, summaries: Mapping[str, Mapping[str, Any]], reproduced: pd.DataFrame
) -> pd.DataFrame:
    rows = [
        {"chapter": chapter, **check} for chapter, summary in summaries.items() for check in summary["checks"]
    ]
    table = pd.DataFrame([*rows, {"chapter": page.number, **_own_check(reproduced).row()}])
    return table[["chapter", "key", "check", "measured", "threshold", "status", "meaning"]]


def checks(page: Page, summaries: Mapping[str, Mapping[str, Any]], reproduced: pd.DataFrame) -> None:
    """Every chapter's checks, and this one's of the printed figures."""
    page.record_checks([_own_check(reproduced)])
    table = _every_check(page, summaries, reproduced)
    page.table(
        "checks",
        in_plain_text(table),
        "Every check of the run. A failure marks a wrong calculation; a warning, a weakness of the"
        " data or the"
        " model.",
        {"chapter": ("Chapter", BAND)} | CHECK_COLUMNS,
        show=bold_if_unmet(table),
    )
    unmet = table[table["meaning"] != ""].drop_duplicates("meaning")
    page.bullets(unmet["chapter"] + ": " + unmet["meaning"])


def answer(
    page: Page,
    summaries: Mapping[str, Mapping[str, Any]],
    published: pd.DataFrame,
    sensitivities: Sensitivities,
) -> None:
    """The tally of checks, and the assumption that matters most."""
    statuses = _every_check(page, summaries, published)["status"].tolist()
    effects = sensitivities.table.dropna(subset="effect")
    sentences = [
        (
            f"Of {count(len(statuses), 'check')}, {statuses.count('pass')} passed,"
            f" {statuses.count('warn')} gave a warning and {statuses.count('fail')} failed."
        ),
        (
            f"The library reproduces {published['agrees'].sum()} of the {len(published)} printed figures"
            " tested; the sources' main results rest on private data and cannot be."
        ),
    ]
    results = list(effects["result"].unique())
    if results:
        rows = effects[effects["result"] == ("SCR" if "SCR" in results else results[0])]
        top = rows.iloc[int(rows["effect"].abs().argmax())]
        subject = top["result"] if top["result"] == "SCR" else top["result"][0].lower() + top["result"][1:]
        if abs(top["effect"]) >= 0.005:
            sentences.append(
                f"Of the changes tried, that to {literal(top['assumption'])}"
                f" ({literal(top['changed_to'])}) moves the {subject} most, by"
                f" {number(top['effect'], '+,.0%')}."
            )
    page.answer(
        sentences,
        {f"Checks with status {status}": statuses.count(status) for status in ("pass", "warn", "fail")},
    )

"""The portfolio's past claims."""

from collections.abc import Mapping

import pandas as pd

from incomerisk.report._page import Page
from incomerisk.report._tables import AGE_COLUMN, WHOLE, WORDS, YEAR_COLUMN


def claims_by_ending(page: Page, summaries: Mapping[str, pd.DataFrame]) -> None:
    """By cover: how claims ended, and how long they lasted."""
    for cover, source in (("disability", "spells"), ("unemployment", "unemployment_claims")):
        if cover not in summaries:
            page.leave_out(f"The summary of {cover} claims needs the table `{source}`.")
            continue
        page.table(
            f"{cover}_endings",
            summaries[cover],
            f"How the {cover} claims ended. An open claim counts its months so far, so no mean here is an"
            " expected duration.",
            {
                "ending": ("Ending", WORDS),
                "claims": ("Claims", WHOLE),
                "share": ("Share", ".1%"),
                "mean_months": ("Mean months", ".1f"),
            },
        )


def unemployment_by_year(page: Page, table: pd.DataFrame | None) -> None:
    """The portfolio's rate of unemployment claims beside the national rate."""
    if table is None or table.empty:
        return
    national = table["national_rate"].map(lambda rate: "" if pd.isna(rate) else f" ({rate:.1%})")
    cells = table.assign(both=table["realised_rate"].map("{:.1%}".format) + national)
    wide = cells.pivot(index="year", columns="age_group", values="both").fillna("").reset_index()
    page.table(
        "unemployment_by_year",
        table,
        "The portfolio's rate of unemployment claims by age band, with any national rate in brackets.",
        YEAR_COLUMN | {band: (band, "") for band in table["age_group"].unique()},
        show=wide,
    )


def insured_amounts(page: Page, table: pd.DataFrame | None) -> None:
    """Whether those who claim are insured for more than the others."""
    if table is None or table.empty:
        return
    page.table(
        "insured_amounts",
        table,
        "The mean unemployment benefit of the lives in force, and of past claims by age at onset. The"
        " back-test takes them to be the same.",
        AGE_COLUMN
        | {
            "lives": ("Lives", WHOLE),
            "insured": ("Mean benefit", WHOLE),
            "claims": ("Claims", WHOLE),
            "claimed": ("Mean benefit", WHOLE),
            "gap": ("Gap", "+.1%"),
        },
    )

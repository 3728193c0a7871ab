"""One part of the revision at a time, over the thesis's scenarios."""

import pandas as pd

from incomerisk.report._page import Page
from incomerisk.report._tables import BAND, MONEY, WHOLE
from incomerisk.report._text import literal

_POLICY = {
    "disability_benefit": ("Benefit", WHOLE),
    "benefit_years": ("Years", WHOLE),
    "ages": ("Ages", BAND),
    "old": ("Old premium", MONEY),
}


def disability_grid(page: Page, grid: pd.DataFrame) -> None:
    """What each disability basis does to the old premium."""
    changes = {
        name: (literal(name.removesuffix("_change")), "+.0%")
        for name in grid.columns
        if name.endswith("_change")
    }
    page.table(
        "disability_grid",
        grid,
        "A man's gross monthly premium for disability alone on the old tariff, and its change with each"
        " basis in place of the old one."
        + " The basis realised has the spells' own yearly retention in each age band, and the incidence of"
        " the yearly basis. Like the corrected one, it means something only if that incidence counts the"
        " same kind of claim as the spells."
        * ("realised" in grid)
        + " A dash marks a policy that a basis cannot price.",
        _POLICY | changes,
    )


def unemployment_grid(page: Page, grid: pd.DataFrame) -> None:
    """What the new unemployment rates, and then the new durations, do to the old premium."""
    page.table(
        "unemployment_grid",
        grid,
        "A man's gross monthly premium for both covers on the old tariff, with the new rates of"
        " unemployment, and with the new durations too.",
        _POLICY
        | {
            "rates": ("New rates", MONEY),
            "rates_change": ("Change", "+.0%"),
            "durations": ("And durations", MONEY),
            "durations_change": ("Change", "+.0%"),
        },
    )

"""Chapter 07: the bases, premiums and provisions of mortgage payment protection."""

from incomerisk.report.pricing._bases import (
    assumptions,
    disability_bases,
    durations,
    hand_on,
    own_retention,
    rows_not_valued,
    unemployment_basis,
)
from incomerisk.report.pricing._premiums import (
    one_policy,
    premiums,
    retirement_and_prudence,
    revenue_effect,
    revision_grid,
)
from incomerisk.report.pricing._provisions import (
    back_test,
    claim_provisions,
    future_cover_provision,
    risk_capital,
)
from incomerisk.report.pricing._verdict import answer, checks

__all__ = [
    "answer",
    "assumptions",
    "back_test",
    "checks",
    "claim_provisions",
    "disability_bases",
    "durations",
    "future_cover_provision",
    "hand_on",
    "one_policy",
    "own_retention",
    "premiums",
    "retirement_and_prudence",
    "revenue_effect",
    "revision_grid",
    "risk_capital",
    "rows_not_valued",
    "unemployment_basis",
]

"""Premiums, and the effect of the revision on them."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from incomerisk.mppi import Life, Portfolio, Quote, Revenue, Tariff
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import AGE_COLUMN, BAND, MONEY, WHOLE, WORDS
from incomerisk.report._text import count, interest_words, level, percent, whole

_UNPRICED = " A dash marks a policy that a basis cannot price."


def one_policy(
    page: Page, life: Life, term_years: int, states: pd.DataFrame | None, quote: Quote | None, tariff: Tariff
) -> None:
    """One life's states, and its premium from net to gross."""
    if states is None:
        page.say("The basis has no incidence for the sample policy, so it is not quoted.")
        return
    man, he, his = ("man", "he", "His") if life.sex == "male" else ("woman", "she", "Her")
    other = f"{whole(life.unemployment_benefit)} " * (life.unemployment_benefit != life.disability_benefit)

    def draw(axes: Sequence[Axes]) -> None:
        shown = states.drop(columns="active")
        labels = [*(f"Disabled, year {year}" for year in range(1, 6)), "Disabled longer", "Dead"]
        axes[0].stackplot(
            life.age + shown.index / 12,
            shown.T.to_numpy(),
            labels=labels,
            colors=[*look.shades(6), "#BBBBBB"],
        )
        axes[0].set(xlabel="Age", ylabel="Probability")
        look.as_percent(axes[0])
        look.legend_beside(axes[0])

    page.store("state_probabilities", states.reset_index())
    page.figure(
        draw,
        f"The states of a {man} who is active at {life.age}. The rest of the probability is that {he} is"
        " active.",
    )

    if quote is None:
        page.say("The bases do not reach the ages or durations of the sample policy, so it is not quoted.")
        return
    page.table(
        "build_up",
        quote.build_up,
        f"{his} monthly premium for {count(term_years, 'year')} of cover, on"
        f" {interest_words(tariff.curve, page.tables)}. {he.capitalize()} is paid"
        f" {whole(life.disability_benefit)} a"
        f" month in disability, for {life.benefit_years:g} years after {life.deferment_months} months'"
        " deferment,"
        f" or {other}in unemployment, for {life.unemployment_months} months.",
        {"step": ("Step", WORDS), "amount": ("Adds", MONEY), "total": ("Total", MONEY)},
    )


def premiums(
    page: Page,
    by_policy: pd.DataFrame,
    by_age: pd.DataFrame,
    portfolio: Portfolio,
    limited: Mapping[str, int],
    tariff: Tariff,
) -> None:
    """The portfolio's premiums by age. Those of each policy are stored."""
    if "policies" not in page.tables:
        page.leave_out(
            "The portfolio's premiums, its revenue and the premium provision need the table `policies`."
        )
        return
    page.store("premiums", by_policy)
    cut, capped, in_force = limited["retirement"], limited["maximum_payout"], portfolio.in_force
    page.say(
        f"Each of the {count(len(by_policy), 'policy', 'policies')}, on"
        f" {count(len(in_force), 'life', 'lives')},"
        " is priced from its own start date; see `results/07/premiums.csv`. At the valuation date"
        f" {whole(in_force.sum())} of the lives have cover left.",
        f"For {whole(cut)}, retirement comes before the policy's end and stops the cover." if cut else "",
        f"For {whole(capped)}, a maximum payout can end a claim before its benefit period does."
        if capped
        else "",
        "Each premium is the same for men and women."
        if tariff.conditions.unisex_male_share is not None
        else "",
    )
    if len(by_age):
        amounts = {
            "disability": "Net, disability",
            "unemployment": "Net, unemployment",
            "gross": "Gross",
            "charged": "Charged",
        }
        page.table(
            "premiums_by_age",
            by_age,
            "Mean monthly premium of a life in force, by age at the valuation date. A policy with no stated"
            " premium is charged the gross one.",
            AGE_COLUMN
            | {"lives": ("Lives", WHOLE)}
            | {name: (header, MONEY) for name, header in amounts.items()},
        )


def revision_grid(page: Page, grid: pd.DataFrame) -> None:
    """The thesis's scenarios before and after the revision."""
    high, low = (level(float(name.removeprefix("old_"))) for name in grid.filter(like="old_").columns)
    page.table(
        "revision_grid",
        grid,
        "Gross monthly premiums of a man before and after the revision, over the thesis's scenarios. The"
        f" last column moves from {high} to {low} as well." + _UNPRICED,
        {
            "disability_benefit": ("Benefit", WHOLE),
            "benefit_years": ("Years", WHOLE),
            "unemployment": ("Unempl.", BAND),
            "ages": ("Ages", BAND),
        }
        | {
            "old_0.03": (f"Old, {high}", MONEY),
            "new_0.03": (f"New, {high}", MONEY),
            "change_high": ("Change", "+.0%"),
        }
        | {
            "old_0.001": (f"Old, {low}", MONEY),
            "new_0.001": (f"New, {low}", MONEY),
            "change_low": ("Change", "+.0%"),
            "change_both": ("Both", "+.0%"),
        },
    )
    changes = grid["change_high"].dropna()
    if len(changes):
        page.say(
            f"At {high} the premium falls in {(changes < 0).sum()} of {len(changes)} scenarios. The"
            f" changes run from {percent(changes.min())} to {percent(changes.max())}."
        )


def retirement_and_prudence(page: Page, retirement: pd.DataFrame, prudence: pd.DataFrame) -> None:
    """What the retirement age does to the new premium, and each prudence margin to the old."""
    page.table(
        "retirement_effect",
        retirement,
        "Revised monthly premium for 500 of disability benefit, with cover to each retirement age. Later"
        " retirement adds costly years, but more premiums too." + _UNPRICED,
        {"age": ("Entry age", WHOLE), "benefit_years": ("Benefit years", WHOLE)}
        | {f"to_{age}": (f"To {age}", MONEY) for age in (65, 67, 70)}
        | {"change": ("65 to 70", "+.1%")},
    )
    page.table(
        "prudence_effect",
        prudence,
        "What dropping each prudence margin does to the old premium, for a benefit period of 5 years."
        + _UNPRICED,
        {
            "disability_benefit": ("Benefit", WHOLE),
            "unemployment": ("Unemployment", BAND),
            "ages": ("Ages", BAND),
            "premium": ("Old premium", MONEY),
            "disability_prudence": ("No disability margin", "+.1%"),
            "unemployment_prudence": ("No unemployment margin", "+.1%"),
        },
    )


def revenue_effect(page: Page, revenue: Revenue | None) -> None:
    """From the old revenue to the new."""
    if revenue is None:
        page.say("No policy in force can be priced on both tariffs, so there is no revenue to compare.")
        return
    page.store("waterfall", revenue.steps)
    page.figure(
        partial(
            look.waterfall,
            revenue.steps.set_index("step")["change"].to_dict(),
            "New tariff",
            "Yearly gross premium",
        ),
        "From the old premium revenue to the new, one change at a time. A step's size depends on those"
        " before it.",
    )

    skipped = revenue.skipped
    page.table(
        "revenue",
        revenue.by_age,
        "Yearly revenue if every life in force paid the old tariff, or the new."
        + (
            f" It leaves out {count(skipped, 'life', 'lives')} that the old tariff cannot price."
            if skipped
            else ""
        ),
        {
            **AGE_COLUMN,
            "lives": ("Lives", WHOLE),
            "old": ("Old", WHOLE),
            "new": ("New", WHOLE),
            "change": ("Change", "+.1%"),
        },
    )

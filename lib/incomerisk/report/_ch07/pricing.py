"""Chapter 07's premiums, and the effect of the revision on them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import band_places
from incomerisk._types import Floats, Ints, Mask
from incomerisk.mppi import Curve, Life, quote, state_probabilities
from incomerisk.mppi._portfolio import Portfolio
from incomerisk.mppi._premium import LifePremiums, as_policies, by_policy, policy_codes, price_lives
from incomerisk.mppi._records import lives_of, policy_faults
from incomerisk.mppi._revision import (
    THESIS_BENEFITS,
    gross_premiums,
    revision_steps,
    scenario_grid,
    with_loadings,
    with_retirement,
)
from incomerisk.report import _figures as look
from incomerisk.report._ch07.bases import Bases
from incomerisk.report._chapter import section
from incomerisk.report._figures import Axes
from incomerisk.report._tables import BAND, MONEY, TEXT, WHOLE, WORDS
from incomerisk.report._text import count, level, percent, whole

_THESIS_INTEREST = (0.03, 0.001)
_UNPRICED = " A dash marks a policy whose ages lie outside a basis."


class Pricing(Bases):
    @cached_property
    def codes(self) -> tuple[Ints, pd.Index, Floats]:
        return policy_codes(self.policies)

    @cached_property
    def priced(self) -> LifePremiums:
        return price_lives(lives_of(self.policies, self.tariff), self.tariff, self.codes[2])

    @cached_property
    def portfolio(self) -> Portfolio:
        return self.gather(self.priced)

    @property
    def in_force(self) -> Mask:
        return self.portfolio.lives.term > 0

    @cached_property
    def old_gross(self) -> Floats:
        return gross_premiums(self.policies, self.previous, self.codes[2])

    @cached_property
    def comparable(self) -> Mask:
        """Lives in force that both tariffs can price."""
        return self.in_force & np.isfinite(self.old_gross)

    @cached_property
    def revenue(self) -> tuple[float, float]:
        """Yearly, before and after the revision."""
        return 12 * float(self.old_gross[self.comparable].sum()), 12 * float(
            self.priced.gross[self.comparable].sum()
        )

    def by_age(self, rows: Mask, **amounts: Floats) -> pd.DataFrame:
        """Sums by age at the valuation date, and their total."""
        bands = self.settings.mppi.age_groups
        places = band_places(self.portfolio.lives.age_months[rows] // 12, bands) % (len(bands) + 1)
        sums = {name: np.bincount(places, values[rows], len(bands) + 1) for name, values in amounts.items()}
        table = pd.DataFrame(
            {"lives": np.bincount(places, minlength=len(bands) + 1), **sums}, [*bands, "other"]
        )
        table.loc["All"] = table.sum()
        return table[table["lives"] > 0].reset_index(names="age_group")

    @cached_property
    def sample_years(self) -> int:
        return min(
            25,
            self.tariff.conditions.retirement_age - self.sample_age,
            self.tariff.basis.ages[1] + 1 - self.sample_age,
        )

    @cached_property
    def sample_states(self) -> pd.DataFrame:
        return state_probabilities(self.tariff.basis, "male", self.sample_age, 12 * max(self.sample_years, 1))

    @section
    def one_policy(self) -> None:
        states = self.sample_states

        def draw(axes: Sequence[Axes]) -> None:
            shown = states.drop(columns="active")
            labels = [*(f"Disabled, year {year}" for year in range(1, 6)), "Disabled longer", "Dead"]
            axes[0].stackplot(
                self.sample_age + shown.index / 12,
                shown.T.to_numpy(),
                labels=labels,
                colors=[*look.shades(6), "#BBBBBB"],
            )
            axes[0].set(xlabel="Age", ylabel="Probability")
            look.as_percent(axes[0])
            look.legend_beside(axes[0])

        self.page.store("state_probabilities", states.reset_index())
        self.page.figure(
            draw,
            f"The states of a man who is active at {self.sample_age}. The rest of the probability is that he"
            " is active.",
        )
        life = Life("male", self.sample_age, 1000, 12, 4, 1000, 12)
        if any(
            rows.any()
            for *_, rows in policy_faults(as_policies([life], [12 * self.sample_years]), self.tariff)
        ):
            self.page.say("The bases do not reach the ages of the sample policy, so it is not quoted.")
            return
        self.page.table(
            "build_up",
            quote(life, term_years=self.sample_years, tariff=self.tariff).build_up,
            f"His monthly premium for {count(self.sample_years, 'year')} of cover, on {self.interest_words}."
            " He is paid 1,000 a month in disability, for 4 years after 12 months' deferment, or in"
            " unemployment, for 12 months.",
            {"step": ("Step", WORDS), "amount": ("Adds", MONEY), "total": ("Total", MONEY)},
        )

    @section
    def premiums(self) -> None:
        if "policies" not in self.study.tables:
            self.page.leave_out(
                "The portfolio's premiums, its revenue and the premium provision need the table `policies`."
            )
            return
        self.page.store("premiums", by_policy(self.codes[0], self.codes[1], self.priced))
        lives, cap = self.portfolio.lives, self.tariff.conditions.maximum_payout
        retiring = calendar.add_months(
            calendar.day_numbers(self.policies["birth_date"]), 12 * self.tariff.conditions.retirement_age
        )
        cut = int((calendar.day_numbers(self.policies["end_date"]) > retiring).sum())
        self.page.say(
            f"Each of the {count(len(self.codes[1]), 'policy', 'policies')}, on"
            f" {count(len(self.policies), 'life', 'lives')}, is priced from its own start date; see"
            f" `results/07/premiums.csv`. At the valuation date {whole(self.in_force.sum())} of the lives"
            " have cover left.",
            f"For {whole(cut)}, retirement comes before the policy's end and stops the cover." if cut else "",
            (
                f"The benefits of {whole((lives.disability_benefit * lives.benefit_months > cap).sum())}"
                f" could add up to more than the maximum payout of {whole(cap)}."
                if cap
                else ""
            ),
        )
        if self.in_force.any():
            table = self.by_age(
                self.in_force,
                disability=self.priced.disability,
                unemployment=self.priced.unemployment,
                gross=self.priced.gross,
                charged=self.portfolio.premiums,
            )
            table[table.columns[2:]] = table[table.columns[2:]].div(table["lives"], axis=0)
            self.page.table(
                "premiums_by_age",
                table,
                "Mean monthly premium of a life in force, by age at the valuation date. A policy with no"
                " stated premium is charged the gross one.",
                {
                    "age_group": ("Age", BAND),
                    "lives": ("Lives", WHOLE),
                    "disability": ("Net, disability", MONEY),
                    "unemployment": ("Net, unemployment", MONEY),
                    "gross": ("Gross", MONEY),
                    "charged": ("Charged", MONEY),
                },
            )

    @cached_property
    def grid(self) -> pd.DataFrame:
        """The thesis's scenarios on both tariffs, at both of its interest rates."""
        policies = scenario_grid()
        premiums = {
            f"{name}_{rate:g}": gross_premiums(policies, replace(tariff, curve=Curve.flat(rate)))
            for name, tariff in (("old", self.previous), ("new", self.tariff))
            for rate in _THESIS_INTEREST
        }
        table = policies[["disability_benefit", "benefit_years", "unemployment", "ages"]].assign(**premiums)
        high, low = (f"{rate:g}" for rate in _THESIS_INTEREST)
        pairs = {"change_high": (high, high), "change_low": (low, low), "change_both": (high, low)}
        return table.assign(
            **{name: table[f"new_{new}"] / table[f"old_{old}"] - 1 for name, (old, new) in pairs.items()}
        )

    @section
    def revision_grid(self) -> None:
        high, low = map(level, _THESIS_INTEREST)
        self.page.table(
            "revision_grid",
            self.grid,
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
        changes = self.grid["change_high"].dropna()
        if len(changes):
            self.page.say(
                f"At {high} the premium falls in {(changes < 0).sum()} of {len(changes)} scenarios. The"
                f" changes run from {percent(changes.min())} to {percent(changes.max())}."
            )

    @section
    def retirement_and_prudence(self) -> None:
        policies = scenario_grid(((20, 70), (35, 70), (40, 70)))
        policies = policies[
            (policies["disability_benefit"] == THESIS_BENEFITS[1]) & ~policies["unemployment"]
        ]
        ages = (65, 67, 70)
        table = policies[["age", "benefit_years"]].assign(
            **{f"to_{age}": gross_premiums(policies, with_retirement(self.tariff, age)) for age in ages}
        )
        self.page.table(
            "retirement_effect",
            table.assign(change=table["to_70"] / table["to_65"] - 1),
            f"Revised monthly premium for {THESIS_BENEFITS[1]} of disability benefit, with cover to each"
            " retirement age. Later retirement adds costly years, but more premiums too." + _UNPRICED,
            {"age": ("Entry age", WHOLE), "benefit_years": ("Benefit years", WHOLE)}
            | {f"to_{age}": (f"To {age}", MONEY) for age in ages}
            | {"change": ("65 to 70", "+.1%")},
        )
        policies = scenario_grid()
        policies = policies[policies["benefit_years"] == 5]
        old = gross_premiums(policies, self.previous)
        without = {
            name: gross_premiums(policies, with_loadings(self.previous, **{name: 0.0})) / old - 1
            for name in ("disability_prudence", "unemployment_prudence")
        }
        self.page.table(
            "prudence_effect",
            policies[["disability_benefit", "unemployment", "ages"]].assign(premium=old, **without),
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

    @section
    def revenue_effect(self) -> None:
        if not self.comparable.any():
            self.page.say(
                "No policy in force can be priced on both tariffs, so there is no revenue to compare."
            )
            return
        totals, last = {"Old tariff": self.revenue[0]}, self.old_gross[self.comparable]
        for step, tariff in revision_steps(self.previous, self.tariff, self.uncorrected):
            # A life that a half-revised tariff cannot value keeps its premium until a later step.
            premiums = gross_premiums(self.policies, tariff, self.codes[2])[self.comparable]
            last = np.where(np.isnan(premiums), last, premiums)
            totals[step] = 12 * float(last.sum())
        steps = pd.Series(totals).diff().fillna(self.revenue[0])
        self.page.store(
            "waterfall", pd.DataFrame({"change": steps, "revenue": totals}).reset_index(names="step")
        )
        self.page.figure(
            partial(look.waterfall, steps.to_dict(), "New tariff", "Yearly gross premium"),
            "From the old premium revenue to the new, one change at a time. A step's size depends on those"
            " before it.",
        )
        table = self.by_age(self.comparable, old=12 * self.old_gross, new=12 * self.priced.gross)
        skipped = int(self.in_force.sum() - self.comparable.sum())
        self.page.table(
            "revenue",
            table.assign(change=table["new"] / table["old"] - 1),
            "Yearly revenue if every life in force paid the old tariff, or the new."
            + (
                f" It leaves out {count(skipped, 'life', 'lives')} that the old tariff cannot price."
                if skipped
                else ""
            ),
            {
                "age_group": ("Age", BAND),
                "lives": ("Lives", WHOLE),
                "old": ("Old", WHOLE),
                "new": ("New", WHOLE),
                "change": ("Change", "+.1%"),
            },
        )

    @section
    def rows_not_valued(self) -> None:
        self.page.store("excluded_rows", self.unvalued)
        if len(self.unvalued):
            self.page.table(
                "exclusions",
                self.unvalued.groupby(["table", "reason"]).size().rename("rows").reset_index(),
                "Rows that passed chapter 01's checks but cannot be valued. Each is listed in"
                " `results/07/excluded_rows.csv`.",
                {"table": ("Table", TEXT), "reason": ("Reason", TEXT), "rows": ("Rows", WHOLE)},
            )

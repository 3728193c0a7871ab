"""Chapter 07: back-tests, provisions and risk capital, and the chapter's answer."""

from collections.abc import Sequence
from datetime import timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._ages import age_bounds
from incomerisk.mppi import ClaimValues, value_claims
from incomerisk.mppi._experience import back_test
from incomerisk.mppi._portfolio import BestEstimate, best_estimate, handling_rate
from incomerisk.mppi._provisions import COVERS
from incomerisk.report import _figures as look
from incomerisk.report._ch07.examples import premium_example, provision_example
from incomerisk.report._ch07.pricing import Pricing
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check, identity
from incomerisk.report._figures import Axes
from incomerisk.report._tables import BAND, WHOLE, WORDS
from incomerisk.report._text import count, day, moved, percent, whole
from incomerisk.solvency._law import REGIMES

_THESIS_PREMIUM_SIGMA = 0.09
_AMOUNTS = {
    "claims": ("Claims", WHOLE),
    "maximum": ("Maximum", WHOLE),
    "best_estimate": ("Best estimate", WHOLE),
    "change": ("Change", "+.1%"),
}


class Chapter07(Pricing):
    number = "07"

    @cached_property
    def claim_values(self) -> ClaimValues:
        return value_claims(self.open_claims, self.valuation_date, self.tariff)

    @cached_property
    def totals(self) -> pd.Series:
        return self.claim_values.provisions[["maximum", "best_estimate"]].sum()

    @cached_property
    def best(self) -> BestEstimate:
        return best_estimate(self.portfolio, self.tariff, with_flows=True)

    @property
    def premium_provision(self) -> float:
        return float(sum(values.sum() for values in self.best.lives.values()))

    @cached_property
    def back_tests(self) -> pd.DataFrame | None:
        if "realised" not in self.study.tables or not self.in_force.any():
            return None
        table = back_test(self.study.tables["realised"], self.portfolio.lives, self.tariff).astype(
            {"cover": str}
        )
        table = table.sort_values(
            ["cover", "age_group"], key=lambda c: c.map(age_bounds) if c.name == "age_group" else c
        )
        totals = (
            table.dropna(subset="estimated_cost")
            .drop(columns="age_group")
            .groupby("cover")
            .sum()
            .reset_index()
        )
        totals = totals.assign(
            age_group="All", ratio=totals["estimated_cost"] / totals["cost"].where(totals["cost"] > 0)
        )
        return pd.concat([table, totals]).sort_values("cover", kind="stable")

    def hand_on(self) -> None:
        self.page.store("basis", self.basis_table)
        self.page.store("unemployment_basis", self.unemployment_table)

    def key_figures(self) -> dict[str, float]:
        figures = {}
        if len(self.policies):
            figures["Yearly gross premium, revised"] = 12 * float(self.priced.gross[self.in_force].sum())
            figures["Premium provision"] = self.premium_provision
        if len(self.open_claims):
            figures["Best estimate of open claims"] = self.totals["best_estimate"]
        return figures

    @property
    def _old_tariff(self) -> str:
        return (
            "the old tariff" if "previous" in self.settings.mppi.model_fields_set else "an assumed old tariff"
        )

    def brief(self) -> dict[str, str]:
        answers = {}
        if self.comparable.any() and self.revenue[0] > 0:
            old, new = self.revenue
            answers["What should mortgage cover cost?"] = (
                f"{whole(new)} a year in all, {moved(new / old - 1, 'above', 'below', 0)} {self._old_tariff}."
            )
        if len(self.open_claims):
            answers["What do its open claims need?"] = (
                f"{whole(self.totals['best_estimate'])} as a best estimate."
            )
        return answers

    def findings(self) -> list[str]:
        sentences = [
            f"The portfolio is valued at {day(self.valuation_date)} on the basis {self.tariff.basis.name} and"
            f" {self.interest_words}."
        ]
        if self.comparable.any() and self.revenue[0] > 0:
            old, new = self.revenue
            sentences.append(
                f"The revised tariff would bring in {whole(new)} a year,"
                f" {moved(new / old - 1, 'more', 'less')} than {self._old_tariff}."
            )
            if "monthly_premium" in self.policies and self.policies["monthly_premium"].notna().any():
                sentences.append(
                    f"The same lives now pay {whole(12 * self.portfolio.premiums[self.comparable].sum())}."
                )
        maximum, best = self.totals
        if maximum > 0:
            sentences.append(
                f"The best estimate of {count(len(self.open_claims), 'open claim')} is {whole(best)},"
                f" {moved(best / maximum - 1, 'above', 'below')} the maximum that could be paid."
            )
        elif len(self.open_claims):
            sentences.append("No open claim has a payment left.")
        return sentences

    @section
    def example(self) -> None:
        for paragraph in (*premium_example(), provision_example()):
            self.page.say(paragraph)

    @section
    def back_test(self) -> None:
        table = self.back_tests
        if table is None:
            self.page.leave_out("The back-tests need the table `realised`, and policies in force.")
            return
        self.page.table(
            "back_test",
            table,
            "Estimated against realised claims and their undiscounted cost, over all the years of experience."
            " A band with no insured life now has no estimate, and is left out of the total.",
            {
                "cover": ("Cover", WORDS),
                "age_group": ("Age", BAND),
                "estimated_claims": ("Claims, estimated", ",.1f"),
                "claims": ("Realised", WHOLE),
                "estimated_cost": ("Cost, estimated", WHOLE),
                "cost": ("Realised", WHOLE),
                "ratio": ("Estimated / realised", ",.0%"),
            },
        )
        if "unemployment" in set(table["cover"]):
            self.page.say(
                "The unemployment factors were fitted to this same experience, so its claim numbers are no"
                " independent test."
            )

    def _provisions_by(self, *keys: pd.Series) -> pd.DataFrame:
        groups = self.claim_values.provisions.groupby(list(keys), observed=True)
        table = groups[["maximum", "best_estimate"]].sum().assign(claims=groups.size()).reset_index()
        return table.assign(change=table["best_estimate"] / table["maximum"].where(table["maximum"] > 0) - 1)

    @section
    def claim_provisions(self) -> None:
        if "open_claims" not in self.study.tables:
            self.page.leave_out("The provisions for claims need the table `open_claims`.")
            return
        provisions, claims = self.claim_values.provisions, self.open_claims
        self.page.store("provisions", provisions)
        if claims.empty:
            self.page.say("No open claim could be valued.")
            return
        cover = {"cover": ("Cover", WORDS)}
        self.page.table(
            "provisions_by_status",
            self._provisions_by(provisions["cover"], provisions["status"]),
            "Provisions for open claims, before the cost of handling them. Each claim's own are in"
            " `results/07/provisions.csv`.",
            cover | {"status": ("Status", WORDS)} | _AMOUNTS,
        )
        self.page.table(
            "provisions_by_onset",
            self._provisions_by(claims["onset_date"].dt.year.rename("year")),
            "The same by year of onset.",
            {"year": ("Year of onset", ".0f")} | _AMOUNTS,
        )
        self.page.table(
            "provisions_by_period",
            self._provisions_by(provisions["cover"], claims["benefit_years"].round(2)),
            "The same by benefit period.",
            cover | {"benefit_years": ("Years", "g")} | _AMOUNTS,
        )
        flows = self.claim_values.cash_flows
        yearly = flows.drop(columns="month")[1:].groupby((flows["month"][1:] - 1) // 12 + 1).sum()
        self.page.store("run_off", flows)

        def draw(axes: Sequence[Axes]) -> None:
            axes[0].bar(yearly.index, yearly["disability"], label="Expected, disability")
            axes[0].bar(
                yearly.index,
                yearly["unemployment"],
                bottom=yearly["disability"],
                label="Expected, unemployment",
            )
            axes[0].plot(yearly.index, yearly["maximum"], "o-", color=look.GREY, label="Maximum")
            axes[0].set(xlabel="Year after the valuation date", ylabel="Payments, undiscounted")
            look.as_amount(axes[0])
            look.as_years(axes[0])
            axes[0].legend()

        self.page.figure(
            draw,
            "The run-off of the open claims. The gap between line and bars is what recovery and death"
            " release.",
        )

    @cached_property
    def future_cover(self) -> pd.DataFrame:
        """The premium provision by cover, from the portfolio's cash flows."""
        assert self.best.flows is not None
        present = self.best.flows.mul(self.tariff.curve.discount(len(self.best.flows) - 1), axis=0).sum()
        rows = [
            (
                cover,
                present[cover]["benefits"],
                handling_rate(self.tariff.loadings, cover) * present[cover]["benefits"]
                + present[cover]["costs"],
                present[cover]["premiums"],
            )
            for cover in COVERS
        ]
        table = pd.DataFrame(rows, columns=["cover", "benefits", "expenses", "premiums"])
        return table.assign(provision=table["benefits"] + table["expenses"] - table["premiums"])

    @section
    def future_cover_provision(self) -> None:
        if not self.in_force.any():
            self.page.say("No policy is in force, so there is no premium provision.")
            return
        boundary = self.settings.mppi.contract_boundary_months
        self.page.table(
            "premium_provision",
            self.future_cover,
            "Present values of the cover still to be given, "
            + (
                "over each policy's whole term."
                if boundary is None
                else f"for claims that start within {count(boundary, 'month')}."
            ),
            {"cover": ("Cover", WORDS)}
            | {
                name: (name.capitalize(), WHOLE) for name in ("benefits", "expenses", "premiums", "provision")
            },
        )
        self.page.say(
            f"The premium provision is {whole(self.premium_provision)}: future premiums "
            + (
                "exceed future benefits and expenses."
                if self.premium_provision < 0
                else "do not cover future benefits and expenses."
            )
        )

    @section
    def risk_capital(self) -> None:
        law, claims = REGIMES["eu_2016"], self.claim_values.provisions
        reserves = tuple(claims.loc[claims["cover"] == "disability", ["maximum", "best_estimate"]].sum())
        rows: list[tuple[object, ...]] = []
        if self.comparable.any():
            rows += [
                ("published", "premium", _THESIS_PREMIUM_SIGMA, *self.revenue),
                ("recommended", "premium", law["disability_premium_sigma"], *self.revenue),
            ]
        if len(claims):
            rows.append(("published", "reserve", law["disability_reserve_sigma"], *reserves))
        if not rows:
            self.page.say("There is no premium or provision to put capital on.")
            return
        table = pd.DataFrame(rows, columns=["method", "risk", "sigma", "volume_before", "volume_after"])
        table = table.assign(
            before=3 * table["sigma"] * table["volume_before"],
            after=3 * table["sigma"] * table["volume_after"],
        )
        self.page.table(
            "risk_capital",
            table.assign(change=table["after"] / table["before"].where(table["before"] > 0) - 1),
            "Capital of $3 \\sigma V$ before and after the revision. The reserve volume moves from the"
            " maximum to the best estimate of the disability claims.",
            {
                "risk": ("Risk", WORDS),
                "method": ("Method", WORDS),
                "sigma": ("$\\sigma$", ".1%"),
                "volume_before": ("$V$ before", WHOLE),
                "volume_after": ("$V$ after", WHOLE),
                "before": ("Capital before", WHOLE),
                "after": ("Capital after", WHOLE),
                "change": ("Change", "+.1%"),
            },
        )

    def _roll_forward_gap(self) -> float:
        """The maximum, less a year's payments, less a fresh valuation a year on."""
        later = (
            pd.Timestamp(self.valuation_date + timedelta(1)) + pd.DateOffset(months=12) - pd.Timedelta(days=1)
        ).date()
        left = value_claims(self.open_claims, later, self.tariff).provisions["maximum"].sum()
        return float(self.totals["maximum"] - self.claim_values.cash_flows["maximum"][:13].sum() - left)

    def measured_checks(self) -> list[Check]:
        checks = [
            identity(
                "states_sum",
                "State probabilities against one, largest gap",
                np.abs(self.sample_states.sum(axis=1) - 1).max(),
                1,
                "The state probabilities do not sum to one.",
            ),
            Check(
                "valuation_date",
                "Valuation dates stated by the study",
                int(self.settings.valuation_date is not None),
                "at least",
                1,
                WHOLE,
                "The valuation date is inferred from the data. Set `valuation_date`.",
            ),
        ]
        if self.in_force.any():
            gap = self.future_cover["provision"].sum() - self.premium_provision
            scale = self.future_cover[["benefits", "expenses", "premiums"]].to_numpy().sum()
            checks.append(
                identity(
                    "flows_agree",
                    "Premium provision from cash flows against the sum over lives, relative gap",
                    gap,
                    scale,
                    "The portfolio's cash flows do not match its lives' values.",
                )
            )
        # Around 29 February a year is not twelve whole months for every claim, and with escalation the
        # current benefit would have to be restated.
        leap_day = self.valuation_date.month == 2 and self.valuation_date.day >= 27
        if len(self.open_claims) and not self.tariff.conditions.escalation and not leap_day:
            checks.append(
                identity(
                    "rolls_forward",
                    "Maximum provision against a year's payments plus the maximum then, relative gap",
                    self._roll_forward_gap(),
                    self.totals["maximum"] or 1,
                    "The provisions do not roll forward.",
                )
            )
        if self.back_tests is not None:
            for cover, ratio in self.back_tests[self.back_tests["age_group"] == "All"][
                ["cover", "ratio"]
            ].to_numpy():
                checks.append(
                    Check(
                        "back_test",
                        f"Back-test of {cover}: gap between estimated and realised cost",
                        abs(ratio - 1),
                        "at most",
                        0.15,
                        ".1%",
                        f"The basis estimates {percent(ratio, 0)} of the realised cost of {cover} claims.",
                    )
                )
        if self.settings.mppi.correct_with_spells:
            ended = [
                (basis.recovery[0] >= 1).any(axis=(0, 2)) for basis in (self.tariff.basis, self.uncorrected)
            ]
            emptied = int((ended[0] & ~ended[1])[18 : self.tariff.conditions.retirement_age].sum())
            checks.append(
                Check(
                    "correction_floor",
                    "Ages from 18 at which the correction leaves no claim after five years",
                    emptied,
                    "at most",
                    0,
                    WHOLE,
                    f"At {count(emptied, 'age')} the subtracted correction takes retention to zero, which"
                    " understates long claims.",
                )
            )
        read = sum(
            len(self.study.tables[name]) for name in ("policies", "open_claims") if name in self.study.tables
        )
        lost = read - len(self.policies) - len(self.open_claims)
        checks.append(
            Check(
                "rows_valued",
                "Policies' and claims' rows that could not be valued",
                lost,
                "at most",
                0,
                WHOLE,
                f"The provisions leave out {count(lost, 'row')} that the basis cannot value.",
            )
        )
        return checks

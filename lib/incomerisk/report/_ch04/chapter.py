"""Chapter 04: from the models and portfolios to amounts of money."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from incomerisk.experience._economy import UNEMPLOYMENT
from incomerisk.hedging import Hedge, approximation_errors, derive_hedge
from incomerisk.report import _figures as look
from incomerisk.report._ch04.derivation import derivation
from incomerisk.report._ch04.recommended import Recommended
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check
from incomerisk.report._claims_inputs import PUBLISHED
from incomerisk.report._examples import hedge_example
from incomerisk.report._figures import Axes
from incomerisk.report._tables import BAND, SIG, TEXT, YEAR
from incomerisk.report._text import listed, literal, number, percent, spans


class Chapter04(Recommended):
    number = "04"

    @cached_property
    def errors(self) -> pd.DataFrame:
        cost = self.settings.simulation.cost_per_claim
        errors = approximation_errors(self.flows, self.path, self.shifts, self.simulation_years, cost=cost)
        return errors.assign(
            share=(errors["linearised"] - errors["exact"]) / (cost * self.flows[0].expected.sum())
        )

    @cached_property
    def hedges(self) -> list[Hedge]:
        cost = self.settings.simulation.cost_per_claim
        return [
            derive_hedge(self.flows, self.path, self.shifts, year, cost=cost)
            for year in self.simulation_years
        ]

    @cached_property
    def scales(self) -> dict[str, float]:
        return {name: float(beta.sum()) for name, beta in self.betas.items()}

    @cached_property
    def positions(self) -> pd.DataFrame:
        rows = []
        for hedge in self.hedges:
            held = hedge.positions(self.scales)
            rows.append((PUBLISHED, hedge.year, "cash", hedge.cash(self.scales), 0.0, hedge.constant))
            rows += [
                (
                    PUBLISHED,
                    hedge.year,
                    name,
                    held.get(name, 0.0),
                    hedge.sensitivity.get(name, 0.0),
                    hedge.constant,
                )
                for name in self.tracked
            ]
        return pd.DataFrame(
            [*rows, *self.recommended_rows],
            columns=["method", "year", "position", "amount", "sensitivity", "constant"],
        )

    def hand_on(self) -> None:
        self.page.store("hedge", self.positions)

    def key_figures(self) -> dict[str, float]:
        first = self.hedges[0]
        return {
            "Published forecast C, first year": first.constant,
            "Published cash, first year": first.cash(self.scales),
        }

    def findings(self) -> list[str]:
        first = self.hedges[0]
        held = [
            f"{number(amount)} in the portfolio for {literal(name)}"
            for name, amount in first.positions(self.scales).items()
        ]
        return [
            f"For {first.year} the published hedge holds"
            f" {listed([f'{number(first.cash(self.scales))} in cash', *held])}"
            + ("." if held else " and nothing else, since no chosen term depends on the year's moves."),
            "Its linear form is exact for these models."
            if self.errors["share"].abs().max() < 1e-9
            else (
                "Its approximations misstate a year's excess loss by up to"
                f" {percent(self.errors['share'].abs().max(), 2)} of expected {self.flows[0].kind}."
            ),
            self.coming_finding(),
            f"Amounts are at a cost of {number(self.settings.simulation.cost_per_claim, ',g')} per claim.",
        ]

    @section
    def example(self) -> None:
        self.page.say(hedge_example())

    @section
    def derivation(self) -> None:
        self.page.say(derivation(self.flows, self.path, first_equation=8))

    @section
    def group_shifts(self) -> None:
        groups = self.economy.by_group
        if groups is None:
            self.page.say("The study has no table `unemployment` of rates by group, so there are no shifts.")
            return
        years = sorted({year for cells in self.cells.values() for year in cells["year"]})
        sexes, bands = list(self.shifts["sex"].unique()), list(self.shifts["age_group"].unique())
        colours = dict(zip(bands, look.shades(len(bands)), strict=True))

        def draw(axes: Sequence[Axes]) -> None:
            for panel, sex in zip(axes, sexes, strict=True):
                for band in bands:
                    rates = groups[(groups["sex"] == sex) & (groups["age_group"] == band)].set_index("year")[
                        "rate"
                    ]
                    panel.plot(rates.reindex(years), color=colours[band], linewidth=1, label=band)
                panel.plot(
                    self.economy.yearly[UNEMPLOYMENT].reindex(years),
                    "--",
                    color=look.RED,
                    linewidth=2,
                    label="Overall",
                )
                panel.set(
                    title="Both sexes" if sex == "all" else sex.capitalize(),
                    xlabel="Calendar year",
                    ylabel="Unemployment rate",
                )
                look.as_percent(panel)
                look.as_years(panel)
            look.legend_beside(axes[-1], "Age")

        self.page.figure(
            draw,
            "Unemployment by group. A shift is a good approximation where a line runs parallel to the overall"
            " rate.",
            panels=len(sexes),
        )
        self.page.table(
            "shifts",
            self.shifts,
            f"The shifts $\\delta_g$ over {spans(years)}, and the root mean square of what they miss, in"
            " percentage points.",
            {
                "sex": ("Sex", TEXT),
                "age_group": ("Age", BAND),
                "shift": ("Shift", "+.2%"),
                "rms_error": ("Error", ".2%"),
            },
        )
        filled = [year for year in self.simulation_years if year not in set(groups["year"])]
        if filled:
            self.page.say(
                f"The study has no group rates for {spans(filled)}. There the overall rate plus the shift"
                " stands in."
            )

    @section
    def published_positions(self) -> None:
        columns = {"year": ("Year", YEAR), "constant": ("$C_t$", SIG), "cash": ("Cash", SIG)}
        wide = pd.DataFrame(
            [(h.year, h.constant, h.cash(self.scales)) for h in self.hedges], columns=list(columns)
        )
        for place, name in enumerate(self.hedges[0].sensitivity):
            wide[f"a{place}"] = [hedge.sensitivity[name] for hedge in self.hedges]
            wide[f"held{place}"] = wide[f"a{place}"] * self.scales[name]
            columns |= {
                f"a{place}": (f"$a$, {literal(name)}", SIG),
                f"held{place}": (f"Invested, {literal(name)}", SIG),
            }
        self.page.table(
            "hedge",
            self.positions,
            "The `published` hedge, set at the start of each year, in the unit of the cost per claim. Cash"
            " and the amounts invested add up to $C_t$. A negative amount is borrowed or sold short, or"
            " released from what the basis holds.",
            columns,
            show=wide,
        )
        idle = [literal(name) for name in self.tracked if name not in self.hedges[0].sensitivity]
        if idle:
            self.page.say(f"Nothing is invested for {listed(idle)}: it enters no chosen model unlagged.")

    @section
    def approximations(self) -> None:
        self.page.table(
            "approximation_errors",
            self.errors,
            "The excess loss under the fitted models, and what each approximation adds to it. The last"
            f" column is their sum as a share of the cost of expected {self.flows[0].kind}.",
            {
                "year": ("Year", YEAR),
                "exact": ("Exact $H_t$", SIG),
                "exp_error": ("From the exponential", SIG),
                "shift_error": ("From the shifts", SIG),
                "linearised": ("Linearised $H_t$", SIG),
                "share": ("Error", "+.2%"),
            },
            show=self.errors.round({"exp_error": 6, "shift_error": 6}),
        )
        if all(flow.model.response == "ratio" for flow in self.flows):
            self.page.say("No model has the response log(A/E), so no exponential is approximated.")

    def measured_checks(self) -> list[Check]:
        worst = self.errors["share"].abs().max()
        return [
            Check(
                "linearisation",
                f"Largest error of the published linearisation, as a share of expected {self.flows[0].kind}",
                worst,
                "at most",
                0.01,
                ".2%",
                f"The published linearisation is out by up to {percent(worst)} of expected"
                f" {self.flows[0].kind}.",
            )
        ]

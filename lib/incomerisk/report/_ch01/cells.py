"""Chapter 01's cells, and the sections that reconcile and show them."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import band_places
from incomerisk.experience import Experience, actual_to_expected
from incomerisk.experience._cells import GROUP
from incomerisk.hedging._hedge import Kind
from incomerisk.report import _figures as look
from incomerisk.report._chapter import Chapter, section
from incomerisk.report._figures import Axes
from incomerisk.report._inputs import SINGULAR, experience_of
from incomerisk.report._records import built_kinds, census_table, has_cells, period_of, rows_of
from incomerisk.report._tables import BAND, TEXT, WHOLE, WORDS, YEAR
from incomerisk.report._text import count, day, listed

_RATIO_COLUMNS = {
    "exposure": ("Exposure", WHOLE),
    "actual": ("Actual", WHOLE),
    "expected": ("Expected", ",.1f"),
    "ratio": ("A/E", ".3f"),
    "low": ("95% from", ".3f"),
    "high": ("to", ".3f"),
}


class Cells(Chapter):
    @cached_property
    def experience(self) -> dict[Kind, Experience]:
        kinds = [kind for kind in SINGULAR if has_cells(self.study, kind)]
        return {kind: experience_of(self.study, kind, rows_of(self.study, kind)) for kind in kinds}

    @cached_property
    def by_year(self) -> dict[Kind, pd.DataFrame]:
        return {kind: actual_to_expected(found.cells, ["year"]) for kind, found in self.experience.items()}

    @cached_property
    def events(self) -> pd.DataFrame:
        """The spells' onsets and recoveries, counted apart from the cells that they should add up to."""
        spells, period = self.study.tables["spells"], [pd.Timestamp(end) for end in period_of(self.study)]
        rows = []
        for kind in built_kinds(self.study):
            column, own = (
                ("onset_date", spells)
                if kind == "inceptions"
                else ("exit_date", spells[spells["exit_reason"] == "recovered"])
            )
            seen = own[column].between(period[0], period[1])
            ages = calendar.age_on(
                calendar.day_numbers(own["birth_date"][seen]), calendar.day_numbers(own[column][seen])
            )
            outside = int((band_places(ages, self.settings.records.age_groups) < 0).sum())
            rows.append(
                (
                    kind,
                    len(own),
                    int((~seen).sum()),
                    outside,
                    self.experience[kind].reconciliation["actual"].iloc[0],
                )
            )
        return pd.DataFrame(rows, columns=["kind", "events", "outside_period", "outside_ages", "in_cells"])

    @section
    def from_records(self) -> None:
        built = built_kinds(self.study)
        for kind, singular in SINGULAR.items():
            if f"{singular}_rates" in self.study.tables and kind not in built:
                self.page.say(
                    f"The table `{singular}_rates` is not used, since no cells of {kind} are built from"
                    " records."
                )
        if not built:
            self.page.say("No cells are built from records in this study.")
            return
        first, last = period_of(self.study)
        self.page.say(
            f"The cells of {listed(built)} are built from the records, for {day(first)} to {day(last)}.",
            (
                ""
                if self.settings.observation
                else "The study sets no `observation`, so these are the first and last months in its spells."
            ),
            (
                f"Exposure to new claims is that of the table `{census_table(self.study)}`,"
                f" {'less' if self.settings.records.subtract_time_sick else 'including'} the days of"
                " sickness."
                if "inceptions" in built
                else ""
            ),
        )
        self.page.table(
            "events",
            self.events,
            "From the spells' onsets and recoveries to the cells.",
            {
                "kind": ("Table", TEXT),
                "events": ("In the spells", WHOLE),
                "outside_period": ("Outside the period", WHOLE),
                "outside_ages": ("Outside the ages", WHOLE),
                "in_cells": ("In cells", WHOLE),
            },
        )

    @section
    def experience_by_group(self) -> None:
        for kind, found in self.experience.items():
            if not found.pooled:
                self.page.table(
                    f"{SINGULAR[kind]}_by_group",
                    actual_to_expected(found.cells, GROUP),
                    f"{kind.capitalize()} by sex and age, over all years. A pattern here may be a misfit of"
                    " the basis, or the groups' different unemployment.",
                    {"sex": ("Sex", TEXT), "age_group": ("Age", BAND), **_RATIO_COLUMNS},
                )

    @section
    def reconciliation(self) -> None:
        for kind in SINGULAR:
            if kind not in self.experience:
                self.page.leave_out(
                    f"The A/E cells of {kind} need the table `{kind}`, or `spells` and a `census`."
                )
        if not self.experience:
            return
        self.page.table(
            "reconciliation",
            pd.concat([found.reconciliation.assign(table=kind) for kind, found in self.experience.items()]),
            "From valid rows to cells. What the filters remove and what is used add up to the valid rows.",
            {
                "table": ("Table", TEXT),
                "step": ("Step", WORDS),
                "rows": ("Rows", WHOLE),
                "exposure": ("Exposure", WHOLE),
                "actual": ("Actual", WHOLE),
            },
        )
        pooled = [kind for kind, found in self.experience.items() if found.pooled]
        if pooled:
            self.page.say(
                f"The study gives no expected counts for {listed(pooled)}, so they come from equation (1.2)."
                " Each group's A/E over all years is then one by construction: it shows movement between"
                " years, and cannot show whether a basis is adequate."
            )

    @section
    def yearly_experience(self) -> None:
        if not self.experience:
            self.page.say("The study has no cells to show.")
            return

        def draw(axes: Sequence[Axes]) -> None:
            for panel, (kind, years) in zip(axes, self.by_year.items(), strict=True):
                panel.fill_between(years["year"], years["low"], years["high"], alpha=0.2)
                panel.plot(years["year"], years["ratio"], marker="o")
                panel.set(title=kind.capitalize(), xlabel="Calendar year", ylabel="A/E")
                look.zero_line(panel, 1)
                look.as_years(panel)

        self.page.figure(
            draw,
            "A/E by year, with the 95% interval for chance in the counts. Where the band misses the line at"
            " one, the year differs from the basis by more than chance.",
            panels=len(self.by_year),
        )
        for kind, years in self.by_year.items():
            outside = int(((years["low"] > 1) | (years["high"] < 1)).sum())
            self.page.table(
                f"{SINGULAR[kind]}_by_year",
                years,
                f"{kind.capitalize()} by year. The interval excludes one in {outside} of"
                f" {count(len(years), 'year')}.",
                {"year": ("Year", YEAR), **_RATIO_COLUMNS},
            )

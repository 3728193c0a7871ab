"""Chapter 01: what was read, what was used, and a first look at A/E."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk.experience import Economy, yearly_returns
from incomerisk.experience._cells import CELL
from incomerisk.experience._economy import UNEMPLOYMENT, coverage
from incomerisk.hedging._hedge import Kind
from incomerisk.report import _figures as look
from incomerisk.report._ch01.cells import Cells
from incomerisk.report._chapter import section
from incomerisk.report._checks import Check, identity
from incomerisk.report._examples import cells_example
from incomerisk.report._figures import Axes
from incomerisk.report._inputs import SINGULAR, economy_of
from incomerisk.report._records import built_kinds
from incomerisk.report._tables import TEXT, WHOLE, YEAR
from incomerisk.report._text import count, listed, literal, number, spans, whole


class Chapter01(Cells):
    number = "01"

    @cached_property
    def economy(self) -> Economy | None:
        cells = [experience.cells for experience in self.experience.values()]
        return economy_of(self.study, cells) if "indicators" in self.study.tables else None

    @cached_property
    def files(self) -> pd.DataFrame:
        excluded = (
            self.study.excluded.drop_duplicates(["table", "file", "row"]).groupby(["table", "file"]).size()
        )
        rows = [
            (s.table, s.file, s.rows_read, excluded.get((s.table, s.file), 0), s.sha256)
            for s in self.study.sources
        ]
        files = pd.DataFrame(rows, columns=["table", "file", "read", "excluded", "sha256"])
        return files.assign(valid=files["read"] - files["excluded"])

    @cached_property
    def incomplete(self) -> pd.DataFrame:
        dated = [name for name in ("indicators", "returns") if name in self.study.tables]
        parts = [coverage(self.study.tables[name]).assign(table=name) for name in dated]
        counts = (
            pd.concat(parts) if parts else pd.DataFrame(columns=["table", "series", "year", "found", "due"])
        )
        return counts[counts["found"] < counts["due"]]

    @cached_property
    def against_unemployment(self) -> dict[Kind, pd.DataFrame]:
        """Cells with their A/E and unemployment rate, where both exist and vary."""
        if self.economy is None or UNEMPLOYMENT not in self.economy.names:
            return {}
        points = {}
        for kind, found in self.experience.items():
            cells = found.cells[found.cells["expected"] > 0]
            cells = cells.assign(
                ratio=cells["actual"] / cells["expected"], rate=self.economy.values(UNEMPLOYMENT, cells)
            )
            points[kind] = cells.dropna(subset="rate")
        return {
            kind: cells
            for kind, cells in points.items()
            if min(cells["rate"].nunique(), cells["ratio"].nunique()) > 2
        }

    def hand_on(self) -> None:
        for kind, found in self.experience.items():
            self.page.store(f"{SINGULAR[kind]}_cells", found.cells.assign(pooled=found.pooled))
        if "inceptions" in self.experience and "segment" in self.experience["inceptions"].rows:
            rows = self.experience["inceptions"].rows
            by_segment = rows.groupby(["segment", *CELL], dropna=False)[["exposure", "actual"]].sum()
            self.page.store("inception_segment_cells", by_segment.reset_index())

    def key_figures(self) -> dict[str, float]:
        figures = {"Rows read": self.files["read"].sum(), "Rows excluded": self.files["excluded"].sum()}
        return figures | {
            f"Actual {kind}": found.cells["actual"].sum() for kind, found in self.experience.items()
        }

    def findings(self) -> list[str]:
        excluded = self.files["excluded"].sum()
        used = [
            f"{whole(found.cells['actual'].sum())} {kind} in {spans(found.cells['year'])}"
            for kind, found in self.experience.items()
        ]
        links = [
            f"{number(cells['ratio'].corr(cells['rate']), '+.2f')} for {kind}"
            for kind, cells in self.against_unemployment.items()
        ]
        return [
            f"The study has {count(self.files['read'].sum(), 'row')} in"
            f" {count(self.files['table'].nunique(), 'table')}; "
            + (
                f"{whole(excluded)} failed the checks and {'is' if excluded == 1 else 'are'} left out."
                if excluded
                else "none was excluded."
            ),
            f"Its cells hold {listed(used)}." if used else "",
            f"Across cells, the correlation of A/E with unemployment is {listed(links)}." if links else "",
        ]

    @section
    def example(self) -> None:
        self.page.say(cells_example())

    @section
    def sources(self) -> None:
        self.page.table(
            "sources",
            self.files,
            "The files read. Rows read equal rows excluded plus valid rows.",
            {
                "table": ("Table", TEXT),
                "file": ("File", TEXT),
                "read": ("Rows read", WHOLE),
                "excluded": ("Excluded", WHOLE),
                "valid": ("Valid", WHOLE),
            },
        )
        self.page.bullets(
            [f"{literal(s.file)}: {literal(note)}" for s in self.study.sources for note in s.notes]
        )
        excluded = self.study.excluded
        self.page.store("excluded_rows", excluded)
        if len(excluded):
            self.page.table(
                "exclusions",
                excluded.groupby(["table", "column", "reason"], observed=True, dropna=False)
                .size()
                .rename("rows")
                .reset_index(),
                "Why rows were excluded. A row with two faults counts under both. Each row is listed, by its"
                " line in the file, in `results/01/excluded_rows.csv`.",
                {
                    "table": ("Table", TEXT),
                    "column": ("Column", TEXT),
                    "reason": ("Reason", TEXT),
                    "rows": ("Rows", WHOLE),
                },
            )

    @section
    def indicators(self) -> None:
        if self.economy is None:
            self.page.leave_out("The yearly indicators need the table `indicators`.")
            return
        yearly = self.economy.yearly
        names = list(yearly.columns)[:12]
        claim_years = [int(year) for found in self.experience.values() for year in found.cells["year"]]

        def draw(axes: Sequence[Axes]) -> None:
            for panel, name in zip(axes, names, strict=True):
                panel.plot(yearly.index, yearly[name])
                if claim_years:
                    panel.axvspan(
                        min(claim_years) - 0.5, max(claim_years) + 0.5, color=look.ORANGE, alpha=0.15, lw=0
                    )
                is_rate = name == UNEMPLOYMENT
                panel.set(
                    title=look.short(name),
                    xlabel="Calendar year",
                    ylabel="Rate" if is_rate else "Study's unit",
                )
                (look.as_percent if is_rate else look.as_amount)(panel)
                look.as_years(panel)

        self.page.store("yearly_indicators", yearly.reset_index())
        caption = (
            "The yearly indicators."
            if len(names) == yearly.shape[1]
            else "The first twelve yearly indicators."
        )
        self.page.figure(
            draw, caption + " The claim years are shaded." * bool(claim_years), panels=len(names), height=2.1
        )
        if "returns" in self.study.tables:
            returns = yearly_returns(self.study.tables["returns"])
            self.page.store("yearly_returns", returns.reset_index(allow_duplicates=True))
        self._gaps()

    def _gaps(self) -> None:
        if self.incomplete.empty:
            self.page.say("Every series has all its observations in every year of its span.")
        else:
            self.page.table(
                "incomplete_years",
                self.incomplete,
                "Incomplete years. An indicator takes the mean of what was found; an asset has no return for"
                " the year.",
                {
                    "table": ("Table", TEXT),
                    "series": ("Series", TEXT),
                    "year": ("Year", YEAR),
                    "found": ("Observations", WHOLE),
                    "due": ("Due", WHOLE),
                },
            )

    @section
    def unemployment(self) -> None:
        points = self.against_unemployment
        if not points or self.economy is None:
            self.page.say(
                "This plot needs claim cells and an unemployment rate that both vary over the same years."
            )
            return

        def draw(axes: Sequence[Axes]) -> None:
            for panel, (kind, cells) in zip(axes, points.items(), strict=True):
                size = 6 + 30 * cells["exposure"] / cells["exposure"].max()
                panel.scatter(cells["rate"], cells["ratio"], s=size, alpha=0.55, linewidths=0)
                ends = np.array([cells["rate"].min(), cells["rate"].max()])
                line = np.polyfit(cells["rate"], cells["ratio"], 1, w=np.sqrt(cells["exposure"]))
                panel.plot(ends, np.polyval(line, ends), color=look.RED)
                panel.set(title=kind.capitalize(), xlabel="Unemployment rate of the cell", ylabel="A/E")
                look.as_percent(panel, "x")

        self.page.figure(
            draw,
            "A/E against unemployment. Each point is a cell, sized by exposure; the line is the fit weighted"
            " by exposure. A slope suggests economic risk, which chapter 02 tests against other"
            " explanations.",
            panels=len(points),
        )
        groups = self.economy.by_group
        if groups is None:
            self.page.say("The study has no table `unemployment`, so every cell has the overall rate.")
            return
        self.page.store("group_unemployment", groups)
        labels = (groups["sex"] + " " + groups["age_group"]).rename("group")
        borrowed = groups.assign(group=labels)[labels != groups["taken_from"]].drop_duplicates("group")
        if len(borrowed):
            pairs = listed(f"{row.group} from {row.taken_from}" for row in borrowed.itertuples())
            self.page.say(f"These groups take the rate of a wider one: {pairs}.")

    def measured_checks(self) -> list[Check]:
        share = (self.files["excluded"] / self.files["read"].clip(lower=1)).max()
        checks = [
            Check(
                "excluded_rows",
                "Largest share of a file's rows excluded",
                share,
                "at most",
                0.01,
                ".2%",
                "More than 1% of a file's rows were excluded, which may bias the results.",
            )
        ]
        for kind, found in self.experience.items():
            steps = found.reconciliation.set_index("step")["actual"]
            gap = (
                steps["Valid rows"]
                - steps["Outside the years"]
                - steps["Outside the ages"]
                - steps["Cells formed"]
            )
            name = f"{kind.capitalize()} in cells and filtered out against those read, relative gap"
            checks.append(
                identity("cells_reconcile", name, gap, steps["Valid rows"], f"The {kind} do not reconcile.")
            )
        if built := built_kinds(self.study):
            events = self.events.sum(numeric_only=True)
            gap = events["events"] - events["outside_period"] - events["outside_ages"] - events["in_cells"]
            checks.append(
                identity(
                    "events_reconcile",
                    "Events in cells and set aside against those in the spells, relative gap",
                    gap,
                    events["events"] or 1,
                    "The cells built from records do not reconcile.",
                )
            )
        if "inceptions" in built:
            checks.append(
                Check(
                    "census_given",
                    "Censuses given for the exposure",
                    int("census" in self.study.tables),
                    "at least",
                    1,
                    WHOLE,
                    "The table `policies` stands in for a census. If it lacks lives that have left, incidence"
                    " is overstated.",
                )
            )
        if self.economy is not None and self.experience:
            years = {
                year - lag
                for found in self.experience.values()
                for year in found.cells["year"]
                for lag in (0, 1)
            }
            partial = self.incomplete[
                (self.incomplete["table"] == "indicators") & self.incomplete["year"].isin(years)
            ]
            missing = self.economy.yearly.reindex(sorted(years)).isna().to_numpy().sum()
            checks.append(
                Check(
                    "indicator_gaps",
                    "Indicator years missing or incomplete, in the claim years and the one before",
                    missing + (partial["found"] > 0).sum(),
                    "at most",
                    0,
                    WHOLE,
                    "Some indicators are missing or incomplete in years that the regression uses.",
                )
            )
        return checks

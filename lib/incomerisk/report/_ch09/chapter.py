"""Chapter 09: the evidence that a validator asks for, gathered from the run."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from incomerisk._register import as_yaml, setting_lines
from incomerisk.report import _figures as look
from incomerisk.report._catalogue import CATALOGUE
from incomerisk.report._ch09.assumptions import ASSUMPTIONS
from incomerisk.report._ch09.limits import EVIDENCE, LIMITATIONS
from incomerisk.report._ch09.published import NOT_REPRODUCIBLE, reproduced
from incomerisk.report._ch09.sensitivities import MOST_DRAWS, RATE_LINES, Sensitivities
from incomerisk.report._chapter import CHECK_COLUMNS, Chapter, section
from incomerisk.report._checks import Check
from incomerisk.report._figures import Axes
from incomerisk.report._page import read_summaries
from incomerisk.report._tables import BAND, TEXT, WHOLE, WORDS
from incomerisk.report._text import count, listed, literal, number, percent, plain, spans, whole

_PERIOD_COLUMNS = ("year", "date", "onset_date", "start_date")
_BARS = 10


def _period(table: pd.DataFrame) -> str:
    name = next(
        (
            name
            for name in _PERIOD_COLUMNS[::-1]
            if name in table and (name == "year" or table[name].dtype.kind == "M")
        ),
        None,
    )
    if name is None:
        return ""
    first, last = (end if name == "year" else end.year for end in (table[name].min(), table[name].max()))
    return spans(range(first, last + 1))


def _readable(value: Any) -> str:
    if value is None or value == {}:
        return "not set"
    return f"{value:,.10g}" if isinstance(value, float) else as_yaml(value).replace("'", "")


def _brief_name(result: str) -> str:
    words = ("reserve", "incidence shock", "recovery shock", "premium", "provisions")
    return next((word for word in words if word in result.lower()), result)


class Chapter09(Chapter):
    number = "09"
    reads_every_result = True

    @cached_property
    def summaries(self) -> dict[str, dict[str, Any]]:
        return {
            number: summary for number, summary in read_summaries(self.run).items() if number != self.number
        }

    @cached_property
    def sensitivities(self) -> Sensitivities:
        return Sensitivities(self.study, self.run, frozenset(self.summaries))

    @cached_property
    def every_check(self) -> pd.DataFrame:
        own = [{"chapter": self.number, **check.row()} for check in self.measured_checks()]
        rows = [
            {"chapter": number, **check}
            for number, summary in self.summaries.items()
            for check in summary["checks"]
        ]
        return pd.DataFrame([*rows, *own])[
            ["chapter", "key", "check", "measured", "threshold", "status", "meaning"]
        ]

    @cached_property
    def effects(self) -> pd.DataFrame:
        return self.sensitivities.table.dropna(subset="effect")

    def key_figures(self) -> dict[str, float]:
        return {
            f"Checks with status {status}": (self.every_check["status"] == status).sum()
            for status in ("pass", "warn", "fail")
        }

    def findings(self) -> list[str]:
        statuses, published = self.every_check["status"].tolist(), reproduced()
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
        results = list(self.effects["result"].unique())
        if results:
            rows = self.effects[self.effects["result"] == ("SCR" if "SCR" in results else results[0])]
            top = rows.iloc[int(rows["effect"].abs().argmax())]
            subject = (
                top["result"] if top["result"] == "SCR" else top["result"][0].lower() + top["result"][1:]
            )
            if abs(top["effect"]) >= 0.005:
                sentences.append(
                    f"Of the changes tried, that to {literal(top['assumption'])}"
                    f" ({literal(top['changed_to'])}) moves the {subject} most, by"
                    f" {number(top['effect'], '+,.0%')}."
                )
        return sentences

    @section
    def data_directory(self) -> None:
        files = self.read("01", "sources")
        tables = self.study.tables
        files = files.assign(
            period=[_period(tables[name]) for name in files["table"]],
            columns=[", ".join(tables[name].columns) for name in files["table"]],
        )
        self.page.table(
            "data_directory",
            files,
            "Every file read, with the years that its table spans and the start of its SHA-256 hash. The file"
            " of this table also lists the columns.",
            {
                "table": ("Table", TEXT),
                "file": ("File", TEXT),
                "period": ("Years", BAND),
                "read": ("Rows", WHOLE),
                "excluded": ("Excluded", WHOLE),
                "sha256": ("Hash", TEXT),
            },
            show=files.assign(sha256=[source.sha256[:10] for source in self.study.sources]),
        )
        excluded = [
            self.read(number, "exclusions").assign(chapter=number)
            for number in ("01", "07")
            if self.has(number, "exclusions")
        ]
        if excluded:
            self.page.table(
                "exclusions",
                pd.concat(excluded)[["chapter", "table", "reason", "rows"]],
                "Rows left out, by reason. Each is listed in `excluded_rows.csv` among that chapter's"
                " results.",
                {
                    "chapter": ("Chapter", BAND),
                    "table": ("Table", TEXT),
                    "reason": ("Reason", TEXT),
                    "rows": ("Rows", WHOLE),
                },
            )
        else:
            self.page.say("No row was excluded.")
        if self.has("01", "reconciliation"):
            steps = self.read("01", "reconciliation")
            wide = (
                steps.pivot(index="table", columns="step", values="actual")[list(steps["step"].unique())]
                .drop(columns="Rows used")
                .reset_index()
            )
            self.page.table(
                "reconciliation",
                wide,
                "Claims and recoveries, from the valid rows to the cells.",
                {"table": ("Table", TEXT)} | {step: (step, WHOLE) for step in wide.columns[1:]},
            )

    def _effect_words(self, key: str) -> str:
        rows = self.sensitivities.table[self.sensitivities.table["assumption"] == key]
        parts = []
        for value, own in rows.groupby("changed_to", sort=False):
            moved = own[own["effect"].abs() >= 0.0005]
            effects = ", ".join(
                f"{_brief_name(result)} {number(effect, '+,.1%')}"
                for result, effect in zip(moved["result"], moved["effect"], strict=True)
            )
            unmeasured = own["note"].iloc[0] or ("no result" if own["effect"].isna().all() else "under 0.05%")
            parts.append(f"**{literal(value)}**: {effects or unmeasured}")
        return ". ".join(parts) or "Not measured: it moves no headline result of this run"

    @section
    def assumption_register(self) -> None:
        rows = []
        for line in setting_lines(self.settings):
            assumption = ASSUMPTIONS.get(line.key)
            if assumption and assumption.chapter in self.summaries:
                value = _readable(line.value)
                effect = (
                    assumption.change if isinstance(assumption.change, str) else self._effect_words(line.key)
                )
                source = assumption.source if line.value == line.default else "Study"
                rows.append(
                    (
                        line.key,
                        value,
                        "study" if line.stated else "default",
                        source,
                        effect,
                        line.meaning,
                        as_yaml(line.default),
                    )
                )
        if "08" in self.summaries:
            rows += [
                (name, "chapter 07", "", source, self._effect_words(name), "", "")
                for name, source in RATE_LINES.items()
            ]
        table = pd.DataFrame(
            rows, columns=["assumption", "value", "set_by", "source", "effect", "meaning", "default"]
        )
        self.page.table(
            "assumption_register",
            table.assign(effect=table["effect"].map(plain), source=table["source"].map(plain)),
            "The assumptions of the chapters that ran. Bold marks a value tried, and the results are those of"
            " the figure above. A stand-in replaces a figure that its source keeps confidential. The file"
            " also has each one's meaning and default, and long values in full.",
            {
                "assumption": ("Assumption", TEXT),
                "value": ("Value", TEXT),
                "set_by": ("Set by", WORDS),
                "source": ("Source", WORDS),
                "effect": ("Effect of changing it", WORDS),
            },
            show=table.assign(
                assumption=table["assumption"].str.replace(".", ": "),
                value=table["value"].map(lambda value: value if len(value) <= 40 else value[:39] + "…"),
            ),
            most=len(table),
        )

    @section
    def tornado(self) -> None:
        self.page.store("sensitivities", self.sensitivities.table)
        panels = {
            str(result): rows
            for result, rows in self.effects.groupby("result", sort=False)
            if rows["effect"].abs().max() > 1e-9
        }
        if not panels:
            self.page.say("No change that was tried moves a headline result of this run.")
            return

        def draw(axes: Sequence[Axes]) -> None:
            for panel, (result, rows) in zip(axes, panels.items(), strict=True):
                sizes = rows["effect"].abs().groupby(rows["assumption"], sort=False).max()
                keys, labels = list(sizes[sizes > 0].nlargest(_BARS).index), []
                for place, key in enumerate(keys):
                    own = rows[rows["assumption"] == key]
                    for colour, effect, offset in zip(
                        (look.BLUE, look.ORANGE),
                        own["effect"],
                        (-0.2, 0.2) if len(own) > 1 else (0,),
                        strict=False,
                    ):
                        panel.barh(place + offset, effect, 0.4, color=colour)
                    labels.append(f"{str(key).rsplit('.', 1)[-1]}: {' / '.join(own['changed_to'])}")
                panel.set_yticks(range(len(keys)), [look.short(label, 40) for label in labels], fontsize=7)
                panel.set(xlabel="Change in the result", ylim=(max(len(keys), 6) - 0.4, -0.6))
                panel.set_title(result, loc="right", fontsize=8.5)
                panel.axvline(0, color=look.GREY, linewidth=0.8)
                panel.locator_params(axis="x", nbins=4)
                look.as_percent(panel, "x")

        self.page.figure(
            draw,
            "The changes that move each headline result most. Blue is the first value named, and orange the"
            " second. The changes are not equally likely, so a long bar is not by itself a large risk.",
            panels=len(panels),
            height=2.5,
        )
        share = self.sensitivities.share
        self.page.say(
            (
                "A policy without a stated premium is priced again after each change."
                if "08" in self.summaries and "policies" in self.study.tables
                else ""
            ),
            f"Policies and claims are a seeded sample of {percent(share)}, scaled up." if share < 1 else "",
            (
                f"The reserve is simulated with {whole(MOST_DRAWS)} draws."
                if self.sensitivities.hedge_year and self.settings.simulation.draws > MOST_DRAWS
                else ""
            ),
        )

    @section
    def published_figures(self) -> None:
        self.page.table(
            "published_figures",
            reproduced(),
            "Printed figures that the library reproduces from the sources' own inputs.",
            {
                "source": ("Source", WORDS),
                "figure": ("Figure", WORDS),
                "printed": ("Printed", "g"),
                "ours": ("Ours", ".3f"),
                "agrees": ("Agrees", WORDS),
            },
        )
        self.page.table(
            "figures_not_reproduced",
            pd.DataFrame(NOT_REPRODUCIBLE, columns=["source", "figure", "reason"]),
            "Printed figures that cannot be reproduced.",
            {"source": ("Source", WORDS), "figure": ("Figure", WORDS), "reason": ("Reason", WORDS)},
        )

    @section
    def checks(self) -> None:
        table = self.every_check
        self.page.record(
            checks=table[table["chapter"] == self.number].drop(columns="chapter").to_dict("records")
        )
        unmet = table[table["meaning"] != ""].drop_duplicates("meaning")
        self.page.table(
            "checks",
            table.assign(check=table["check"].map(plain), meaning=table["meaning"].map(plain)),
            "Every check of the run. A failure marks a wrong calculation; a warning, a weakness of the data"
            " or the model.",
            {"chapter": ("Chapter", BAND)} | CHECK_COLUMNS,
            show=table.assign(
                status=table["status"].where(table["meaning"] == "", "**" + table["status"] + "**")
            ),
        )
        self.page.bullets(
            [
                f"{chapter}: {meaning}"
                for chapter, meaning in zip(unmet["chapter"], unmet["meaning"], strict=True)
            ]
        )

    @section
    def limitations(self) -> None:
        self.page.bullets(
            [
                f"[{number}]({CATALOGUE[number].stem}.ipynb): {text}"
                for number, text in LIMITATIONS
                if number in self.summaries
            ]
        )
        absent = [number for number in CATALOGUE if number not in (*self.summaries, self.number)]
        if absent:
            self.page.say(
                f"This run has no chapter {listed(absent, 'or')}. The [first page](index.md) says what each"
                " needs."
            )

    @section
    def evidence(self) -> None:
        rows = []
        for item, article, places, how in EVIDENCE:
            met = [
                place[:2]
                for place in places.split()
                if (self.has(*place.split(":")) if ":" in place else place in (*self.summaries, self.number))
            ]
            rows.append(
                (
                    item,
                    article,
                    (
                        f"[{met[0]}]({CATALOGUE[met[0]].stem}.ipynb)"
                        if met and met[0] != self.number
                        else "here"
                        if met
                        else ""
                    ),
                    how if met else "Not in this run, for lack of data",
                )
            )
        table = pd.DataFrame(rows, columns=["item", "source", "chapter", "evidence"])
        self.page.table(
            "evidence",
            table.assign(chapter=table["chapter"].map(plain)),
            "What Solvency II asks of validation evidence, and where this run meets it. Articles are those of"
            " Delegated Regulation (EU) 2015/35.",
            {
                "item": ("Item", WORDS),
                "source": ("Source", WORDS),
                "chapter": ("Chapter", WORDS),
                "evidence": ("Evidence", WORDS),
            },
            show=table,
        )

    def measured_checks(self) -> list[Check]:
        differing = int(np.sum(~reproduced()["agrees"]))
        return [
            Check(
                "published_figures",
                "Printed figures that the library misses",
                differing,
                "at most",
                0,
                WHOLE,
                "The library does not reproduce a figure that a source prints.",
                "fail",
            )
        ]

"""Chapter 06's calibrations, and the sections that show rates and shocks."""

from datetime import date
from functools import cached_property, partial

import pandas as pd

from incomerisk.experience import RiskSets, risk_sets
from incomerisk.experience._kaplan_meier import longest_duration
from incomerisk.report._ch06 import figures
from incomerisk.report._ch06.calibration import (
    TOTAL,
    Calibration,
    Histories,
    calibrate_incidence,
    calibrate_recovery,
)
from incomerisk.report._ch06.figures import MODEL_WORDS
from incomerisk.report._chapter import Chapter, section
from incomerisk.report._records import period_of
from incomerisk.report._tables import BAND, WHOLE, WORDS
from incomerisk.report._text import count, day, listed, spans, whole
from incomerisk.solvency._standard_shocks import INCIDENCE_FIRST_YEAR, INCIDENCE_LATER, RECOVERY_SHOCK

SHOCK_COLUMNS = {
    "sigma_estimation": ("Estim. $\\sigma$", ".3%"),
    "sigma_process": ("Process $\\sigma$", ".3%"),
    "specific": ("Specific", ",.1%"),
    "low": ("95% from", ",.0%"),
    "high": ("to", "cap%"),
    "credibility": ("$Z$", ".0%"),
}
SIDE_WORDS = {"recovery": "$r$ down", "non_recovery": "$1 - r$ up", "": ""}
_LONGEST_DURATION = 40


class RatesAndShocks(Chapter):
    @cached_property
    def incidence(self) -> Calibration | None:
        for name in ("inception_segment_cells", "inception_cells"):
            if self.has("01", name):
                return calibrate_incidence(self.read("01", name), self.settings.shocks)
        return None

    @cached_property
    def observation(self) -> tuple[date, date]:
        return period_of(self.study)

    @cached_property
    def durations(self) -> int:
        return min(longest_duration(self.study.tables["spells"], self.observation), _LONGEST_DURATION)

    @cached_property
    def recovery(self) -> Calibration | None:
        if "spells" not in self.study.tables:
            return None
        durations = min(self.durations, self.settings.shocks.duration_years)
        return calibrate_recovery(
            self.study.tables["spells"], self.observation, durations, self.settings.shocks
        )

    def _risk_sets(self, spells: pd.DataFrame) -> RiskSets:
        return risk_sets(
            spells, self.settings.shocks.age_groups, self.observation, duration_years=self.durations
        )

    @cached_property
    def sets(self) -> RiskSets:
        return self._risk_sets(self.study.tables["spells"])

    @property
    def calibrations(self) -> list[Calibration]:
        return [calibration for calibration in (self.incidence, self.recovery) if calibration]

    def _reasons(self, shocks: pd.DataFrame) -> None:
        """Why the standard formula stands, wherever it does."""
        items = []
        for reason, rows in shocks[shocks["reason"] != ""].groupby("reason", sort=False):
            places = []
            for band, part in rows.groupby("age_group", sort=False):
                durations = part.get("duration_year")
                places.append(
                    band
                    if durations is None
                    else f"{band} (year{'s' * (durations.nunique() > 1)} {spans(durations)})"
                )
            items.append(f"The standard formula stands for ages {listed(places)}: {reason}.")
        self.page.bullets(items)

    def _sources(self, calibration: Calibration) -> None:
        shocks, window = calibration.shocks, self.settings.shocks.window_years
        wider = self.settings.shocks.process_age_groups
        self.page.say(
            f"The longest history has {count(shocks['history_years'].max(), 'year')}, in windows of"
            f" {count(window, 'year')}.",
            "Process error is fitted"
            f" {'with weights by exposure' if self.settings.shocks.weighted else 'without weights'}"
            + (f", on the wider age groups {listed(wider)}." if wider else "."),
        )

    @section
    def incidence_shocks(self) -> None:
        if not self.incidence:
            self.page.leave_out("The incidence shocks need the table `inceptions`.")
            return
        shocks, histories = self.incidence.shocks, self.incidence.histories()
        self._sources(self.incidence)
        self.page.store("incidence_history", _history_table(histories, ["age_group"]))
        self.page.figure(
            partial(figures.rate_histories, histories),
            "Incidence by age group. Process error measures how much each line moves from year to year.",
        )
        for model, label in MODEL_WORDS.items():
            rows = shocks[shocks["process_model"] == model]
            self.page.table(
                "incidence_shocks",
                shocks,
                f"Incidence shocks under the {label} model. The last two columns blend the specific shock"
                f" with the standard {INCIDENCE_FIRST_YEAR:.0%} and {INCIDENCE_LATER:.0%}.",
                {
                    "age_group": ("Age", BAND),
                    "rate": ("Rate", ".3%"),
                    **SHOCK_COLUMNS,
                    "year_1": ("Year 1", ",.1%"),
                    "later": ("Later", ",.1%"),
                },
                show=rows,
            )
            self._reasons(rows)
        if shocks["specific"].notna().any():
            standards = {"Standard, year 1": INCIDENCE_FIRST_YEAR, "Standard, later": INCIDENCE_LATER}
            self.page.figure(
                partial(figures.incidence_shocks, shocks, standards),
                "Specific incidence shocks with 95% intervals, against the standard ones. An interval that"
                " crosses a line cannot say which is the larger.",
            )

    @section
    def recovery_rates(self) -> None:
        if not self.recovery:
            self.page.leave_out("The recovery rates and shocks need the table `spells`.")
            return
        sets, (first, last) = self.sets, self.observation
        self.page.say(
            f"Exits are observed from {day(first)} to {day(last)}.",
            (
                ""
                if self.settings.observation
                else "The study sets no `observation`, so these are the first and last months in its spells."
            ),
            f"Of {count(len(self.study.tables['spells']), 'valid spell')}, {whole(sets.outside_ages)} start"
            f" at an age outside the groups, {whole(sets.outside_period)} are never at risk in the period,"
            f" and {whole(sets.spells.sum())} are used: "
            + listed(f"{whole(n)} aged {band}" for band, n in zip(sets.age_groups, sets.spells, strict=True))
            + ".",
            (
                ""
                if len(sets.whole_years) == len(sets.years)
                else "A part of a calendar year counts towards these rates, but forms no window."
            ),
        )
        tables = {band: sets.event_table(band) for band in sets.age_groups}
        self.page.store(
            "event_table", pd.concat([table.assign(age_group=band) for band, table in tables.items()])
        )
        self.page.figure(
            partial(figures.survival_curves, tables, 365 * self.settings.shocks.duration_years),
            "The share of spells not yet recovered, with 95% bands. A band widens as fewer remain at risk."
            " The counts behind each step are in `results/06/event_table.csv`.",
            panels=2,
        )
        parts = {
            name: sets if name == TOTAL else self._risk_sets(rows)
            for name, rows in self.recovery.segments.items()
        }
        rates = pd.concat(
            [part.rates().assign(segment=name) for name, part in parts.items()], ignore_index=True
        )
        rates.insert(0, "segment", rates.pop("segment"))
        shown = rates[
            (rates["segment"] == TOTAL) & (rates["duration_year"] <= self.settings.shocks.duration_years)
        ]
        self.page.table(
            "recovery_rates",
            rates,
            "Recovery rates of all spells over the whole period. The file also has any segments and longer"
            " durations.",
            {
                "age_group": ("Age", BAND),
                "duration_year": ("Duration year", WHOLE),
                "most_at_risk": ("Most at risk", WHOLE),
                "recovered": ("Recovered", WHOLE),
                "rate": ("Rate", ".4%"),
                "se": ("Standard error", ".4%"),
            }
            | ({"note": ("Note", WORDS)} if (shown["note"] != "").any() else {}),
            show=shown,
        )

    @section
    def recovery_shocks(self) -> None:
        if not self.recovery:
            self.page.say("Without spells there are none.")
            return
        shocks = self.recovery.shocks
        self._sources(self.recovery)
        self.page.store(
            "recovery_history", _history_table(self.recovery.histories(), ["age_group", "duration_year"])
        )
        for model, label in MODEL_WORDS.items():
            rows = shocks[shocks["process_model"] == model]
            self.page.table(
                "recovery_shocks",
                shocks,
                f"Recovery shocks under the {label} model, from the recovery rate of the last window. The"
                f" last column blends the specific shock with the standard {RECOVERY_SHOCK:.0%}.",
                {
                    "age_group": ("Age", BAND),
                    "duration_year": ("Year", WHOLE),
                    "recovery_rate": ("Rate", ".2%"),
                    "shocked": ("Shock", BAND),
                }
                | SHOCK_COLUMNS
                | {"final": ("Final", ",.1%")},
                show=rows.assign(shocked=rows["shocked"].map(SIDE_WORDS)),
            )
            self._reasons(rows)
        if shocks["specific"].notna().any():
            self.page.figure(
                partial(figures.recovery_shocks, shocks, RECOVERY_SHOCK),
                "Specific recovery shocks with 95% intervals, against the standard one. Each is a share of"
                " the rate shocked, so a small rate gives a large shock. Long intervals are cut at the top.",
                panels=shocks["age_group"].nunique(),
                height=2.3,
            )


def _history_table(histories: Histories, keys: list[str]) -> pd.DataFrame:
    parts = [
        pd.DataFrame(vars(history)).rename(columns={"years": "year", "rates": "rate", "errors": "se"})
        for history in histories.values()
    ]
    return pd.concat(parts, keys=list(histories), names=[*keys, "place"]).reset_index().drop(columns="place")

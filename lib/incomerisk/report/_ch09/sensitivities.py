"""The headline results, computed again with one thing changed."""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._random import stream
from incomerisk._register import as_yaml, setting_lines
from incomerisk.hedging import Markets
from incomerisk.report._ch05.chapter import Chapter05
from incomerisk.report._ch06.chapter import Chapter06
from incomerisk.report._ch07.chapter import Chapter07
from incomerisk.report._ch08.chapter import Chapter08
from incomerisk.report._ch09.assumptions import ASSUMPTIONS
from incomerisk.report._page import read_table
from incomerisk.report._portfolio_inputs import valuation_date_of
from incomerisk.solvency import capital
from incomerisk.study import Settings, Study

MOST_RECORDS, MOST_DRAWS = 50_000, 100_000
"""Larger studies are sampled, since each sensitivity is a valuation of its own."""
RATE_LINES = {
    "Interest rates": "The yield curve, or `mppi.interest`",
    "Incidence": "The basis",
    "Recovery": "The basis",
    "Mortality": "The basis",
    "Unemployment claims": "The unemployment basis",
}
_HANDED_ON = {
    "01": "*_cells.csv",
    "02": "*co*.csv chosen_models.csv",
    "07": "basis.csv unemployment_basis.csv",
}
_SETTINGS_OF_THE_BASES = ("mppi.basis", "mppi.correct_with_spells", "mppi.unemployment.factors")
_THREADS = 2
Results = dict[str, float]


def changed(study: Study, key: str, value: Any) -> Study:
    settings = study.settings.model_dump(exclude_unset=True)
    *sections, name = key.split(".")
    section = settings
    for part in sections:
        section = section.setdefault(part, {})
    section[name] = value
    return replace(study, settings=Settings.model_validate(settings))


@dataclass(frozen=True)
class Sensitivities:
    whole: Study
    run: Path
    chapters: frozenset[str]

    @cached_property
    def _sample(self) -> tuple[Mapping[str, pd.DataFrame], float]:
        """The tables, with policies and claims thinned by one share if they are many."""
        tables = self.whole.tables
        names = [name for name in ("policies", "open_claims") if name in tables]
        share = min([1.0, *(MOST_RECORDS / len(tables[name]) for name in names)])
        if share == 1:
            return tables, share
        thinned = {}
        for name in names:
            codes, _ = pd.factorize(tables[name]["policy_id" if name == "policies" else "claim_id"])
            draws = stream(self.whole.settings.seed, "sensitivities", name).random(codes.max() + 1)
            thinned[name] = tables[name][(draws <= max(share, draws.min()))[codes]]
        return {name: thinned[name] if name in thinned else tables[name] for name in tables}, share

    @property
    def share(self) -> float:
        return self._sample[1]

    @cached_property
    def study(self) -> Study:
        study = replace(self.whole, tables=self._sample[0])
        if "08" in self.chapters:
            study = changed(study, "valuation_date", valuation_date_of(self.whole))
        if self.hedge_year is not None:
            study = changed(study, "simulation.years", (self.hedge_year, self.hedge_year))
        return changed(study, "simulation.draws", min(study.settings.simulation.draws, MOST_DRAWS))

    @cached_property
    def hedge_year(self) -> int | None:
        if "05" not in self.chapters:
            return None
        years = read_table(self.run, "05", "reserves").query("method == 'recommended'")["year"]
        return int(years.min()) if len(years) else None

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """A run folder with what the chapters hand on, so that the real one is never written to."""
        with tempfile.TemporaryDirectory(prefix="incomerisk-") as folder:
            for number, patterns in _HANDED_ON.items():
                target = Path(folder, "results", number)
                target.mkdir(parents=True)
                for path in (
                    path
                    for pattern in patterns.split()
                    for path in self.run.glob(f"results/{number}/{pattern}")
                ):
                    shutil.copyfile(path, target / path.name)
            yield Path(folder)

    @cached_property
    def _markets(self) -> Markets:
        with self._scratch() as run:
            return Chapter05(self.study, run, quiet=True).markets

    def _hedging(self, study: Study) -> Results:
        with self._scratch() as run:
            chapter = Chapter05(study, run, quiet=True)
            # No change touches the markets, so their fits are made once.
            chapter.markets = self._markets
            tables = chapter.joint[0]
        reserves = tables[0].set_index("approach")["reserve"] if tables else {"economic": np.nan}
        return {f"Recommended reserve for {self.hedge_year}, hedged": reserves["economic"]}

    def _shocks(self, study: Study) -> Results:
        with self._scratch() as run:
            return Chapter06(study, run, quiet=True).key_figures()

    def _capital(
        self, study: Study, key: str = "", rates: tuple[str, list[str], float] | None = None
    ) -> Results:
        with self._scratch() as run:
            if key in _SETTINGS_OF_THE_BASES:
                Chapter07(study, run, quiet=True).hand_on()
            if rates:
                name, columns, factor = rates
                table = read_table(run, "07", name)
                table[columns] = (table[columns] * factor).clip(upper=1)
                table.to_csv(run / "results" / "07" / f"{name}.csv", index=False)
            chapter = Chapter08(study, run, quiet=True)
            items = capital(chapter.book, chapter.regime, study.settings.capital.treatment).items
        premium = sum(table["next_premium"].iloc[0] for table in chapter.book.volumes.values())
        amounts = {
            "Next year's premium": premium,
            "Technical provisions": items["technical_provisions"],
            "SCR": items["scr"],
        }
        return {name: amount / self.share for name, amount in amounts.items()}

    def _interest(self, shift: float) -> Results:
        study = self.study
        if "yield_curve" not in study.tables:
            return self._capital(changed(study, "mppi.interest", study.settings.mppi.interest + shift))
        curve = study.tables["yield_curve"]
        tables = {name: study.tables[name] for name in ("policies", "open_claims") if name in study.tables}
        return self._capital(
            replace(study, tables=tables | {"yield_curve": curve.assign(rate=curve["rate"] + shift)})
        )

    def _measure(self, chapter: str, key: str = "", value: Any = None) -> Results:
        study = changed(self.study, key, value) if key else self.study
        return (
            self._capital(study, key)
            if chapter == "08"
            else self._shocks(study)
            if chapter == "06"
            else self._hedging(study)
        )

    def _jobs(self) -> Iterator[tuple[str, str, Callable[..., Results], tuple[Any, ...]]]:
        """What is changed, to what, and the call that measures it. The unchanged results come first."""
        measured = [
            number
            for number in ("05", "06", "08")
            if number in self.chapters and (number != "05" or self.hedge_year)
        ]
        yield from (("", "", self._measure, (number,)) for number in measured)
        for line in setting_lines(self.whole.settings):
            assumption = ASSUMPTIONS.get(line.key)
            chapter = (
                "05"
                if assumption and assumption.chapter == "02"
                else assumption.chapter
                if assumption
                else ""
            )
            if assumption and chapter in measured and not isinstance(assumption.change, str):
                current = tuple(line.value) if isinstance(line.value, list) else line.value
                for value in assumption.change(current):
                    if not (
                        line.key == "mppi.correct_with_spells" and value and "spells" not in self.whole.tables
                    ):
                        yield (
                            line.key,
                            as_yaml(list(value) if isinstance(value, tuple) else value),
                            self._measure,
                            (chapter, line.key, value),
                        )
        if "08" in measured:
            scaled = (
                ("Incidence", "basis", ["incidence"]),
                ("Recovery", "basis", [f"recovery_{year}" for year in range(1, 6)]),
                ("Mortality", "basis", ["mortality"]),
                ("Unemployment claims", "unemployment_basis", ["probability"]),
            )
            for sign, word in ((-1, "−"), (1, "+")):
                yield "Interest rates", f"{word}1 point", self._interest, (0.01 * sign,)
                for label, name, columns in scaled:
                    yield (
                        label,
                        f"{word}10%",
                        self._capital,
                        (self.study, "", (name, columns, 1 + 0.1 * sign)),
                    )

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row per change and result. A change that the study cannot bear has the reason in ``note``."""
        jobs = list(self._jobs())

        def attempt(job: tuple[str, str, Callable[..., Results], tuple[Any, ...]]) -> Results | InputError:
            try:
                return job[2](*job[3])
            except InputError as error:
                return error

        with ThreadPoolExecutor(_THREADS) as threads:
            outcomes = list(threads.map(attempt, jobs))
        base, rows = dict[str, float](), []
        for (key, value, *_), outcome in zip(jobs, outcomes, strict=True):
            if isinstance(outcome, InputError):
                if not key:
                    raise outcome
                rows.append((key, value, "", np.nan, np.nan, "the study's data does not allow it"))
            elif key:
                rows += [(key, value, result, base[result], amount, "") for result, amount in outcome.items()]
            else:
                base |= outcome
        table = pd.DataFrame(
            rows, columns=["assumption", "changed_to", "result", "base", "changed", "note"]
        ).astype({"base": float, "changed": float})
        return table.assign(
            effect=(table["changed"] - table["base"]) / table["base"].abs().where(table["base"] != 0)
        )

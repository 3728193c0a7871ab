"""What all chapters share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import pandas as pd

from incomerisk.report._checks import Check
from incomerisk.report._page import Page, read_table
from incomerisk.report._tables import WORDS
from incomerisk.report._text import count, plain
from incomerisk.study import Study

SYNTHETIC_NOTICE = (
    "These results come from made-up data. They show how the methods work, and say nothing of any real"
    " portfolio."
)
CHECK_COLUMNS = {
    "check": ("Check", WORDS),
    "measured": ("Measured", ""),
    "threshold": ("Threshold", ""),
    "status": ("Result", WORDS),
}
Method = TypeVar("Method", bound=Callable[..., None])


def section(method: Method) -> Method:
    """Mark a method as one that the chapter's notebook calls."""
    method.is_section = True  # type: ignore[attr-defined]
    return method


class Chapter(ABC):
    """Results are computed when first asked for. Each section shows some, and stores what it shows."""

    number: ClassVar[str]
    reads_every_result: ClassVar[bool] = False
    """Whether it needs more of the earlier chapters than they hand on."""

    def __init__(self, study: Study, run: Path, *, quiet: bool = False) -> None:
        self.study, self.settings, self.run = study, study.settings, run
        self.page = Page(self.number, run, synthetic=study.settings.synthetic, quiet=quiet)

    @abstractmethod
    def findings(self) -> list[str]:
        """This run's answer to the chapter's question, in about three sentences."""

    @abstractmethod
    def key_figures(self) -> dict[str, float]:
        """The few numbers by which two runs are compared."""

    @abstractmethod
    def measured_checks(self) -> list[Check]: ...

    def brief(self) -> dict[str, str]:
        """Questions and one-line answers, for the table that opens the book."""
        return {}

    def hand_on(self) -> None:  # noqa: B027
        """Store what later chapters read."""

    def read(self, number: str, name: str) -> pd.DataFrame:
        return read_table(self.run, number, name)

    def has(self, number: str, name: str) -> bool:
        return (self.run / "results" / number / f"{name}.csv").exists()

    @classmethod
    def sections(cls) -> list[str]:
        members: dict[str, Any] = {
            name: item for base in reversed(cls.__mro__) for name, item in vars(base).items()
        }
        return [name for name, member in members.items() if getattr(member, "is_section", False)]

    @section
    def answer(self) -> None:
        if self.settings.synthetic:
            self.page.notice("Synthetic data.", SYNTHETIC_NOTICE)
        findings = [sentence for sentence in self.findings() if sentence]
        figures = {name: float(value) for name, value in self.key_figures().items() if math.isfinite(value)}
        self.page.record(brief=list(self.brief().items()), findings=findings, key_figures=figures)
        self.page.say("**This run's answer.**", *findings)

    @section
    def checks(self) -> None:
        rows = pd.DataFrame([check.row() for check in self.measured_checks()])
        if rows.empty:
            self.page.say("This study gives the chapter nothing to check.")
            return
        self.page.record(checks=rows.drop(columns=["value", "limit"]).to_dict("records"))
        unmet = rows[rows["meaning"] != ""]
        passed = int((rows["status"] == "pass").sum())
        shown = rows.assign(status=rows["status"].where(rows["meaning"] == "", "**" + rows["status"] + "**"))
        stored = rows.assign(check=rows["check"].map(plain), meaning=rows["meaning"].map(plain))
        caption = f"This chapter's {count(len(rows), 'check')}, of which {passed} passed."
        self.page.table("checks", stored, caption, CHECK_COLUMNS, show=shown)
        self.page.bullets(list(dict.fromkeys(unmet["meaning"])))

    def print_key_figures(self) -> None:
        """The lines that the notebook tests compare with stored ones."""
        for name, value in self.key_figures().items():
            print(f"{name}: {value:.5g}")

"""Which chapters a run executes, and why the others are absent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from incomerisk._assets import asset_folder
from incomerisk._errors import InputError
from incomerisk.report._catalogue import CATALOGUE, Entry, left_out
from incomerisk.study import Study


@dataclass(frozen=True)
class Plan:
    chapters: tuple[Entry, ...]
    """The chapters to execute, in the book's order."""
    absent: Mapping[Entry, str]
    """Every other chapter, with a sentence that says why."""
    notebooks: Path
    """The folder of the notebooks to execute."""

    @property
    def reasons(self) -> dict[str, str]:
        """The sentences of `absent`, by chapter number."""
        return {entry.number: reason for entry, reason in self.absent.items()}

    def prerequisites(self, chapter: Entry) -> set[str]:
        """The chapters of this run that must finish before `chapter` starts."""
        return {*chapter.needs, *chapter.uses} & {entry.number for entry in self.chapters}


def plan_run(study: Study, only: Sequence[str] | None = None) -> Plan:
    """Every chapter that the study can run, or else those in `only` and the ones they draw on."""
    lacking = left_out(study)
    wanted = list(CATALOGUE) if only is None else [_chapter_number(text) for text in only]
    waiting = [number for number in wanted if number not in lacking]
    if not waiting:
        raise InputError(
            "\n".join(
                f"Chapter {number} ({CATALOGUE[number].title}) cannot run. It needs {lacking[number]}."
                for number in dict.fromkeys(wanted)
            )
        )
    selected: set[str] = set()
    while waiting:
        entry = CATALOGUE[waiting.pop()]
        selected.add(entry.number)
        waiting.extend({*entry.needs, *entry.uses} - selected - set(lacking))
    return Plan(
        chapters=tuple(entry for number, entry in CATALOGUE.items() if number in selected),
        absent={
            entry: f"It needs {lacking[number]}."
            if number in lacking
            else "It was not selected with `--only`."
            for number, entry in CATALOGUE.items()
            if number not in selected
        },
        notebooks=asset_folder("notebooks"),
    )


def _chapter_number(text: str) -> str:
    number = text.strip().zfill(2)
    if number not in CATALOGUE:
        raise InputError(f"--only: there is no chapter {text!r}. The chapters are {', '.join(CATALOGUE)}.")
    return number

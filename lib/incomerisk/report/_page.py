"""What a chapter shows in its notebook, and the record of it in the run folder."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from incomerisk.report._figures import Draw, render
from incomerisk.report._tables import Columns, markdown_table
from incomerisk.report._text import plain, whole

_MANY_ROWS = 200_000
SUMMARY = "summary.json"
_TEXT_COLUMNS = (
    "sex",
    "age_group",
    "segment",
    "term",
    "terms",
    "indicator",
    "asset",
    "position",
    "policy_id",
    "claim_id",
)


def read_table(run: Path, number: str, name: str, *, text: tuple[str, ...] = ()) -> pd.DataFrame:
    """A result table, exactly as it was stored."""
    return pd.read_csv(
        run / "results" / number / f"{name}.csv",
        dtype=dict.fromkeys((*_TEXT_COLUMNS, *text), str),
        keep_default_na=False,
        na_values=[""],
    )


def read_summaries(run: Path) -> dict[str, dict[str, Any]]:
    """Each chapter's findings, key figures, checks, omissions and table captions."""
    paths = sorted(run.glob(f"results/*/{SUMMARY}"))
    return {path.parent.name: json.loads(path.read_text(encoding="utf-8")) for path in paths}


class Page:
    def __init__(self, number: str, run: Path, *, synthetic: bool, quiet: bool) -> None:
        self.number, self.synthetic, self.quiet = number, synthetic, quiet
        self.folder = run / "results" / number
        self.folder.mkdir(parents=True, exist_ok=True)
        self.summary: dict[str, Any] = {
            "brief": [],
            "findings": [],
            "key_figures": {},
            "left_out": [],
            "checks": [],
            "tables": {},
        }
        self._labels: dict[str, list[str]] = {"Table": [], "Figure": []}

    def record(self, **entries: Any) -> None:
        self.summary.update(entries)
        text = json.dumps(self.summary, indent=1, ensure_ascii=False, allow_nan=False)
        (self.folder / SUMMARY).write_text(text + "\n", encoding="utf-8", newline="\n")

    def say(self, *sentences: str) -> None:
        """One paragraph. Empty sentences are skipped."""
        if not self.quiet and any(sentences):
            from IPython.display import publish_display_data

            text = " ".join(filter(None, sentences))
            publish_display_data({"text/markdown": text + "\n"})

    def bullets(self, items: list[str]) -> None:
        self.say("\n".join(f"- {item}" for item in items))

    def notice(self, heading: str, *sentences: str) -> None:
        self.say(f"> **{heading}**", *sentences)

    def leave_out(self, sentence: str) -> None:
        """Say that a part is missing and what would enable it. The first page and the terminal repeat it."""
        self.notice("Left out.", sentence)
        self.record(left_out=list(dict.fromkeys([*self.summary["left_out"], sentence])))

    def store(self, name: str, frame: pd.DataFrame) -> None:
        path = self.folder / f"{name}.csv"
        if len(frame) < _MANY_ROWS:
            frame.to_csv(path, index=False, lineterminator="\n", encoding="utf-8")
            return
        # Twenty times as fast, and as exact. It quotes all text, which is why short tables do not use it.
        import pyarrow.csv

        pyarrow.csv.write_csv(pyarrow.Table.from_pandas(frame, preserve_index=False), path)

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        columns: Columns,
        *,
        show: pd.DataFrame | None = None,
        most: int = 80,
    ) -> None:
        """Store ``frame`` whole, and show it, or the view of it that ``show`` holds."""
        self.store(name, frame)
        label = self._label("Table", caption)
        shown = frame if show is None else show
        if len(shown) > most:
            caption += f" These are the first {most} of {whole(len(shown))} rows."
        self.describe(name, f"{label}. {caption}", columns)
        source = f"(`results/{self.number}/{name}.csv`)"
        self.say(f"**{label}.** {caption} {source}\n\n{markdown_table(shown.head(most), columns)}")

    def describe(self, name: str, caption: str, columns: Columns) -> None:
        formats = {column: spec for column, (_, spec) in columns.items()}
        self.record(tables={**self.summary["tables"], name: {"caption": plain(caption), "formats": formats}})

    def figure(
        self, draw: Draw, caption: str, *, panels: int = 1, across: int = 2, height: float = 3.1
    ) -> None:
        if self.quiet:
            return
        from IPython.display import Image, display

        image = render(draw, panels=panels, across=across, height=height, synthetic=self.synthetic)
        display(Image(image, alt=plain(caption)))
        self.say(f"**{self._label('Figure', caption)}.** {caption}")

    def _label(self, kind: str, identity: str) -> str:
        """Numbered by first appearance, so that running a cell again keeps its numbers."""
        seen = self._labels[kind]
        if identity not in seen:
            seen.append(identity)
        return f"{kind} {int(self.number)}.{seen.index(identity) + 1}"

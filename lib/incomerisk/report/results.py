"""A run's results, as they are stored."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

SUMMARY = "summary.json"
TEXT_COLUMNS = (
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
        dtype=dict.fromkeys((*TEXT_COLUMNS, *text), str),
        keep_default_na=False,
        na_values=[""],
    )


def read_summaries(run: Path) -> dict[str, dict[str, Any]]:
    """Each chapter's findings, key figures, checks, omissions and table captions."""
    paths = sorted(run.glob(f"results/*/{SUMMARY}"))
    return {path.parent.name: json.loads(path.read_text(encoding="utf-8")) for path in paths}

"""A whole synthetic study."""

from pathlib import Path
from typing import Any

import pandas as pd

from incomerisk.experience import Economy, yearly_indicators
from incomerisk.synthetic._claims import generate_cells, generate_unemployment
from incomerisk.synthetic._economy import generate_world
from incomerisk.synthetic._portfolio import (
    generate_open_claims,
    generate_policies,
    generate_realised,
    generate_yield_curve,
)
from incomerisk.synthetic._spells import generate_spells

SEED = 1
SETTINGS = """\
title: A synthetic disability income portfolio
synthetic: true
valuation_date: 2021-12-31
observation: [1998-01-01, 2021-12-31]
tracking:
  years: [1999, 2016]
simulation:
  years: [2017, 2021]
hedge:
  claim_years: 3
mppi:
  basis: verbond
  correct_with_spells: true
"""


def generate_tables(
    seed: int = SEED,
    *,
    years: tuple[int, int] = (1965, 2021),
    claim_years: tuple[int, int] = (2004, 2016),
    signal: float = 0.8,
    size: float = 1.0,
    recession: int | None = 2008,
) -> dict[str, pd.DataFrame]:
    """The tables of chapters 01 to 05, with the truth that data_synthetic/README.md sets out.

    ``signal`` is how much the markets know of the economy, from 0 to 1; ``size`` scales the exposure.
    """
    world = generate_world(seed, years=years, signal=signal, recession=recession)
    yearly = yearly_indicators(world.indicators)
    unemployment = generate_unemployment(seed, yearly["unemployment"].loc[claim_years[0] - 1 :])
    inceptions, recoveries = generate_cells(seed, Economy(yearly, unemployment), claim_years, size)
    return {
        "inceptions": inceptions,
        "recoveries": recoveries,
        "unemployment": unemployment,
        "indicators": world.indicators,
        "returns": world.returns,
    }


def write_study(folder: Path, seed: int = SEED) -> None:
    """Write the default study, or another draw of it."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yml").write_text(SETTINGS, encoding="utf-8", newline="\n")
    files = {f"{name}.csv": table for name, table in generate_tables(seed).items()}
    policies, overall_rate = (
        generate_policies(seed),
        yearly_indicators(files["indicators.csv"])["unemployment"],
    )
    files |= {
        "spells.csv.gz": generate_spells(seed),
        "policies.csv": policies,
        "open_claims.csv": generate_open_claims(seed, policies),
        "realised.csv": generate_realised(seed, policies, overall_rate),
        "yield_curve.csv": generate_yield_curve(),
    }
    for name, table in files.items():
        # Without a time stamp, the same seed gives the same bytes.
        packing: Any = {"method": "gzip", "mtime": 0} if name.endswith(".gz") else None
        table.to_csv(
            folder / name, index=False, lineterminator="\n", date_format="%Y-%m-%d", compression=packing
        )

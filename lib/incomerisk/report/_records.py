"""Which of a study's cells are given, and which are built from its records."""

from datetime import date

import pandas as pd

from incomerisk.experience import inception_cells, recovery_cells
from incomerisk.experience._kaplan_meier import observed_period
from incomerisk.hedging._hedge import Kind
from incomerisk.study import Study


def period_of(study: Study) -> tuple[date, date]:
    return study.settings.observation or observed_period(study.tables["spells"])


def census_table(study: Study) -> str | None:
    """``policies`` serves only if it shows lives that left: the survivors alone would understate exposure."""
    if "census" in study.tables:
        return "census"
    if (
        "policies" in study.tables
        and (study.tables["policies"]["end_date"] < pd.Timestamp(period_of(study)[1])).any()
    ):
        return "policies"
    return None


def built_kinds(study: Study) -> list[Kind]:
    """Cells that the study gives are never replaced, nor joined by ones from spells that may be
    another portfolio's.
    """
    if "spells" not in study.tables:
        return []
    missing: list[Kind] = [kind for kind in ("inceptions", "recoveries") if kind not in study.tables]
    if len(missing) < 2 and "census" not in study.tables:
        return []
    return [kind for kind in missing if kind == "recoveries" or census_table(study)]


def has_cells(study: Study, kind: Kind) -> bool:
    return kind in study.tables or kind in built_kinds(study)


def rows_of(study: Study, kind: Kind) -> pd.DataFrame:
    tables, records = study.tables, study.settings.records
    if kind in tables:
        return tables[kind]
    if kind == "recoveries":
        return recovery_cells(
            tables["spells"], period_of(study), records.age_groups, rates=tables.get("recovery_rates")
        )
    census = tables[census_table(study) or "census"]
    return inception_cells(
        census,
        tables["spells"],
        period_of(study),
        records.age_groups,
        rates=tables.get("inception_rates"),
        subtract_time_sick=records.subtract_time_sick,
    )

"""A study's tables in the shapes that the actuarial packages take."""

import pandas as pd

from incomerisk._errors import InputError
from incomerisk.experience import Economy, Experience, build_cells, yearly_indicators
from incomerisk.experience._economy import CASH, match_groups
from incomerisk.hedging._hedge import Kind
from incomerisk.regression._terms import nearest
from incomerisk.study import Study

SINGULAR: dict[Kind, str] = {"inceptions": "inception", "recoveries": "recovery"}


def experience_of(study: Study, kind: Kind, rows: pd.DataFrame) -> Experience:
    filters = study.settings.filters
    ages = filters.recovery_ages if kind == "recoveries" and filters.recovery_ages else filters.ages
    try:
        return build_cells(rows, years=filters.years, ages=ages)
    except InputError as error:
        raise InputError(f"{kind}: {error}") from None


def economy_of(study: Study, cells: list[pd.DataFrame]) -> Economy:
    by_group = None
    if "unemployment" in study.tables and cells:
        by_group = match_groups(study.tables["unemployment"], pd.concat(cells))
    return Economy(yearly_indicators(study.tables["indicators"]), by_group)


def assets_of(study: Study) -> list[str]:
    offered = [name for name in study.tables["returns"].columns if name not in ("date", CASH)]
    for name in study.settings.tracking.assets or ():
        if name not in offered:
            raise InputError(f"tracking.assets: returns has no risky asset {name!r}.{nearest(name, offered)}")
    if not offered:
        raise InputError("The table returns has no asset but cash. Add a column of returns for each asset.")
    return list(dict.fromkeys(study.settings.tracking.assets or offered))

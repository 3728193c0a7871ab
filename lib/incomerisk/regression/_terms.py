"""The terms of a model, and their values in each cell."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from incomerisk._errors import InputError
from incomerisk._names import INTERCEPT, TREND, YEAR_EFFECTS
from incomerisk._types import Floats
from incomerisk._wording import suggestion
from incomerisk.experience import Economy

Form = Literal["level", "lag", "change"]
Response = Literal["log", "ratio"]


@dataclass(frozen=True)
class Term:
    """An indicator in one form: its ``level``, its ``lag`` of a year, or its relative ``change``."""

    indicator: str
    form: Form

    @property
    def name(self) -> str:
        return self.indicator if self.form == "level" else f"{self.indicator}_{self.form}"

    def values(self, cells: pd.DataFrame, economy: Economy) -> Floats:
        if self.form == "level":
            return economy.values(self.indicator, cells)
        last = economy.values(self.indicator, cells, lag=1)
        if self.form == "lag":
            return last
        return economy.values(self.indicator, cells) / np.where(last > 0, last, np.nan) - 1


def economic_terms(economy: Economy, indicators: Sequence[str] | None = None) -> dict[str, Term]:
    """Every form of the indicators, by name."""
    for name in indicators or ():
        if name not in economy.names:
            raise InputError(f"There is no indicator {name!r}.{suggestion(name, economy.names)}")
    terms: dict[str, Term] = {}
    for indicator in economy.names:
        if indicators is not None and indicator not in indicators:
            continue
        forms: tuple[Form, ...] = (
            ("level", "lag", "change") if economy.is_positive(indicator) else ("level", "lag")
        )
        for term in (Term(indicator, form) for form in forms):
            if term.name in terms or term.name in (INTERCEPT, TREND, YEAR_EFFECTS):
                raise InputError(
                    f"The indicator {indicator!r} gives a term {term.name!r}, a name that already stands for "
                    "something else. Rename the column."
                )
            terms[term.name] = term
    return terms


def check_terms(names: Sequence[str], economy: Economy) -> None:
    """Refuse a list of terms that is no model."""
    known = economic_terms(economy)
    for name in names:
        if name in (YEAR_EFFECTS, TREND) or name in known:
            continue
        stem = name.removesuffix("_change")
        if stem in economy.names:
            raise InputError(f"The term {name!r} is undefined: {stem!r} is not always above zero.")
        raise InputError(f"There is no term {name!r}.{suggestion(name, [*known, TREND])}")
    owners = [known[name].indicator if name in known else "time" for name in names]
    for owner in owners:
        if owners.count(owner) > 1:
            raise InputError(f"The terms {list(names)} hold {owner} twice. It may enter in one form only.")


def term_values(cells: pd.DataFrame, economy: Economy, names: Iterable[str]) -> pd.DataFrame:
    """One column per term, the trend included. Year effects have no single column and are skipped."""
    known = economic_terms(economy)
    columns = {
        name: cells["year"].to_numpy(float) if name == TREND else known[name].values(cells, economy)
        for name in names
        if name != YEAR_EFFECTS
    }
    return pd.DataFrame(columns, index=cells.index)

"""The portfolio's past claims, summarised as in the thesis."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import band_places, sort_by_age
from incomerisk.basis import MONTH_DAYS, Basis
from incomerisk.mppi._lives import Lives
from incomerisk.mppi._terms import deferment_months, occupations

_OPEN = "open"


def claims_by_ending(claims: pd.DataFrame, last_day: date) -> pd.DataFrame:
    """Huijberts (2014), Appendices E and M: the claims, their share and their mean months, by
    ``exit_reason``.

    A claim that has not ended by ``last_day`` is open, with its months so far. The last rows are all
    ``ended`` claims, and ``all``.
    """
    onset, exits = (calendar.day_numbers(claims[name]) for name in ("onset_date", "exit_date"))
    last = calendar.day_number(last_day)
    reason = claims["exit_reason"].astype(str).where(exits <= last, _OPEN)[onset <= last]
    months = pd.Series((np.minimum(exits, last) - onset + 1) / MONTH_DAYS, claims.index)[onset <= last]
    parts = {str(name): own for name, own in months.groupby(reason)}
    parts = dict(sorted(parts.items(), key=lambda pair: (pair[0] == _OPEN, -len(pair[1]))))
    parts |= {"ended": months[reason != _OPEN], "all": months}
    rows = [(name, len(own), len(own) / len(months), own.mean()) for name, own in parts.items() if len(own)]
    return pd.DataFrame(rows, columns=["ending", "claims", "share", "mean_months"])


def unemployment_by_year(realised: pd.DataFrame) -> pd.DataFrame:
    """Table 4 of the thesis: by year and age band, the portfolio's rate of unemployment claims and the
    national rate.
    """
    rows = realised[(realised["cover"] == "unemployment") & (realised["exposure"] > 0)]
    table = rows[["year", "age_group"]].assign(
        national_rate=rows.get("national_rate", np.nan), realised_rate=rows["claims"] / rows["exposure"]
    )
    return sort_by_age(table, ["year"])


def insured_amounts(lives: Lives, claims: pd.DataFrame, age_groups: Sequence[str]) -> pd.DataFrame:
    """Appendix V: the mean unemployment benefit of the lives in force, and of ``claims``, by age band.

    A gap between them is selection: the back-test takes claimants to be insured for the mean amount.
    """
    insured = (lives.term > 0) & (lives.unemployment_benefit > 0)
    onset_age = calendar.age_on(
        *(calendar.day_numbers(claims[name]) for name in ("birth_date", "onset_date"))
    )
    sides = (
        (
            band_places(lives.age_months[insured] // 12, age_groups),
            pd.Series(lives.unemployment_benefit[insured]),
        ),
        (band_places(onset_age, age_groups), claims["monthly_benefit"].reset_index(drop=True)),
    )
    rows = []
    for place, band in [*enumerate(age_groups), (None, "All")]:
        held, claimed = (amounts if place is None else amounts[places == place] for places, amounts in sides)
        if len(held) and len(claimed):
            rows.append((band, len(held), held.mean(), len(claimed), claimed.mean()))
    table = pd.DataFrame(rows, columns=["age_group", "lives", "insured", "claims", "claimed"])
    return table.assign(gap=table["claimed"] / table["insured"] - 1)


def rows_by_class(policies: pd.DataFrame, open_claims: pd.DataFrame, basis: Basis) -> pd.DataFrame:
    """How many lives and disability claims have each occupation and deferment, and which rates of the
    basis they take.
    """
    claims = open_claims[open_claims["cover"] == "disability"] if "cover" in open_claims else open_claims
    parts = []
    for name, rows in (("lives", policies[policies["disability_benefit"] > 0]), ("claims", claims)):
        occupation, months = occupations(rows), deferment_months(rows)
        keys = {"occupation": "" if occupation is None else occupation, "deferment_months": months}
        counts = pd.DataFrame(keys | {"place": basis.class_of(months, occupation)}).value_counts(dropna=False)
        parts.append(
            counts[counts > 0]
            .rename(name)
            .reset_index()
            .astype({"occupation": object})
            .fillna({"occupation": ""})
        )
    table = pd.concat(parts).reindex(columns=["occupation", "deferment_months", "place", "lives", "claims"])
    table = table.groupby(["occupation", "deferment_months", "place"]).sum().astype(int).reset_index()
    classes = [basis.classes[place] for place in table.pop("place")]
    return table.assign(
        rates_of=[own.occupation or "all" for own in classes], rates_from=[own.deferment for own in classes]
    )

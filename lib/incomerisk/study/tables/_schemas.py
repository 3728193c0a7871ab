"""Every table, described once. Parsing and the checks on each row follow from this.

A column's metadata has its ``kind`` (how its text is parsed) and an ``example``. A check's ``error`` is
the fault and its ``description`` the remedy; a check on whole rows has as ``title`` the column it blames.
"""

from collections.abc import Callable
from typing import Any

import pandas as pd
from pandera.pandas import Check, Column, DataFrameSchema

from incomerisk.study.tables._repeats import occurs_more_than

_DTYPES = {
    "whole": "int64",
    "number": "float64",
    "rate": "float64",
    "date": "datetime64[s]",
    "period": "datetime64[s]",
    "age_group": "str",
    "id": "str",
    "label": "category",
    "choice": "category",
}
YOUNGEST_AT_ONSET, OLDEST_AT_ONSET = 14, 100
SERIES = ".+"
"""The key that stands for each of the user's own columns in indicators and returns."""


def _column(
    kind: str,
    description: str,
    example: str,
    *checks: Check,
    required: bool = True,
    nullable: bool = False,
    dtype: str | None = None,
    **metadata: object,
) -> Column:
    return Column(
        dtype or _DTYPES[kind],
        list(checks),
        required=required,
        nullable=nullable,
        description=description,
        metadata={"kind": kind, "example": example, **metadata},
    )


def _choice(description: str, choices: tuple[str, ...], **options: Any) -> Column:
    return _column("choice", description, choices[0], choices=choices, **options)


def _between(low: float, high: float, remedy: str = "Correct the value.") -> Check:
    return Check.in_range(low, high, error=f"the value is not between {low} and {high}", description=remedy)


def _refuse(
    column: str, fault: str, remedy: str, is_wrong: Callable[[pd.DataFrame], "pd.Series[bool]"], *also: str
) -> Check:
    """A check on whole rows, which passes when the file lacks a column that it needs."""

    def passes(table: pd.DataFrame) -> "pd.Series[bool]":
        if all(name in table for name in (column, *also)):
            return ~is_wrong(table)
        return pd.Series(True, index=table.index)

    return Check(passes, title=column, error=fault, description=remedy, ignore_na=False)


def _not_before(later: str, earlier: str) -> Check:
    fault = f"{later} is before {earlier}"
    return _refuse(later, fault, "Correct one of the two.", lambda rows: rows[later] < rows[earlier], earlier)


def _age_at_onset_is_impossible(rows: pd.DataFrame) -> "pd.Series[bool]":
    def as_yyyymmdd(dates: "pd.Series[Any]") -> Any:
        codes, days = pd.factorize(dates, use_na_sentinel=False)
        distinct = pd.DatetimeIndex(days)
        return (distinct.year * 10_000 + distinct.month * 100 + distinct.day).to_numpy()[codes]

    age = (as_yyyymmdd(rows["onset_date"]) - as_yyyymmdd(rows["birth_date"])) // 10_000
    return pd.Series((age < YOUNGEST_AT_ONSET) | (age > OLDEST_AT_ONSET), index=rows.index)


_NOT_NEGATIVE = Check.ge(0, error="the value is negative", description="Give zero or more.")
_UNEMPLOYMENT = _between(0, 1, "Write 4.5% as 0.045.")
_PROBABILITY = _between(0, 1, "Write 0.6% as 0.006.")
_RETURN = Check.ge(
    -1, error="the return is below -1", description="Write -20% as -0.2, and leave a missing value empty."
)
_POSSIBLE_AGE = _refuse(
    "birth_date",
    f"the age at onset is under {YOUNGEST_AT_ONSET} or over {OLDEST_AT_ONSET}",
    "Correct birth_date or onset_date.",
    _age_at_onset_is_impossible,
    "onset_date",
)
_ONE_ROW_PER_CLAIM = _refuse(
    "claim_id",
    "claim_id is on more than one row",
    "Keep one row per claim.",
    lambda rows: occurs_more_than(1, rows["claim_id"]),
)

_CELL = {
    "year": _column("whole", "Calendar year.", "2020", _between(1800, 2300, "Give a four-digit year.")),
    "sex": _choice("Sex; `all` for both together.", ("male", "female", "all"), dtype="str"),
    "age_group": _column("age_group", "Age band, both ends included.", "45-49"),
}
_SEGMENT = _column("label", "Any grouping, such as the cause.", "illness", required=False)
_PERIOD = _column("period", "The month, quarter or year of the row.", "2020-01")
_SEX = _choice("Sex of the insured.", ("male", "female"))
_BIRTH = _column("date", "Date of birth.", "1975-06-30")
_ONSET = _column("date", "First day of sickness or unemployment.", "2020-03-02")
_DEFERMENT = _column("whole", "Months from onset before benefit is due.", "12", _NOT_NEGATIVE)
_BENEFIT_YEARS = _column(
    "number",
    "Longest time for which a claim is paid, in years.",
    "5",
    Check.in_range(
        0, 60, include_min=False, error="the value is not above 0 and at most 60", description="Give years."
    ),
)


def _experience(name: str, events: str, exposed: str, **further: Column) -> DataFrameSchema:
    def events_without(column: str) -> Check:
        return _refuse(
            "actual",
            f"actual is above zero where {column} is zero",
            "Correct one of the two.",
            lambda rows: (rows["actual"] > 0) & (rows[column] == 0),
            column,
        )

    return DataFrameSchema(
        {
            **_CELL,
            "exposure": _column("number", f"Years lived by {exposed}.", "12500.5", _NOT_NEGATIVE),
            "actual": _column("number", f"Observed {events}.", "48", _NOT_NEGATIVE),
            "expected": _column("number", f"Expected {events}.", "51.2", _NOT_NEGATIVE, required=False),
            **further,
        },
        checks=[events_without("exposure"), events_without("expected")],
        name=name,
        description=f"Counts of {events} by year, sex and age band.",
        metadata={"shape": "cells"},
    )


def _expected_rates(name: str, events: str, **further: Column) -> DataFrameSchema:
    return DataFrameSchema(
        {
            "age": _column("whole", "Attained age last birthday.", "40", _between(0, 120)),
            "rate": _column("rate", f"Expected {events} per year of exposure.", "0.004", _NOT_NEGATIVE),
            "sex": _choice("Sex; `all` for both.", ("male", "female", "all"), required=False),
            **further,
        },
        name=name,
        description=f"The basis against which {events} in the records are measured.",
        metadata={"shape": "keyed", "key": ("age", "sex", *further)},
    )


_TABLES = (
    _experience("inceptions", "new claims", "the insured", segment=_SEGMENT),
    _experience("recoveries", "recoveries", "claimants"),
    DataFrameSchema(
        {**_CELL, "rate": _column("rate", "Unemployment rate, as a fraction.", "0.045", _UNEMPLOYMENT)},
        name="unemployment",
        description="Unemployment by year, sex and age band.",
        metadata={"shape": "cells"},
    ),
    DataFrameSchema(
        {
            "date": _PERIOD,
            "unemployment": _column(
                "rate", "Overall rate, as a fraction.", "0.045", _UNEMPLOYMENT, required=False, nullable=True
            ),
            SERIES: _column("rate", "One column per indicator.", "99.8", required=False, nullable=True),
        },
        name="indicators",
        description="Economic series: monthly, quarterly or yearly, mixed through empty cells.",
        metadata={"shape": "series"},
    ),
    DataFrameSchema(
        {
            "date": _PERIOD,
            "cash": _column("rate", "Risk-free return.", "0.002", _RETURN, required=False, nullable=True),
            SERIES: _column("rate", "One column per asset.", "0.013", _RETURN, required=False, nullable=True),
        },
        name="returns",
        description="Simple returns over each period, as fractions.",
        metadata={"shape": "series"},
    ),
    DataFrameSchema(
        {
            "birth_date": _BIRTH,
            "onset_date": _column("date", "First day of sickness.", "2020-03-02"),
            "exit_date": _column(
                "date",
                "Last day of sickness; may be empty if the spell is open.",
                "2020-09-18",
                nullable=True,
            ),
            "exit_reason": _choice("How the spell ended.", ("recovered", "died", "expired", "other", "open")),
            "entry_date": _column(
                "date", "First day under observation.", "2020-04-01", required=False, nullable=True
            ),
            "claim_id": _column("id", "Identifier of the claim.", "C0001", required=False, nullable=True),
            "sex": _choice("Sex of the claimant.", ("male", "female", "all"), required=False),
            "segment": _SEGMENT,
        },
        checks=[
            _not_before("entry_date", "onset_date"),
            _not_before("exit_date", "onset_date"),
            _not_before("exit_date", "entry_date"),
            _refuse(
                "exit_date",
                "there is no exit_date although the spell has ended",
                "Give the date, or set exit_reason to open.",
                lambda rows: (
                    rows["exit_date"].isna() & rows["exit_reason"].notna() & (rows["exit_reason"] != "open")
                ),
                "exit_reason",
            ),
            _POSSIBLE_AGE,
            _ONE_ROW_PER_CLAIM,
        ],
        name="spells",
        description="One row per spell of sickness.",
        metadata={"shape": "records"},
    ),
    DataFrameSchema(
        {
            "policy_id": _column("id", "Identifier; a policy for two lives has two rows.", "P0001"),
            "sex": _SEX,
            "birth_date": _BIRTH,
            "start_date": _column("date", "Start of cover.", "2015-01-01"),
            "end_date": _column("date", "End of cover; empty if there is none.", "2040-01-01", nullable=True),
            "disability_benefit": _column("number", "Monthly benefit in disability.", "750", _NOT_NEGATIVE),
            "deferment_months": _DEFERMENT,
            "benefit_years": _BENEFIT_YEARS,
            "unemployment_benefit": _column(
                "number", "Monthly benefit in unemployment.", "750", _NOT_NEGATIVE, required=False, empty=0
            ),
            "unemployment_months": _column(
                "whole", "Months for which that is paid.", "12", _NOT_NEGATIVE, required=False, empty=0
            ),
            "monthly_premium": _column(
                "number", "Gross premium charged.", "31.50", _NOT_NEGATIVE, required=False, nullable=True
            ),
        },
        checks=[
            _not_before("start_date", "birth_date"),
            _not_before("end_date", "start_date"),
            _refuse(
                "policy_id",
                "policy_id is on more than two rows",
                "Keep one row per life, for at most two lives.",
                lambda rows: occurs_more_than(2, rows["policy_id"]),
            ),
        ],
        name="policies",
        description="One row per insured life.",
        metadata={"shape": "records"},
    ),
    DataFrameSchema(
        {
            "claim_id": _column("id", "Identifier of the claim.", "C0001"),
            "sex": _SEX,
            "birth_date": _BIRTH,
            "onset_date": _ONSET,
            "monthly_benefit": _column("number", "Monthly benefit.", "750", _NOT_NEGATIVE),
            "deferment_months": _DEFERMENT,
            "benefit_years": _BENEFIT_YEARS,
            "policy_end_date": _column(
                "date", "End of cover; empty if there is none.", "2040-01-01", nullable=True
            ),
            "cover": _choice("The cover claimed on.", ("disability", "unemployment"), required=False),
        },
        checks=[_not_before("policy_end_date", "onset_date"), _POSSIBLE_AGE, _ONE_ROW_PER_CLAIM],
        name="open_claims",
        description="One row per claim that is open at the valuation date.",
        metadata={"shape": "records"},
    ),
    DataFrameSchema(
        {
            "maturity": _column(
                "number", "Term in years.", "10", _between(0, 200, "Give the term in years.")
            ),
            "rate": _column(
                "rate", "Annual spot rate, as a fraction.", "0.025", _between(-0.5, 1, "Write 2.5% as 0.025.")
            ),
        },
        name="yield_curve",
        description="Risk-free interest rates by term.",
        metadata={"shape": "curve"},
    ),
    DataFrameSchema(
        {
            "age": _column("whole", "Age last birthday; for recovery, at onset.", "40", _between(0, 120)),
            "incidence": _column("rate", "Yearly probability of becoming disabled.", "0.006", _PROBABILITY),
            **{
                f"recovery_{year}": _column(
                    "rate", f"Probability of recovery in duration year {year}.", "0.2", _PROBABILITY
                )
                for year in range(1, 6)
            },
            "sex": _choice("Sex; `all` for both.", ("male", "female", "all"), required=False),
            "mortality": _column(
                "rate", "Yearly probability of death.", "0.0015", _PROBABILITY, required=False
            ),
        },
        name="basis",
        description="The study's own disability basis, one row per age.",
        metadata={"shape": "keyed", "key": ("age", "sex")},
    ),
    DataFrameSchema(
        {
            "year": _CELL["year"],
            "age_group": _CELL["age_group"],
            "cover": _choice("The cover.", ("disability", "unemployment")),
            "exposure": _column("number", "Years lived with that cover.", "2400", _NOT_NEGATIVE),
            "claims": _column("number", "Claims that started in the year.", "17", _NOT_NEGATIVE),
            "cost": _column(
                "number", "Their benefits, paid and still to pay, undiscounted.", "310000", _NOT_NEGATIVE
            ),
            "national_rate": _column(
                "rate",
                "The band's national unemployment rate.",
                "0.045",
                Check.in_range(
                    0,
                    1,
                    include_min=False,
                    error="the value is not above 0 and at most 1",
                    description="Write 4.5% as 0.045.",
                ),
                required=False,
                nullable=True,
            ),
        },
        name="realised",
        description="The mortgage protection portfolio's claims by year, age band and cover.",
        metadata={"shape": "keyed", "key": ("year", "age_group", "cover")},
    ),
    DataFrameSchema(
        {
            "sex": _SEX,
            "birth_date": _BIRTH,
            "start_date": _column("date", "First day of cover.", "2015-01-01"),
            "end_date": _column(
                "date",
                "Last day of cover, for whatever reason; empty if it goes on.",
                "2021-06-30",
                nullable=True,
            ),
        },
        checks=[_not_before("start_date", "birth_date"), _not_before("end_date", "start_date")],
        name="census",
        description="One row per life ever insured in the period observed, those who left included.",
        metadata={"shape": "records"},
    ),
    _expected_rates("inception_rates", "new claims"),
    _expected_rates(
        "recovery_rates",
        "recoveries",
        duration_year=_column(
            "whole", "Year of sickness; the last one given goes on.", "1", _between(1, 60), required=False
        ),
    ),
)
SCHEMAS = {str(schema.name): schema for schema in _TABLES}


def metadata(described: Column | DataFrameSchema) -> dict[str, Any]:
    return described.metadata or {}


def column_schema(schema: DataFrameSchema, name: str) -> Column:
    column: Column = schema.columns[name if name in schema.columns else SERIES]
    return column

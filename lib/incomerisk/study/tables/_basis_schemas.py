"""The tables of a basis by age and duration."""

from pandera.pandas import Check, Column, DataFrameSchema

from incomerisk.basis import MONTHS_IN
from incomerisk.study.tables._parts import (
    ANY_SEX,
    NOT_NEGATIVE,
    OCCUPATION,
    PROBABILITY,
    between,
    column_of,
    optional,
)

DEFERMENT_CLASS = column_of(
    "number",
    "The deferment that the row is for. Incidence then counts the claims that outlast it.",
    "3",
    NOT_NEGATIVE,
    required=False,
    empty=0,
)
_FALLING = Check.ge(
    0, error="the value is negative, so that the continuance rises", description="Correct it."
)
_AT_MOST_ALL = Check.le(1, error="the value is above 1", description="Write 0.6% as 0.006.")
_TERMINATION = {
    "termination": column_of(
        "rate", "The chance that a claim ends in the interval, for any cause.", "0.2", _FALLING, _AT_MOST_ALL
    ),
    "death": optional("rate", "The part of that which is due to death.", "0.001", PROBABILITY),
}


def _by_duration(name: str, description: str, since: str, columns: dict[str, Column]) -> DataFrameSchema:
    edges = {
        f"{edge}_{unit}": optional(
            "number", f"The interval's {word}, in {unit}s since {since}.", example, NOT_NEGATIVE
        )
        for unit in MONTHS_IN
        for edge, word, example in (("from", "start", "3"), ("to", "end", "4"))
    }
    return DataFrameSchema(
        {
            "age": column_of("whole", f"Age last birthday at {since}.", "40", between(0, 120)),
            **edges,
            **columns,
        },
        name=name,
        description=description,
        metadata={
            "shape": "durations",
            "one_of": [tuple(f"{edge}_{unit}" for unit in MONTHS_IN) for edge in ("from", "to")],
        },
    )


BASIS_SCHEMAS = (
    _by_duration(
        "terminations",
        "How claims end, by age at onset and duration. A continuance table or an XTbML file serves too.",
        "onset",
        _TERMINATION | {"sex": ANY_SEX, "deferment_months": DEFERMENT_CLASS, "occupation": OCCUPATION},
    ),
    DataFrameSchema(
        {
            "age": column_of("whole", "Attained age last birthday.", "40", between(0, 120)),
            "rate": column_of("rate", "Yearly probability of death.", "0.0015", PROBABILITY),
            "sex": ANY_SEX,
        },
        name="mortality",
        description="Mortality for the bases `tables` and `fitted`. An XTbML file serves too.",
        metadata={"shape": "keyed", "key": ("age", "sex")},
    ),
    _by_duration(
        "passage",
        "The terminations that are passages to permanent disability. Counts out of 10,000, with months"
        " across, serve too.",
        "onset",
        {
            "passage": column_of(
                "rate", "Passages in the interval, per claim at the table's start.", "0.002", PROBABILITY
            ),
            "sex": ANY_SEX,
        },
    ),
    _by_duration(
        "permanent_terminations",
        "How permanent disability ends. A continuance table or an XTbML file serves too.",
        "the passage",
        _TERMINATION | {"sex": ANY_SEX},
    ),
)

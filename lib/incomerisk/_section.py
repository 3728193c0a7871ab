"""What every section of study.yml has in common."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def in_order(span: tuple[object, object]) -> tuple[object, object]:
    if span[0] > span[1]:  # type: ignore[operator]
        raise ValueError(f"the first value, {span[0]}, comes after the second, {span[1]}")
    return span


Year = Annotated[int, Field(ge=1800, le=2300)]
YearSpan = Annotated[tuple[Year, Year], AfterValidator(in_order)]
Age = Annotated[int, Field(ge=0, le=120)]
AgeSpan = Annotated[tuple[Age, Age], AfterValidator(in_order)]

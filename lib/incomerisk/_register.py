"""Every setting as a line: its key, value, default and meaning."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel


@dataclass(frozen=True)
class Line:
    key: str
    value: Any
    default: Any
    meaning: str
    stated: bool
    """Whether the study gives it."""


def setting_lines(section: BaseModel, prefix: str = "") -> Iterator[Line]:
    values = section.model_dump(mode="json")
    defaults = type(section).model_construct().model_dump(mode="json")
    for name, described in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, BaseModel) and isinstance(described.default, BaseModel):
            yield from setting_lines(value, f"{prefix}{name}.")
        else:
            meaning = " ".join((described.description or "").split())
            yield Line(prefix + name, values[name], defaults[name], meaning, name in section.model_fields_set)


def as_yaml(value: Any) -> str:
    """A value as it would be written in study.yml, on one line."""
    import yaml

    return (
        str(yaml.safe_dump(value, default_flow_style=True, width=10**9, sort_keys=False, allow_unicode=True))
        .removesuffix("...\n")
        .strip()
    )

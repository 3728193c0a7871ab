"""The settings described for people: as a commented study.yml, and as a page of the docs."""

import textwrap
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from incomerisk._register import as_yaml
from incomerisk.study.settings._load import section_in
from incomerisk.study.settings._model import Settings
from incomerisk.study.settings._sources import TABLE_NAMES, SeriesSource, TableSources

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_PREAMBLE = """\
# The settings of this study. Each is shown with its default; null means that it is not set.
# To change one, remove the "# " before it and keep its indentation.
# `incomerisk check` on this folder lists what is wrong or missing.
"""


def commented_settings() -> str:
    """A study.yml that sets nothing. Headings are live, so that no setting lands in the wrong section."""
    return _PREAMBLE + "\n".join(_commented(Settings, "")) + "\n"


def settings_page() -> str:
    lines = [
        "# Settings",
        "",
        "Every key of `study.yml`, and of `--set` in its dotted form. `null` means not set. The rules of the",
        "file are in [study.md](study.md#studyyml).",
    ]
    for heading, rows in _sections(Settings, ""):
        lines += ["", f"## {f'`{heading}`' if heading else 'General'}", ""]
        lines += ["| setting | default | values | meaning |", "|---|---|---|---|", *rows]
    return "\n".join(lines) + "\n"


def _commented(model: type[BaseModel], indent: str) -> Iterator[str]:
    def remark(text: str) -> list[str]:
        start = f"{indent}## "
        return textwrap.wrap(text, 108, initial_indent=start, subsequent_indent=start)

    for name, field in model.model_fields.items():
        if not indent:
            yield ""
        values = _values(field)
        yield from remark(_meaning(field) + (f" Values: {values}." if values else ""))
        if field.annotation is TableSources:
            yield f"{name}:"
            yield f"  ## Each of {', '.join(TABLE_NAMES[:7])},"
            yield f"  ## {', '.join(TABLE_NAMES[7:])}"
            yield "  ## takes the settings shown here. Remove the mark before the table's name too."
            yield "  # indicators:"
            yield from _commented(SeriesSource, "    ")
        elif isinstance(field.default, BaseModel):
            yield f"{indent}{name}:"
            yield from _commented(type(field.default), indent + "  ")
        else:
            yield f"{indent}# {name}: {_default(field)}"


def _sections(model: type[BaseModel], path: str) -> Iterator[tuple[str, list[str]]]:
    rows = []
    inner: list[tuple[type[BaseModel], str]] = []
    for name, field in model.model_fields.items():
        key, section = f"{path}.{name}".lstrip("."), section_in(field.annotation)
        if section is TableSources:
            inner.append((SeriesSource, f"{key}.<table>"))
        elif section and model is not SeriesSource:
            inner.append((section, key + (".<name>" if get_origin(field.annotation) is dict else "")))
        if not isinstance(field.default, BaseModel):
            default = "required" if field.is_required() else f"`{_default(field)}`"
            rows.append(f"| `{name}` | {default} | {_values(field)} | {_meaning(field)} |")
    yield path, rows
    for section, key in inner:
        yield from _sections(section, key)


def _meaning(field: FieldInfo) -> str:
    return " ".join((field.description or "").split())


def _default(field: FieldInfo) -> str:
    return as_yaml(to_jsonable_python(field.get_default(call_default_factory=True)))


def _values(field: FieldInfo) -> str:
    def choices(annotation: Any) -> list[str]:
        if get_origin(annotation) is Literal:
            return [str(choice) for choice in get_args(annotation)]
        return [choice for inner in get_args(annotation) for choice in choices(inner)]

    bounds = [
        f"{words} {getattr(rule, name)}"
        for rule in field.metadata
        for name, words in _BOUNDS.items()
        if hasattr(rule, name)
    ]
    section = section_in(field.annotation)
    if section and field.default is None:
        return "{" + ", ".join(f"{name}: ..." for name in section.model_fields) + "}"
    return ", ".join(choices(field.annotation) + bounds)

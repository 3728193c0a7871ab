"""From study.yml and overrides to checked settings."""

import codecs
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from incomerisk._errors import InputError
from incomerisk._wording import nearest, quoted, study_error
from incomerisk.study import _limits
from incomerisk.study.settings._model import Settings
from incomerisk.study.settings._yaml import Document, KeyPath, parse_yaml

FORMAT_VERSION = 1
_MOST_PROBLEMS = 30
_HOW_TO_READ = {"reading", "tables"}


def load_settings(folder: Path, overrides: Mapping[str, object]) -> tuple[Settings | None, list[str]]:
    """The settings and their problems.

    If there are problems, the settings hold only what says how to read the tables, so that these can
    be checked in the same pass. They are None if that part is itself at fault.
    """
    name, document = _read_document(folder)
    values = _normalised(document.value or {})
    problems = [f"{name}, {problem}" for problem in document.problems]
    for key, value in overrides.items():
        _override(values, key, _normalised(value))
    version = values.pop("format_version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        remedy = "A study in a newer format needs a newer incomerisk."
        raise study_error([f"{name}: format_version is {quoted(version)}, not {FORMAT_VERSION}. {remedy}"])
    try:
        return _validated(values), problems
    except ValidationError as failure:
        errors = _root_causes(failure.errors())
    for error in errors[:_MOST_PROBLEMS]:
        path = tuple(str(part) for part in error["loc"] if part != "[key]")
        problems.append(f"{_origin(path, name, document, overrides)}: {_explain(error, path)}")
    if len(errors) > _MOST_PROBLEMS:
        problems.append(f"{name}: {len(errors) - _MOST_PROBLEMS:,} more settings are wrong.")
    if any(error["loc"] and nearest(str(error["loc"][0]), _HOW_TO_READ, 0.75) for error in errors):
        return None, problems
    kept = {key: values[key] for key in _HOW_TO_READ & set(values)}
    if values.get("on_invalid_rows") == "exclude":
        kept["on_invalid_rows"] = "exclude"
    return _validated(kept), problems


def _read_document(folder: Path) -> tuple[str, Document]:
    paths = sorted(path for path in folder.iterdir() if path.name.lower() in ("study.yml", "study.yaml"))
    if not paths:
        if (folder / "study.yml.txt").exists():
            raise study_error(["study.yml.txt: the settings would not be read. Rename it to study.yml."])
        return "study.yml", Document()
    name = paths[0].name
    if len(paths) > 1:
        raise study_error([f"{name} and {paths[1].name} both hold settings. Keep one of the two."])
    try:
        _limits.refuse_above(_limits.SETTINGS_BYTES, paths[0].stat().st_size, "bytes")
        data = paths[0].read_bytes()
    except OSError as error:
        raise study_error([f"{name}: it cannot be opened ({error.strerror})."]) from None
    except InputError as error:
        raise study_error([f"{name}: {error}"]) from None
    try:
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        document = parse_yaml(data.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise study_error([f"{name}, line {line}: the text is not UTF-8. Save it as UTF-8."]) from None
    except InputError as error:
        raise study_error([f"{name}, {error}"]) from None
    if not isinstance(document.value, dict | None):
        raise study_error([f"{name}: it must hold lines like `seed: 1`, with a space after the colon."])
    return name, document


def _normalised(value: object) -> Any:
    """A copy in which booleans are words, which pydantic takes for a switch but never for a number."""
    if isinstance(value, Mapping):
        return {str(key): _normalised(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_normalised(item) for item in value]
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, date | Path) else value


def _override(values: dict[str, Any], key: str, value: object) -> None:
    *sections, last = key.split(".")
    for section in sections:
        if values.get(section) is None:
            values[section] = {}
        values = values[section]
        if not isinstance(values, dict):
            raise study_error([f"--set {quoted(key)}: {section} has no keys under it. Set it as a whole."])
    values[last] = value


def _validated(values: dict[str, Any]) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as failure:
        # Only the setting's type can tell that 2024 is a title, or that an empty key is a section.
        for error in failure.errors():
            given = error["input"]
            if error["type"] == "string_type" and isinstance(given, int | float):
                _replace(values, error["loc"], str(given))
            elif error["type"] in ("model_type", "dict_type") and given is None:
                _replace(values, error["loc"], {})
    return Settings.model_validate(values)


def _replace(values: Any, location: Sequence[int | str], value: object) -> None:
    holder, key = None, None
    for part in location:
        # A location also names the branches of unions, which are not in the data.
        if (isinstance(values, dict) and part in values) or (
            isinstance(values, list) and isinstance(part, int)
        ):
            holder, key, values = values, part, values[part]  # type: ignore[index]
    if holder is not None:
        holder[key] = value  # type: ignore[index]


def _root_causes(errors: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """Without the complaint that a list is too short once its bad items are left out."""
    parents = {error["loc"][:-1] for error in errors}
    return [error for error in errors if not (error["type"] == "too_short" and error["loc"] in parents)]


def _origin(path: KeyPath, name: str, document: Document, overrides: Mapping[str, object]) -> str:
    for key in overrides:
        parts = tuple(key.split("."))
        if parts[: len(path)] == path[: len(parts)] and (
            len(parts) <= len(path) or path not in document.lines
        ):
            return "--set"
    while path and path not in document.lines:
        path = path[:-1]
    return f"{name}, line {document.lines[path]}" if path else name


def _explain(error: Mapping[str, Any], path: KeyPath) -> str:
    key, kind, given = ".".join(path), error["type"], error["input"]
    if kind == "extra_forbidden":
        return f"{quoted(key)} is not a setting. {_suggestion(path)}"
    if kind == "missing":
        return (
            f"{key} is missing." if isinstance(given, dict) else f"{'.'.join(path[:-1])} needs more values."
        )
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if kind.startswith("date_"):
        message = "it should be a day of the calendar, written like 2025-12-31"
    elif kind in ("model_type", "dict_type"):
        message = "it should hold `key: value` lines, indented under it"
    elif kind in ("tuple_type", "list_type"):
        message = "it should be a list in square brackets"
    elif kind == "string_type":
        message = "it should be text; put it in quotes"
    if kind == "value_error" and isinstance(given, dict):
        return f"{key or 'settings'}: {message.rstrip('.')}."
    return f"{key} is {'empty' if given is None else quoted(given)}: {message.rstrip('.')}."


def _suggestion(path: KeyPath) -> str:
    model: type[BaseModel] = Settings
    for part in path[:-1]:
        if part in model.model_fields:
            model = section_in(model.model_fields[part].annotation) or model
    if match := nearest(path[-1], model.model_fields):
        return f"Did you mean {'.'.join((*path[:-1], match))}?"
    for name, field in Settings.model_fields.items():
        section = section_in(field.annotation)
        if section and path[-1] in section.model_fields:
            return f"Did you mean {name}.{path[-1]}?"
    if path[-1] in Settings.model_fields:
        return f"Did you mean {path[-1]}, without indentation?"
    return f"The settings here are {', '.join(model.model_fields)}."


def section_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)

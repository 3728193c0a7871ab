"""YAML as plain data, without the surprises of YAML 1.1.

A scalar becomes a number or a boolean only if it can be written back letter for letter. The rest
(``no``, ``007``, ``1.10``, ``2024-01-01``) stays text until the setting's own type says what it is.
"""

import re
from dataclasses import dataclass, field

import yaml

from incomerisk._errors import InputError
from incomerisk._wording import quoted
from incomerisk.study import _limits

KeyPath = tuple[str, ...]
_PLAIN_TAGS = {f"tag:yaml.org,2002:{kind}" for kind in ("str", "seq", "map")}
_WORDS = {"": None, "~": None, "null": None, "Null": None, "NULL": None, "true": True, "false": False}


@dataclass
class Document:
    value: object = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    """The line of each key."""
    problems: list[str] = field(default_factory=list)
    """Faults that leave the rest readable, each beginning with its line."""
    size: int = 0


def parse_yaml(text: str) -> Document:
    document = Document()
    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        marks = [mark for mark in (error.context_mark, error.problem_mark) if mark]
        lines = " to ".join(dict.fromkeys(str(mark.line + 1) for mark in marks))
        raise InputError(
            f"line {lines}: this is not valid YAML ({error.problem}). Indent with spaces, put a space "
            "after each colon, and put text that has a colon or begins with a symbol in quotes."
        ) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"line {line}: there is a control character. Save the text as UTF-8.") from None
    except RecursionError:
        raise InputError(f"line 1: values are nested more than {_limits.SETTINGS_DEPTH} deep.") from None
    if root is not None:
        document.value = _plain_data(root, (), document)
    return document


def parse_override(assignment: str) -> tuple[str, object]:
    """The dotted key and the YAML value of ``--set key=value``."""
    key, equals, text = assignment.partition("=")
    key = key.strip()
    if not equals or not all(key.split(".")):
        raise InputError(f"--set {quoted(assignment)}: write key=value, such as simulation.draws=20000.")
    try:
        document = parse_yaml(text)
    except InputError as error:
        raise InputError(f"--set {quoted(assignment)}, {error}") from None
    if document.problems:
        raise InputError(f"--set {quoted(assignment)}, {document.problems[0]}")
    return key, document.value


def _plain_data(node: yaml.Node, path: KeyPath, document: Document) -> object:
    line = node.start_mark.line + 1
    document.size += 1
    if document.size > _limits.SETTINGS_VALUES or len(path) > _limits.SETTINGS_DEPTH:
        raise InputError(
            f"line {line}: with aliases expanded, there are more than {_limits.SETTINGS_VALUES:,} values "
            f"or {_limits.SETTINGS_DEPTH} levels. Write the settings out without aliases."
        )
    if node.tag not in _PLAIN_TAGS:
        raise InputError(f"line {line}: the tag {quoted(node.tag)} is not allowed. Write the plain value.")
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else _scalar(node.value)
    if isinstance(node, yaml.SequenceNode):
        return [_plain_data(item, (*path, str(place)), document) for place, item in enumerate(node.value)]
    mapping: dict[str, object] = {}
    for key_node, value_node in node.value:
        line = key_node.start_mark.line + 1
        if not isinstance(key_node, yaml.ScalarNode):
            raise InputError(f"line {line}: a key must be a name, not a list or a mapping.")
        key_path = (*path, key_node.value)
        if key_node.value in mapping:
            document.problems.append(
                f"line {line}: {quoted('.'.join(key_path))} is already set on line "
                f"{document.lines[key_path]}. Keep one of the two."
            )
            continue
        document.lines[key_path] = line
        mapping[key_node.value] = _plain_data(value_node, key_path, document)
    return mapping


def _scalar(text: str) -> object:
    if text in _WORDS:
        return _WORDS[text]
    if re.fullmatch(r"0|-?[1-9][0-9]{0,30}", text):
        return int(text)
    if re.fullmatch(r"-?[0-9]+\.[0-9]+", text) and str(float(text)) == text:
        return float(text)
    return text

"""An import that a process of our own can do without."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from importlib.abc import MetaPathFinder
from types import ModuleType

_GRAMMAR = "rfc3987_syntax"


class _WithoutGrammar(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> None:
        if name == _GRAMMAR:
            raise ModuleNotFoundError(name=name)


def skip_iri_grammar() -> None:
    """Import jsonschema, which nbformat needs, without an optional grammar that takes seconds to compile.

    The grammar is hidden for this one import. Should jsonschema ever require it, the usual import follows
    later.
    """
    finder = _WithoutGrammar()
    sys.meta_path.insert(0, finder)
    try:
        with suppress(ImportError):
            import_module("jsonschema")
    finally:
        sys.meta_path.remove(finder)

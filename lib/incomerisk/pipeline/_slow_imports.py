"""An import that a process of our own can do without."""

import sys
from typing import Any


def skip_iri_grammar() -> None:
    """nbformat loads jsonschema, which takes seconds to compile an optional grammar that we never use."""
    modules: dict[str, Any] = sys.modules
    modules.setdefault("rfc3987_syntax", None)

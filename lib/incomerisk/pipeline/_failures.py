"""The ways in which a run can end early."""

from incomerisk._errors import InputError


class RunError(Exception):
    """The run could not be finished, or failed its verification. The message names the step and the cause."""


def describe(error: BaseException) -> str:
    """The cause in words for the terminal, without a traceback."""
    if isinstance(error, InputError | RunError):
        return str(error)
    if isinstance(error, OSError):
        place = f": {error.filename}" if error.filename else ""
        return f"A file could not be read or written. {error.strerror or error}{place}"
    return f"{type(error).__name__}: {error}"

"""Pieces of error messages."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from incomerisk._errors import InputError
from incomerisk._names import INTERCEPT

EXAMPLES_PER_KIND = 5


def quoted(value: object) -> str:
    """A value as a message shows it: short, on one line, and without control characters."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[object], most: int = 15) -> str:
    shown = ", ".join(quoted(name) if isinstance(name, str) else str(name) for name in names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_lower_case = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word.casefold(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[matches[0]] if matches else None


def study_error(problems: Sequence[str]) -> InputError:
    """One error that lists every problem."""
    lines = [f"- {problem}" for problem in problems]
    return InputError("\n".join([f"The study has {counted(len(problems), 'problem')}:", *lines]))


def suggestion(name: str, options: Iterable[str]) -> str:
    """A sentence that helps with a misspelt name."""
    choices = list(options)
    close = get_close_matches(name, choices, n=1)
    return f" Did you mean {close[0]!r}?" if close else f" There are: {', '.join(choices)}."


def joined(terms: Sequence[str]) -> str:
    """A model's terms as result tables write them."""
    return "+".join(terms) or INTERCEPT


def named(table: str, message: str) -> str:
    return f"{table}: {message}" if table else message


def spans(years: Iterable[int]) -> str:
    """2001, 2002, 2003 and 2007 as "2001–2003 and 2007"."""
    runs: list[list[int]] = []
    for year in sorted({int(year) for year in years}):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    words = [str(first) if first == last else f"{first}–{last}" for first, last in runs]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))

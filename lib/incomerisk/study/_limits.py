"""The largest input that is read. Each limit is well above real use."""

from incomerisk._errors import InputError

FILE_BYTES = 4_000_000_000
WORKBOOK_BYTES = 1_000_000_000
ROWS = 50_000_000
COLUMNS = 2_000
CELLS = 600_000_000
TITLE_ROWS = 100
SETTINGS_BYTES = 1_000_000
SETTINGS_VALUES = 100_000
SETTINGS_DEPTH = 20


def refuse_above(limit: int, found: int, unit: str) -> None:
    if found > limit:
        raise InputError(f"it has more than the limit of {limit:,} {unit}. Keep only what the study needs.")

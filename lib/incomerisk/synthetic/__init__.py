"""The seeded generator of the default study."""

from incomerisk.synthetic._claims import TRUE_INCEPTIONS, TRUE_RECOVERIES
from incomerisk.synthetic._study import generate_insurer, generate_tables, write_study

__all__ = ["TRUE_INCEPTIONS", "TRUE_RECOVERIES", "generate_insurer", "generate_tables", "write_study"]

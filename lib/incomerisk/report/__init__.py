"""The chapters: figures, tables and sentences with computed numbers."""

from incomerisk.report._open import open_chapter

__all__ = ["open_chapter"]

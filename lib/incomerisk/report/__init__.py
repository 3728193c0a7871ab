"""A chapter's page. Each chapter has a module of plain functions that show its results on one."""

from incomerisk.report._checks import Check
from incomerisk.report._open import open_page
from incomerisk.report._page import Page
from incomerisk.report._sections import open_chapter
from incomerisk.report._text import literal, number

__all__ = ["Check", "Page", "literal", "number", "open_chapter", "open_page"]

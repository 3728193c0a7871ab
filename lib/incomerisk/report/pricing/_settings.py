"""The settings, and the tariff that they make."""

import json
from dataclasses import asdict
from datetime import date

import pandas as pd

from incomerisk._register import as_yaml, setting_lines
from incomerisk.basis import basis_tables
from incomerisk.mppi import Tariff, ValuedRows
from incomerisk.report._page import Page
from incomerisk.report._tables import TEXT, WHOLE, WORDS
from incomerisk.report._text import day, interest_words, listed, literal
from incomerisk.study import inputs

_PRINTED_IN_THESIS = (
    "interest",
    "retirement_age",
    "unemployment.factor",
    "previous.interest",
    "previous.retirement_age",
    "previous.unemployment_factor",
)
_NOT_FIGURES = ("age_groups", "premium_per", "unemployment.bands")


def hand_on(page: Page, tariff: Tariff, unemployment: pd.DataFrame) -> None:
    """Store the tariff, with the table of its unemployment rates, for chapter 08."""
    tables = {"basis": tariff.basis.table()} if tariff.basis.is_yearly else basis_tables(tariff.basis)
    for name, table in tables.items():
        page.store(name, table)
    page.store("unemployment_basis", unemployment)
    terms = asdict(tariff.curve) | {
        "yearly": tariff.basis.is_yearly,
        "tables": list(tables),
        "conditions": tariff.conditions.model_dump(),
        "loadings": tariff.loadings.model_dump(),
    }
    page.path(page.number, "tariff.json").write_text(
        json.dumps(terms, indent=1) + "\n", encoding="utf-8", newline="\n"
    )


def _departures(page: Page, valuation_date: date, tariff: Tariff) -> None:
    """The table shows the study's settings, so what the notebook has changed must be said."""
    mppi = page.settings.mppi
    changed = {
        "the valuation date": valuation_date != inputs.valuation_date(page.study),
        "the basis": tariff.basis.name != mppi.basis + ", corrected" * mppi.correct_with_spells,
        "the interest": tariff.curve != inputs.discount_curve(page.study),
        "the conditions": tariff.conditions.model_dump() != mppi.conditions.model_dump(),
        "the loadings": tariff.loadings.model_dump() != mppi.loadings.model_dump(),
    }
    if any(changed.values()):
        page.notice(
            "Changed in the notebook.",
            "This chapter departs from the study's settings in"
            f" {listed(part for part in changed if changed[part])}.",
            f"It values on the basis {literal(tariff.basis.name)} and"
            f" {interest_words(tariff.curve, page.tables)}.",
        )


def assumptions(page: Page, valuation_date: date, tariff: Tariff) -> None:
    """The valuation date and the settings, each with its source."""
    mppi = page.settings.mppi
    page.say(
        f"The valuation date is {day(valuation_date)}.",
        (
            ""
            if page.settings.valuation_date or valuation_date != inputs.valuation_date(page.study)
            else (
                "The study sets none, so this is the end of the last month in which a policy or claim starts."
            )
        ),
        "The study's yield curve replaces `interest`."
        if "yield_curve" in page.tables and tariff.curve == inputs.discount_curve(page.study)
        else "",
    )
    _departures(page, valuation_date, tariff)
    uses_verbond = "verbond" in (mppi.basis, mppi.previous.basis)
    lines = [
        line
        for line in setting_lines(mppi)
        if line.key not in _NOT_FIGURES and (uses_verbond or not line.key.startswith("verbond."))
    ]
    rows = [
        (
            line.key,
            as_yaml(line.value),
            "study" if line.stated else "thesis" if line.key in _PRINTED_IN_THESIS else "assumption",
            line.meaning,
        )
        for line in lines
    ]
    table = pd.DataFrame(rows, columns=["setting", "value", "source", "meaning"])
    page.table(
        "assumptions",
        table,
        "The settings under `mppi`. Those marked **assumption** stand in for a figure or a choice that"
        " the thesis keeps confidential or leaves open, and should be replaced by the insurer's own.",
        {
            "setting": ("Setting", TEXT),
            "value": ("Value", TEXT),
            "source": ("Source", WORDS),
            "meaning": ("Meaning", WORDS),
        },
        show=table.replace({"source": {"assumption": "**assumption**"}}),
    )


def rows_not_valued(page: Page, rows: ValuedRows) -> None:
    """The rows that the tariff cannot value."""
    page.store("excluded_rows", rows.excluded)
    if len(rows.excluded):
        page.table(
            "exclusions",
            rows.excluded.groupby(["table", "reason"]).size().rename("rows").reset_index(),
            "Rows that passed chapter 01's checks but cannot be valued. Each is listed in"
            " `results/07/excluded_rows.csv`.",
            {"table": ("Table", TEXT), "reason": ("Reason", TEXT), "rows": ("Rows", WHOLE)},
        )

"""The settings and the bases."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd

from incomerisk._ages import age_bounds
from incomerisk._register import as_yaml, setting_lines
from incomerisk.mppi import Basis, Tariff, ValuedRows
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import AGE_COLUMN, BAND, TEXT, WHOLE, WORDS
from incomerisk.report._text import day, interest_words, listed, literal, number
from incomerisk.study import inputs

_PRINTED_IN_THESIS = (
    "interest",
    "maximum_payout",
    "retirement_age",
    "unemployment.factor",
    "previous.interest",
    "previous.retirement_age",
    "previous.unemployment_factor",
)
_NOT_FIGURES = ("age_groups", "premium_per", "unemployment.bands")


def hand_on(page: Page, tariff: Tariff, unemployment: pd.DataFrame) -> None:
    """Store the tariff, with the table of its unemployment rates, for chapter 08."""
    page.store("basis", tariff.basis.table())
    page.store("unemployment_basis", unemployment)
    terms = asdict(tariff.curve) | {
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


def disability_bases(page: Page, tariff: Tariff, others: Iterable[Basis], age: int) -> None:
    """The tariff's basis beside the others, with its retention from ``age``."""
    basis = tariff.basis

    compared = {other.name: other for other in (*others, basis) if other.ages[0] <= age <= other.ages[1]}

    def draw(axes: Sequence[Axes]) -> None:
        for colour, (name, other) in zip(look.PALETTE, compared.items(), strict=False):
            ages = np.arange(other.ages[0], min(other.ages[1] + 1, tariff.conditions.retirement_age))
            axes[0].plot(
                ages,
                other.incidence[0, 0, ages],
                color=colour,
                linestyle=":" if "corrected" in name else "-",
            )
            axes[1].plot(np.r_[1, other.retention("male", age)], color=colour, label=name)
        axes[0].set(xlabel="Age", ylabel="Yearly incidence", ylim=(0, None))
        axes[1].set(xlabel=f"Years since onset at age {age}", ylabel="Still disabled", ylim=(0, 1))
        for panel in axes:
            look.as_percent(panel)
        look.as_years(axes[1])
        look.legend_beside(axes[1], "Basis")

    page.figure(
        draw,
        f"The bases, for men. This run values on {basis.name}. After five years only death ends a claim.",
        panels=2,
    )


def durations(
    page: Page, retention: pd.DataFrame, months: pd.DataFrame, *, age: int, deferment_months: int
) -> None:
    """A basis's tables of retention and of expected payments, for men of ``age`` and of each tenth age."""
    shown = (retention["sex"] == "male") & ((retention["age"] % 10 == 0) | (retention["age"] == age))
    past = " A dash lies past the mortality table. The file has both sexes and every age."
    onset, years = (
        {"age": ("Age at onset", WHOLE)},
        [n for n in (1, 2, 3, 4, 5, 10, 15, 20) if f"year_{n}" in retention],
    )
    page.table(
        "retention",
        retention,
        "Men still disabled so many years after onset, on the basis in use." + past,
        onset | {f"year_{n}": (str(n), ".1%") for n in years},
        show=retention[shown],
    )
    page.table(
        "expected_durations",
        months,
        f"Expected monthly payments to a man at onset, with {deferment_months} months' deferment and"
        " no end of"
        " cover, by benefit period in years." + past,
        onset | {name: (name.removeprefix("years_"), ".1f") for name in months.columns[2:]},
        show=months[shown],
    )


def own_retention(page: Page, table: pd.DataFrame | None, uncorrected: Basis, *, applied: bool) -> None:
    """The spells' retention against the basis's, and the corrections."""
    if table is None:
        page.leave_out("Realised retention and its corrections need the table `spells`.")
        return
    corrections = table.groupby("age_group")["correction"].first().dropna()
    if corrections.empty:
        page.say("The spells observe no duration year well enough to compare it with the basis.")
        return

    bands = sorted(set(table["age_group"]), key=age_bounds)

    def draw(axes: Sequence[Axes]) -> None:
        for panel, band in zip(axes, bands, strict=True):
            rows = table[table["age_group"] == band]
            panel.plot(rows["duration_year"], rows["basis"], label=uncorrected.name)
            panel.plot(rows["duration_year"], rows["corrected"], "--", label="corrected")
            panel.plot(rows["duration_year"], rows["realised"].where(rows["observed"]), "o", label="realised")
            panel.set(
                title=f"Age {band}",
                xlabel="Years since onset",
                ylabel="Not recovered",
                ylim=(0, 1.03),
                xticks=range(1, 6),
            )
            look.as_percent(panel)
        look.legend_beside(axes[min(2, len(axes) - 1)])

    page.figure(
        draw,
        "Retention in the spells and on the basis, death left out. The correction shifts the basis by the"
        " mean gap.",
        panels=len(bands),
        across=3,
        height=2.1,
    )
    gaps = (
        (table["corrected"] - table["realised"])
        .abs()
        .where(table["observed"])
        .groupby(table["age_group"])
        .max()
    )
    page.table(
        "realised_retention",
        table,
        "The correction that is subtracted from each band's retention, and the largest gap that remains.",
        {
            "age_group": ("Age at onset", BAND),
            "correction": ("Correction", "+.1%"),
            "gap": ("Gap left", ".1%"),
        },
        show=pd.DataFrame({"correction": corrections, "gap": gaps})
        .reindex(bands)
        .reset_index(names="age_group"),
    )
    page.say(
        "The corrections are applied. That is right only if the spells are claims of the kind that the"
        " basis's incidence counts."
        if applied
        else "The corrections are shown and not applied. `mppi.correct_with_spells` applies them."
    )


def unemployment_basis(page: Page, table: pd.DataFrame) -> None:
    """The unemployment rates, and where they come from."""
    settings = page.settings.mppi.unemployment
    overall = table["overall_factor"].iloc[0]
    page.table(
        "unemployment_basis",
        table,
        "The unemployment basis. The probability is the national rate times the factor used.",
        {
            **AGE_COLUMN,
            "national_rate": ("National rate", ".2%"),
            "realised_rate": ("Realised", ".2%"),
            "band_factor": ("Band's factor", ".3f"),
            "factor": ("Factor used", ".3f"),
            "probability": ("Probability", ".2%"),
            "national_months": ("National months", ".1f"),
            "months": ("Blended months", ".3f"),
        },
    )
    realised = page.tables.get("realised")
    measured = (
        realised is not None and "national_rate" in realised and realised["national_rate"].notna().any()
    )
    page.say(
        (
            f"One factor for all ages would be {number(overall, '.3f')}. A band without experience takes it."
            if np.isfinite(overall)
            else (
                "The study has no unemployment experience in a table `realised`, so every band takes the"
                f" factor {table['factor'].iloc[0]:g}."
            )
        ),
        (
            "National rates are the means of those in `realised`, where it has them."
            if measured
            else (
                ""
                if "bands" in settings.model_fields_set
                else "The national rates are an **assumption**, set in `mppi.unemployment.bands`."
            )
        ),
    )

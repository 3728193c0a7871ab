"""The bases."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from incomerisk._ages import age_bounds
from incomerisk.basis import BASIS_TABLES
from incomerisk.mppi import Basis, Tariff
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import AGE_COLUMN, BAND, TEXT, WHOLE
from incomerisk.report._text import listed, literal, number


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
            months = np.arange(np.ceil(other.curve.start), 241, dtype=float)
            axes[1].plot(months / 12, other.lasting("male", age, months), color=colour, label=name)
        axes[0].set(xlabel="Age", ylabel="Yearly chance of a claim", ylim=(0, None))
        axes[1].set(xlabel=f"Years since onset at age {age}", ylabel="Still disabled", ylim=(0, 1))
        for panel in axes:
            look.as_percent(panel)
        look.as_years(axes[1])
        look.legend_beside(axes[1], "Basis")

    page.figure(
        draw,
        f"The bases, for men. This run values on {basis.name}. On a yearly basis, only death ends a claim"
        " after five years."
        + " Bases that count claims from different durations differ in both panels for that reason alone."
        * any(not other.is_yearly for other in compared.values()),
        panels=2,
    )


def rates_used(page: Page, basis: Basis, by_class: pd.DataFrame) -> None:
    """Which of the basis's rates each kind of row takes, and which of the study's tables play no part."""
    used = {"tables": BASIS_TABLES, "fitted": ("inception_rates", "mortality")}.get(basis.name, ())
    idle = [
        f"`{name}`" for name in BASIS_TABLES if name in page.tables and name not in {*used, "inception_rates"}
    ]
    page.say(
        f"The basis {literal(basis.name)} does not use the table{'s' * (len(idle) > 1)} {listed(idle)}."
        if idle
        else "",
        "The study has no table `mortality`, so active lives die at the thesis's rates."
        if used and "mortality" not in page.tables
        else "",
        *(
            f"{literal(source.file)}: {literal(note)}"
            for source in page.study.sources
            if source.table in used
            for note in source.notes
        ),
        "A claim can pass to permanent disability, and temporary disability ends with its table. Where the"
        " passages of an interval exceed all its exits, they are cut to those."
        if basis.curve.permanent is not None
        else "",
    )
    if len(by_class) and (basis.others or (by_class["occupation"] != "").any()):
        page.table(
            "rows_by_class",
            by_class,
            "The rates that each kind of row takes: those of the longest deferment that is not longer than"
            " its own.",
            {
                "occupation": ("Occupation", TEXT),
                "deferment_months": ("Deferment, months", ".3g"),
                "lives": ("Lives", WHOLE),
                "claims": ("Claims", WHOLE),
                "rates_of": ("Rates of occupation", TEXT),
                "rates_from": ("and deferment", ".3g"),
            },
        )


def durations(
    page: Page,
    retention: pd.DataFrame,
    months: pd.DataFrame,
    basis: Basis,
    *,
    age: int,
    deferment_months: int,
) -> None:
    """A basis's tables of retention and of expected payments, for men of ``age`` and of each tenth age."""
    shown = (retention["sex"] == "male") & ((retention["age"] % 10 == 0) | (retention["age"] == age))
    past = " A dash lies past the end of the rates. The file has both sexes and every age."
    past += f" These are the rates of occupation {literal(basis.occupation)}." if basis.occupation else ""
    past += (
        f" They are of the claims that outlast month {basis.curve.start:.3g}." if basis.curve.start else ""
    )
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
        f"The correction that is subtracted from each band's retention on {uncorrected.name}, and the"
        " largest gap that remains.",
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
        else f"The corrections are shown for {uncorrected.name}, and not applied. If a run values on a"
        " yearly basis, `mppi.correct_with_spells` applies them."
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

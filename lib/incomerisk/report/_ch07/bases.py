"""Chapter 07's bases, and the sections that show them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._ages import age_bounds
from incomerisk._register import as_yaml, setting_lines
from incomerisk.mppi import Basis, Curve, Tariff, UnemploymentBasis, kazo, own_basis, verbond
from incomerisk.mppi._basis import AGES, RECOVERY_YEARS, SEXES, VERBOND_CLASS_NAMES, verbond_classes
from incomerisk.mppi._experience import (
    corrections_by_age,
    realised_retention,
    retention_corrections,
    unemployment_factors,
)
from incomerisk.mppi._revision import with_loadings, with_retirement
from incomerisk.report import _figures as look
from incomerisk.report._chapter import section
from incomerisk.report._figures import Axes
from incomerisk.report._portfolio_inputs import PortfolioChapter
from incomerisk.report._records import period_of
from incomerisk.report._tables import BAND, TEXT, WHOLE, WORDS
from incomerisk.report._text import day, number
from incomerisk.study._mppi_settings import BasisName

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


class Bases(PortfolioChapter):
    def named_basis(self, name: BasisName) -> Basis:
        if name == "own":
            return own_basis(self.study.tables["basis"])
        return kazo() if name == "kazo" else verbond(**self.settings.mppi.verbond.model_dump())

    @cached_property
    def uncorrected(self) -> Basis:
        return self.named_basis(self.settings.mppi.basis)

    @cached_property
    def retention(self) -> pd.DataFrame:
        spells, period = self.study.tables["spells"], period_of(self.study)
        return realised_retention(spells, period, self.settings.mppi.age_groups, self.uncorrected)

    @cached_property
    def corrected(self) -> Basis:
        return self.uncorrected.with_corrections(corrections_by_age(retention_corrections(self.retention)))

    @cached_property
    def unemployment_table(self) -> pd.DataFrame:
        settings = self.settings.mppi.unemployment
        table = pd.DataFrame(
            [
                {"age_group": name, **band.model_dump(), "months": band.months}
                for name, band in settings.bands.items()
            ]
        )
        table = table.assign(realised_rate=np.nan, band_factor=np.nan, overall_factor=np.nan)
        if "realised" in self.study.tables:
            fitted, overall = unemployment_factors(self.study.tables["realised"], settings.bands)
            fitted = (
                fitted.set_index("age_group")
                .reindex(table["age_group"])
                .reset_index()
                .astype(dict.fromkeys(fitted.columns[1:], float))
            )
            national = fitted["national_rate"].fillna(table["national_rate"])
            table = table.assign(
                national_rate=national,
                realised_rate=fitted["realised_rate"],
                band_factor=fitted["factor"],
                overall_factor=overall,
            )
        wanted = table["band_factor" if settings.factors == "by_band" else "overall_factor"]
        factor = wanted.fillna(table["overall_factor"]).fillna(settings.factor)
        return table.assign(factor=factor, probability=factor * table["national_rate"])

    def _unemployment(self, probability: pd.Series, months: pd.Series) -> UnemploymentBasis:
        return UnemploymentBasis.by_band(
            dict(
                zip(self.unemployment_table["age_group"], zip(probability, months, strict=True), strict=True)
            )
        )

    @cached_property
    def bases(self) -> tuple[Basis, UnemploymentBasis]:
        table = self.unemployment_table
        return (
            self.corrected if self.settings.mppi.correct_with_spells else self.uncorrected,
            self._unemployment(table["probability"], table["months"]),
        )

    @cached_property
    def previous(self) -> Tariff:
        before, table = self.settings.mppi.previous, self.unemployment_table
        tariff = replace(
            with_retirement(self.tariff, before.retirement_age),
            basis=self.named_basis(before.basis),
            curve=Curve.flat(before.interest),
            unemployment=self._unemployment(
                before.unemployment_factor * table["national_rate"], table["national_months"]
            ),
        )
        return with_loadings(
            tariff,
            **before.model_dump(include={"disability_prudence", "unemployment_prudence", "fixed_cost"}),
        )

    @cached_property
    def sample_age(self) -> int:
        """40, unless the basis or the retirement age leaves it out."""
        youngest, oldest = self.tariff.basis.ages
        return max(min(40, oldest, self.tariff.conditions.retirement_age - 1), youngest)

    @cached_property
    def basis_table(self) -> pd.DataFrame:
        """The basis in use, in the layout of the table `basis`."""
        basis = self.tariff.basis
        parts = [
            pd.DataFrame(
                {
                    "sex": sex,
                    "age": AGES,
                    "incidence": basis.incidence[0, place],
                    "mortality": basis.mortality[place],
                }
            ).assign(
                **{
                    f"recovery_{year + 1}": basis.recovery[0, place, :, year]
                    for year in range(RECOVERY_YEARS)
                }
            )
            for place, sex in enumerate(SEXES)
        ]
        return pd.concat(parts).dropna()

    @section
    def assumptions(self) -> None:
        mppi = self.settings.mppi
        self.page.say(
            f"The valuation date is {day(self.valuation_date)}.",
            (
                ""
                if self.settings.valuation_date
                else (
                    "The study sets none, so this is the end of the last month in which a policy or claim"
                    " starts."
                )
            ),
            "The study's yield curve replaces `interest`." if "yield_curve" in self.study.tables else "",
        )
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
        self.page.table(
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

    @section
    def disability_bases(self) -> None:
        basis, age = self.tariff.basis, self.sample_age
        names: list[BasisName] = (
            ["kazo", "verbond", "own"] if "basis" in self.study.tables else ["kazo", "verbond"]
        )
        compared = {
            other.name: other
            for other in (*map(self.named_basis, names), basis)
            if other.ages[0] <= age <= other.ages[1]
        }

        def draw(axes: Sequence[Axes]) -> None:
            for colour, (name, other) in zip(look.PALETTE, compared.items(), strict=False):
                ages = np.arange(other.ages[0], min(other.ages[1] + 1, self.tariff.conditions.retirement_age))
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

        self.page.figure(
            draw,
            f"The bases, for men. This run values on {basis.name}. After five years only death ends a claim.",
            panels=2,
        )
        self.page.store("basis", self.basis_table)
        incidence = verbond_classes()[0][:, 16:71]
        self.page.store(
            "verbond_incidence",
            pd.DataFrame(dict(zip(VERBOND_CLASS_NAMES, incidence, strict=True)), AGES[16:71]).reset_index(
                names="age"
            ),
        )
        lives = [(sex, onset) for sex in SEXES for onset in range(basis.ages[0], min(basis.ages[1], 66) + 1)]
        keys = pd.DataFrame(lives, columns=["sex", "age"])
        shown = (keys["sex"] == "male") & ((keys["age"] % 10 == 0) | (keys["age"] == age))
        retention = keys.join(
            pd.DataFrame(
                [basis.retention(*life) for life in lives], columns=[f"year_{n}" for n in range(1, 21)]
            )
        )
        periods = (2, 4, 5, 8, 12, 16, 20)
        months = keys.assign(
            **{
                f"years_{n}": [
                    basis.expected_months(*life, deferment_months=12, benefit_years=n) for life in lives
                ]
                for n in periods
            }
        )
        past = " A dash lies past the mortality table. The file has both sexes and every age."
        self.page.table(
            "retention",
            retention,
            "Men still disabled so many years after onset, on the basis in use." + past,
            {"age": ("Age at onset", WHOLE)}
            | {f"year_{n}": (str(n), ".1%") for n in (1, 2, 3, 4, 5, 10, 15, 20)},
            show=retention[shown],
        )
        self.page.table(
            "expected_durations",
            months,
            "Expected monthly payments to a man at onset, with 12 months' deferment and no end of cover, by"
            " benefit period in years." + past,
            {"age": ("Age at onset", WHOLE)} | {f"years_{n}": (str(n), ".1f") for n in periods},
            show=months[shown],
        )

    @section
    def own_retention(self) -> None:
        if "spells" not in self.study.tables:
            self.page.leave_out("Realised retention and its corrections need the table `spells`.")
            return
        corrections = retention_corrections(self.retention)
        if corrections.empty:
            self.page.say("The spells observe no duration year well enough to compare it with the basis.")
            return
        table = self.retention.assign(correction=self.retention["age_group"].map(corrections).astype(float))
        table["corrected"] = (table["basis"] - table["correction"].fillna(0)).clip(0, 1)
        bands = sorted(set(table["age_group"]), key=age_bounds)

        def draw(axes: Sequence[Axes]) -> None:
            for panel, band in zip(axes, bands, strict=True):
                rows = table[table["age_group"] == band]
                panel.plot(rows["duration_year"], rows["basis"], label=self.uncorrected.name)
                panel.plot(rows["duration_year"], rows["corrected"], "--", label="corrected")
                panel.plot(
                    rows["duration_year"], rows["realised"].where(rows["observed"]), "o", label="realised"
                )
                panel.set(
                    title=f"Age {band}",
                    xlabel="Years since onset",
                    ylabel="Not recovered",
                    ylim=(0, 1.03),
                    xticks=range(1, 6),
                )
                look.as_percent(panel)
            look.legend_beside(axes[min(2, len(axes) - 1)])

        self.page.figure(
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
        self.page.table(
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
        self.page.say(
            "The corrections are applied. That is right only if the spells are claims of the kind that the"
            " basis's incidence counts."
            if self.settings.mppi.correct_with_spells
            else "The corrections are shown and not applied. `mppi.correct_with_spells` applies them."
        )

    @section
    def unemployment_basis(self) -> None:
        table, settings = self.unemployment_table, self.settings.mppi.unemployment
        overall = table["overall_factor"].iloc[0]
        self.page.table(
            "unemployment_basis",
            table,
            "The unemployment basis. The probability is the national rate times the factor used.",
            {
                "age_group": ("Age", BAND),
                "national_rate": ("National rate", ".2%"),
                "realised_rate": ("Realised", ".2%"),
                "band_factor": ("Band's factor", ".3f"),
                "factor": ("Factor used", ".3f"),
                "probability": ("Probability", ".2%"),
                "national_months": ("National months", ".1f"),
                "months": ("Blended months", ".3f"),
            },
        )
        realised = self.study.tables.get("realised")
        measured = (
            realised is not None and "national_rate" in realised and realised["national_rate"].notna().any()
        )
        self.page.say(
            (
                f"One factor for all ages would be {number(overall, '.3f')}. A band without experience"
                " takes it."
                if np.isfinite(overall)
                else (
                    "The study has no unemployment experience in a table `realised`, so every band takes the"
                    f" factor {settings.factor:g}."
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

"""The settings of chapter 07."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from incomerisk._section import Section
from incomerisk.mppi import THESIS_FACTOR, UNEMPLOYMENT_BANDS, Conditions, Loadings, UnemploymentBand
from incomerisk.study.settings._shocks import AgeBands, disjoint

BasisName = Literal["kazo", "verbond", "own", "tables", "fitted"]
Factor = Annotated[float, Field(ge=0, le=100)]


class Verbond(Section):
    class_factors: tuple[Factor, Factor, Factor] = (1.0, 1.0, 1.0)
    """Corrections to the incidence of the 35-80%, 80-100% and fully disabled classes."""
    first_year_incidence: float = Field(default=1.0, gt=0, le=100)
    """Claims that start, per claim that the printed rates count."""
    first_year_recovery: float = Field(default=0.0, ge=0, le=1)
    """The recovery rate of duration year 1."""


class Unemployment(Section):
    bands: dict[str, UnemploymentBand] = Field(default=UNEMPLOYMENT_BANDS, min_length=1)
    """National rates and durations by age band."""
    factors: Literal["by_band", "overall"] = "by_band"
    """Which least-squares factors to use, where the study has experience."""
    factor: float = Field(default=THESIS_FACTOR, ge=0, le=5)
    """The portfolio's rate over the national one, where the study has no experience."""

    @field_validator("bands")
    @classmethod
    def _by_age(cls, bands: dict[str, UnemploymentBand]) -> dict[str, UnemploymentBand]:
        return {band: bands[band] for band in disjoint(tuple(bands))}


class PreviousTariff(Section):
    """What differed before the revision. The defaults are the thesis's, or implied by its
    Appendices Q and W.
    """

    basis: BasisName = "kazo"
    """The disability basis before the revision."""
    interest: float = Field(default=0.03, gt=-0.5, le=1)
    """The interest rate before it."""
    retirement_age: int = Field(default=65, ge=18, le=100)
    """The retirement age before it."""
    unemployment_factor: float = Field(default=0.65, ge=0, le=5)
    """The one factor on national unemployment before it."""
    disability_prudence: float = Field(default=0.10, ge=0, le=5)
    """The margin on the disability premium before it."""
    unemployment_prudence: float = Field(default=0.20, ge=0, le=5)
    """The margin on the unemployment premium before it."""
    fixed_cost: float = Field(default=3.36, ge=0)
    """The monthly cost of a policy before it."""


class Mppi(Conditions):
    basis: BasisName = "kazo"
    """The disability basis; `own` is the study's table `basis`, `tables` its `terminations`, and `fitted`
    chapter 06b's.
    """
    reference: Literal["kazo", "verbond", "own", "tables"] | None = None
    """What chapter 06b compares with, and leans on where spells are few. Default: `basis`, or if that is
    `fitted`, the study's `terminations`, its table `basis`, or `kazo`.
    """
    interest: float = Field(default=0.03, gt=-0.5, le=1)
    """The yearly interest rate, unless the study has a table `yield_curve`."""
    correct_with_spells: bool = False
    """Whether the basis's retention is corrected to that of the table `spells`."""
    age_groups: AgeBands = ("0-24", "25-34", "35-44", "45-54", "55+")
    """The bands of the corrections, and of the tables by age."""
    lapse_rate: float = Field(default=0.05, ge=0, le=0.6)
    """The share of active lives that lapse each year. It affects provisions and capital, not premiums."""
    lapse_by_year: tuple[Annotated[float, Field(ge=0, le=0.6)], ...] = Field(default=(), max_length=30)
    """The lapse rates of the first policy years. `lapse_rate` holds after them."""
    contract_boundary_months: int | None = Field(default=None, ge=0, le=1200)
    """Months after which premiums and new claims no longer count. Default: each policy's whole term."""
    premium_per: Literal["life", "policy"] = "life"
    """Whether the two rows of a policy each give their own part of monthly_premium, or both the whole."""
    verbond: Verbond = Verbond()
    unemployment: Unemployment = Unemployment()
    loadings: Loadings = Loadings()
    previous: PreviousTariff = PreviousTariff()

    @property
    def conditions(self) -> Conditions:
        return Conditions(**{name: getattr(self, name) for name in Conditions.model_fields})

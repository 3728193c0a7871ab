"""The thesis's correction of a basis to the retention that the study's own spells show."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from incomerisk import _calendar as calendar
from incomerisk._ages import AGES, band_places
from incomerisk._calendar import YEAR_DAYS
from incomerisk._errors import InputError, TooLittleData
from incomerisk._types import Floats
from incomerisk.basis import NEAR_MONTHS, RECOVERY_YEARS, Basis, spell_counts
from incomerisk.experience import risk_sets


def realised_retention(
    spells: pd.DataFrame, observation: tuple[date, date], bands: Sequence[str], basis: Basis
) -> pd.DataFrame:
    """By age band and duration year: the share not yet recovered, in the spells and on the basis.

    Death is left out of both. The basis is averaged over the spells' ages at onset. A year with nobody at
    risk on most
    of its days, such as one within the deferment, is not ``observed`` and carries the basis's own rate.
    """
    rates = risk_sets(spells, bands, observation, duration_years=RECOVERY_YEARS).rates()
    ages = calendar.age_on(
        calendar.day_numbers(spells["birth_date"]), calendar.day_numbers(spells["onset_date"])
    )
    retained = np.cumprod(1 - basis.recovery[0, ..., :RECOVERY_YEARS], axis=2)
    women = (
        (spells["sex"] == "female") + 0.5 * (spells["sex"] == "all")
        if "sex" in spells
        else np.full(len(ages), 0.5)
    )
    counts = np.array([np.bincount(ages, weights, len(AGES)) for weights in (1 - women, women)]) * ~np.isnan(
        retained[..., 0]
    )
    parts = []
    for place, band in enumerate(bands):
        weights = counts * (band_places(AGES, bands) == place)
        if not weights.any():
            continue
        expected = np.tensordot(weights, np.nan_to_num(retained), 2) / weights.sum()
        own = rates[rates["age_group"] == band]
        observed = (own["days_covered"] > YEAR_DAYS / 2) | (own["rate"] == 1)
        before = np.concatenate([[1.0], expected[:-1]])
        staying = np.where(observed, 1 - own["rate"], expected / np.where(before > 0, before, 1))
        parts.append(
            own[["age_group", "duration_year"]].assign(
                basis=expected, realised=np.cumprod(staying), observed=observed
            )
        )
    return (
        pd.concat(parts, ignore_index=True)
        if parts
        else pd.DataFrame(columns=["age_group", "duration_year", "basis", "realised", "observed"])
    )


def retention_corrections(retention: pd.DataFrame) -> pd.Series:
    """Each band's mean excess of basis over realised retention, in the years observed."""
    seen = retention[retention["observed"].astype(bool)]
    return (seen["basis"] - seen["realised"]).groupby(seen["age_group"], sort=False).mean().astype(float)


def corrections_by_age(corrections: pd.Series) -> Floats:
    return np.asarray(np.append(corrections.to_numpy(float), 0.0)[band_places(AGES, list(corrections.index))])


def corrected_basis(basis: Basis, retention: pd.DataFrame) -> Basis:
    """Subtract from the basis's retention each band's mean gap to the :func:`realised_retention`."""
    if not basis.is_yearly:
        raise InputError(
            "mppi.correct_with_spells corrects a yearly basis: kazo, verbond or own. Remove it. To follow the"
            " study's spells, set mppi.basis to fitted."
        )
    return basis.with_corrections(corrections_by_age(retention_corrections(retention)))


def corrected_retention(retention: pd.DataFrame) -> pd.DataFrame:
    """The :func:`realised_retention`, with each band's ``correction`` and the ``corrected`` retention."""
    correction = retention["age_group"].map(retention_corrections(retention)).astype(float)
    return retention.assign(
        correction=correction, corrected=(retention["basis"] - correction.fillna(0)).clip(0, 1)
    )


def emptied_ages(corrected: Basis, uncorrected: Basis) -> list[int]:
    """The ages at onset at which the correction, and not the basis, ends every claim within five years."""
    after, before = ((basis.recovery[0] >= 1).any(axis=(0, 2)) for basis in (corrected, uncorrected))
    return [int(age) for age in AGES[after & ~before]]


def realised_basis(basis: Basis, retention: pd.DataFrame) -> Basis:
    """The yearly basis with each band's own :func:`realised_retention` in place of its recovery."""
    recovery = basis.recovery.copy()
    for band, rows in retention.groupby("age_group"):
        retained = np.r_[1, rows["realised"].to_numpy(float)]
        recovery[:, :, band_places(AGES, [str(band)]) == 0] = 1 - retained[1:] / np.where(
            retained[:-1] > 0, retained[:-1], 1
        )
    return replace(basis, name="realised", recovery=recovery)


def cost_against_spells(
    basis: Basis, spells: pd.DataFrame, observation: tuple[date, date], deferment_months: float
) -> float:
    """A new claim's payments within five years on the basis, over those that the spells show by Kaplan
    and Meier.

    Both count from the first month in which spells are seen, and stop where they do. NaN if that leaves
    no payment.
    """
    try:
        counts = spell_counts(spells, observation)
    except TooLittleData:
        return np.nan
    start, end = counts.months_seen
    months = np.arange(np.ceil(start - NEAR_MONTHS), min(end, 12 * RECOVERY_YEARS) + 1e-9)
    paid = months >= max(deferment_months, start) + 1 - NEAR_MONTHS
    crude = counts.lasting(months)[0]
    if not crude[paid].any():
        return np.nan
    mix = counts.at_risk.max(axis=2)
    curves = (
        np.exp(-basis.curve.hazards(months)[0])
        .reshape(2, len(AGES), -1)[: len(mix), counts.ages]
        .clip(1e-300)
    )
    return float(np.average((curves / curves[..., :1]) @ paid, weights=mix) / (crude @ paid / crude[0]))

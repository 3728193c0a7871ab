"""Recovery and death in claim, graduated from spells by age at onset and duration."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from incomerisk._errors import TooLittleData
from incomerisk._random import stream
from incomerisk._types import Floats, Ints, Mask
from incomerisk.basis._basis import Basis, yearly_recovery
from incomerisk.basis._continuance import MONTH_DAYS, SEXES, YEAR_KNOTS
from incomerisk.basis._smoothing import Smooth, curvature_term, smooth_poisson, spline_term
from incomerisk.basis._spell_counts import SpellCounts
from incomerisk.basis._tables import table_basis

FEWEST_EVENTS = 50
"""The recoveries, or deaths, that a graduation needs."""
CREDIBLE_ERROR = 0.25
"""The standard error of a log force up to which the spells alone are believed."""
_KNOTS = np.r_[
    np.r_[0:15, 17, 21, 25] / MONTH_DAYS,
    1,
    1.25,
    1.5,
    1.75,
    2,
    2.5,
    3:36,
    36:60:3,
    60:120:6,
    YEAR_KNOTS[10:61],
]
_YOUNGEST, _OLDEST = 16, 70
_PRIOR_EVENTS = 5


@dataclass(frozen=True)
class Exit:
    """One way in which claims end. Arrays are by sex, age at onset and interval, and forces are monthly."""

    events: Floats
    reference: Floats
    """NaN where the reference has no rate."""
    smooth: Smooth | None
    """None if the events are too few."""
    credibility: Floats
    level: Floats
    """The multiple of ``reference`` that is used, by interval. Events too few to graduate still set it."""

    def blended(self, fitted: Floats) -> Floats:
        """Equation (6b.2)."""
        own = self.credibility * fitted.reshape(self.events.shape)
        return np.asarray(own + (1 - self.credibility) * self.level * np.nan_to_num(self.reference))

    @cached_property
    def fitted(self) -> Floats:
        return (
            np.zeros(self.events.shape)
            if self.smooth is None
            else self.smooth.rate.reshape(self.events.shape)
        )

    @cached_property
    def force(self) -> Floats:
        return self.blended(self.fitted)


@dataclass(frozen=True)
class Graduation:
    """The result of :func:`graduate`. ``terminations`` is its table, and ``basis`` values claims on it."""

    counts: SpellCounts
    reference: Basis
    ages: Ints
    knots: Floats
    exposure: Floats
    """In months, by sex, age at onset and interval."""
    recovery: Exit
    death: Exit
    known: Mask
    """The cells that the spells or the reference speak for."""

    @property
    def sexes(self) -> tuple[str, ...]:
        """The entries of the first axis."""
        return SEXES if len(self.exposure) == len(SEXES) else ("all",)

    @cached_property
    def terminations(self) -> pd.DataFrame:
        """In the layout of the study's table of that name."""
        sex, age, interval = np.nonzero(self.known)
        dying, force = self.death.force[self.known], (self.recovery.force + self.death.force)[self.known]
        termination = -np.expm1(-force * np.diff(self.knots)[interval])
        columns = {
            "age": self.ages[age],
            "from_month": self.knots[interval].round(9),
            "to_month": self.knots[interval + 1].round(9),
            "termination": termination.round(12),
            "death": (termination * np.divide(dying, force, out=np.zeros(len(force)), where=force > 0)).round(
                12
            ),
            "sex": np.array(self.sexes)[sex],
        }
        return pd.DataFrame(columns)

    @cached_property
    def basis(self) -> Basis:
        return table_basis(self.terminations, name="fitted")

    def _on(self, recovering: Floats, dying: Floats) -> Basis:
        curve = self.basis.curve
        interval = np.searchsorted(self.knots, (curve.knots[1:] + curve.knots[:-1]) / 2).clip(
            0, len(self.knots)
        )

        def laid_out(force: Floats) -> Floats:
            table = np.zeros(curve.dying.shape)
            table[:, self.ages] = np.pad(force * self.known, ((0, 0), (0, 0), (1, 1)))[..., interval]
            return table

        curve = replace(curve, recovering=laid_out(recovering)[None], dying=laid_out(dying))
        return replace(self.basis, recovery=yearly_recovery(curve), table_curve=curve)

    def draws(self, count: int, seed: int) -> Iterator[Basis]:
        """Bases as they might as well have been estimated. The reference's part is taken as certain."""
        random = stream(seed, "graduation")
        for _ in range(count):
            exits = (self.recovery, self.death)
            yield self._on(
                *(own.force if own.smooth is None else own.blended(own.smooth.draw(random)) for own in exits)
            )

    @property
    def unblended(self) -> Basis:
        """The basis if the fitted recovery were believed everywhere, beyond the spells too."""
        return self._on(self.recovery.fitted, self.death.force)


def _reference_forces(reference: Basis, ages: Ints, knots: Floats, sexes: int) -> list[Floats]:
    """Of recovery and of death, on the graduation's cells."""
    curve, forces = reference.curve, []
    ends = np.minimum(curve.reach, curve.all_ended)[:, ages, None]
    known = (knots[:-1] >= curve.start - 1e-9) & (knots[1:] <= ends + 1e-9)
    for force in (curve.recovering[0], curve.dying):
        summed = curve.only(force).hazards(knots).reshape(len(SEXES), -1, len(knots))[:, ages]
        own = np.where(known, np.diff(summed) / np.diff(knots), np.nan)
        forces.append(own if sexes == len(SEXES) else own.mean(axis=0, keepdims=True))
    return forces


def _smooth(events: Floats, exposure: Floats, ages: Ints, knots: Floats, *, rich: bool) -> Smooth:
    """Duration counts on a log scale, so that days matter at first and years later."""
    sex, age, interval = (place.ravel() for place in np.indices(events.shape))
    times = np.log1p((knots[1:] + knots[:-1]) / 2 * MONTH_DAYS)
    seen = np.flatnonzero(exposure.any(axis=(0, 1)))
    # Past the spells, the force stays as it last was.
    times, interval = times[: seen[-1] + 1], np.minimum(interval, seen[-1])
    older, woman = ((ages - 45) / 10)[age, None], (sex - sex.mean())[:, None]
    free = np.column_stack([np.ones(len(sex)), (times - times.mean())[interval], older, woman])
    by_time, by_age = spline_term(times, 12, 1)[interval], spline_term(ages.astype(float), 5, 2)[age]
    terms = [spline_term(times, 8, 2)[interval], by_age]
    if rich:
        coarse = spline_term(times, 9, 1)[interval]
        both = (by_age[:, :, None] * coarse[:, None, :]).reshape(len(sex), -1)
        terms = [curvature_term(times)[interval], by_age, older * by_time, both]
        terms += [woman * by_time, woman * older, woman * older * coarse] * (len(events) > 1)
    return smooth_poisson(free, terms, events.ravel(), exposure.ravel())


def graduate(counts: SpellCounts, reference: Basis) -> Graduation:
    """Graduate recovery by equation (6b.1), and death if there are enough deaths.

    Each force leans on ``reference`` by equation (6b.2) where it is poorly known, and wholly beyond the
    longest spell. The table starts at the first duration that ``counts`` has.
    """
    if counts.recovered.sum() < FEWEST_EVENTS:
        raise TooLittleData(
            f"{FEWEST_EVENTS} recoveries within the period observed, and has {counts.recovered.sum():.0f}"
        )
    start, end = counts.months_seen
    knots = np.r_[start, _KNOTS[start + 0.02 < _KNOTS]]
    ages = np.arange(min(counts.ages[0], _YOUNGEST), max(counts.ages[-1], _OLDEST) + 1)
    margins = ((0, 0), (counts.ages[0] - ages[0], ages[-1] - counts.ages[-1]), (0, 0))
    exposure, recovered, died = (np.pad(own, margins) for own in counts.between(knots))
    observed, exits = knots[:-1] < end - 1e-9, []
    references = _reference_forces(reference, ages, knots, len(exposure))
    for events, referred in zip((recovered, died), references, strict=True):
        smooth, credibility, level = None, np.zeros(events.shape), np.ones(len(observed))
        if events.sum() >= FEWEST_EVENTS:
            smooth = _smooth(events, exposure, ages, knots, rich=events is recovered)
            earned = np.minimum((CREDIBLE_ERROR / smooth.error.reshape(events.shape)) ** 2, 1)
            credibility = np.where(np.isnan(referred), 1, earned * observed)
        else:
            expected = np.nansum(exposure * referred)
            level = np.where(observed, (events.sum() + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS), 1)
        exits.append(Exit(events, referred, smooth, credibility, level))
    spoken_for = observed & (counts.ages[0] <= ages[:, None]) & (ages[:, None] <= counts.ages[-1])
    assert exits[0].smooth is not None
    followed = np.logical_or.accumulate(exposure[..., ::-1] > 0, axis=2)[..., ::-1]
    # With no reference to lean on, a row ends where it has run out of spells and become a guess.
    spoken_for = spoken_for & (followed | (exits[0].smooth.error.reshape(exposure.shape) <= CREDIBLE_ERROR))
    known = np.logical_and.accumulate(spoken_for | np.isfinite(references[0]), axis=2)
    return Graduation(counts, reference, ages, knots, exposure, exits[0], exits[1], known)

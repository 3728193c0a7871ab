"""Settings that are valid in themselves but do not fit the data, found before any kernel starts."""

from collections.abc import Callable, Iterator
from functools import partial

from incomerisk._errors import InputError
from incomerisk.experience import Economy
from incomerisk.hedging._hedge import Kind
from incomerisk.mppi import own_basis
from incomerisk.regression._terms import YEAR_EFFECTS, check_terms, economic_terms, nearest
from incomerisk.report._ch06.calibration import TOTAL
from incomerisk.report._inputs import SINGULAR, assets_of, economy_of, experience_of
from incomerisk.study import Study


def _economy(study: Study) -> Economy:
    kinds = [kind for kind in SINGULAR if kind in study.tables]
    return economy_of(study, [experience_of(study, kind, study.tables[kind]).cells for kind in kinds])


def _pinned(study: Study, kind: Kind) -> None:
    terms = getattr(study.settings.regression, kind).terms
    try:
        if YEAR_EFFECTS in terms:
            raise InputError(
                "Year effects cannot be projected, so they cannot be pinned. Use year for a trend."
            )
        check_terms(terms, _economy(study))
    except InputError as error:
        raise InputError(f"regression.{kind}.terms: {error}") from None


def _scenario(study: Study) -> None:
    simulation, names = study.settings.simulation, list(study.tables["indicators"].columns.drop("date"))
    for year, values in simulation.scenario.items():
        for name in values:
            if name not in names:
                raise InputError(
                    f"simulation.scenario.{year}: there is no indicator {name!r}.{nearest(name, names)}"
                )
            if values[name] <= 0 < study.tables["indicators"][name].min():
                raise InputError(
                    f"simulation.scenario.{year}: {name} is {values[name]}, but it must be above zero."
                )
    for year, returns in simulation.scenario_returns.items():
        if "returns" in study.tables and set(returns) != set(assets_of(study)):
            raise InputError(
                f"simulation.scenario_returns.{year} must give exactly the assets {assets_of(study)}."
            )


def _borrowing(study: Study) -> None:
    tables = [study.tables[name] for name in ("inceptions", "spells") if name in study.tables]
    names = {
        TOTAL,
        *(str(name) for table in tables if "segment" in table for name in table["segment"].unique()),
    }
    for name, lent in study.settings.shocks.borrow.items():
        for segment in (name, lent.segment):
            if segment not in names:
                raise InputError(
                    f"shocks.borrow: there is no segment {segment!r}.{nearest(segment, sorted(names))}"
                )


def _bases(study: Study) -> None:
    mppi = study.settings.mppi
    if "own" in (mppi.basis, mppi.previous.basis) and "basis" not in study.tables:
        raise InputError("mppi: the basis own needs the table basis. Add it, or choose kazo or verbond.")
    if mppi.correct_with_spells and "spells" not in study.tables:
        raise InputError("mppi.correct_with_spells needs the table spells. Add it, or remove the setting.")
    if "basis" in study.tables:
        own_basis(study.tables["basis"])


def _steps(study: Study) -> Iterator[Callable[[], object]]:
    for kind in SINGULAR:
        if kind in study.tables:
            yield partial(experience_of, study, kind, study.tables[kind])
    if "indicators" in study.tables:
        yield lambda: economic_terms(_economy(study), study.settings.regression.indicators)
        yield partial(_scenario, study)
        yield from (
            partial(_pinned, study, kind) for kind in SINGULAR if getattr(study.settings.regression, kind)
        )
    if "returns" in study.tables:
        yield partial(assets_of, study)
    yield partial(_bases, study)
    if study.settings.shocks.borrow:
        yield partial(_borrowing, study)


def check_settings(study: Study) -> None:
    """Raise one error that lists every misfit."""
    problems: list[str] = []
    for step in _steps(study):
        try:
            step()
        except InputError as error:
            if not any(str(error).endswith(earlier) for earlier in problems):
                problems.append(str(error))
    if problems:
        raise InputError("\n".join(problems))

"""The years that the published method fits on and simulates, where a study names none."""

from collections.abc import Mapping, Sequence

import pandas as pd

from incomerisk._errors import InputError
from incomerisk._wording import spans
from incomerisk.experience import Economy
from incomerisk.hedging._hedge import Flow, tracked_indicators
from incomerisk.regression import term_values


def tracking_years(
    moves: Mapping[str, pd.Series], returns: pd.DataFrame, *, until: int, span: tuple[int, int] | None = None
) -> list[int]:
    """The years of ``span``, or else those up to ``until`` that have every move and every yearly return."""
    if span:
        return list(range(span[0], span[1] + 1))
    known = pd.concat([returns, *moves.values()], axis=1).dropna()
    years = sorted(int(year) for year in known.index if year <= until)
    if not years:
        raise InputError(
            f"No year up to {until} has both indicators and a full year of every asset's returns. Set"
            " tracking.years or tracking.assets."
        )
    needed = returns.shape[1] + 2
    if len(years) < needed:
        name, _ = min([*returns.items(), *moves.items()], key=lambda column: column[1].loc[:until].count())
        raise InputError(
            f"Too few years for the assets: up to the last claim year only {spans(years)} have every"
            f" series, {name!r} being the shortest, and {needed - 2} assets take {needed} years. Name"
            " fewer in tracking.assets, give longer series, or add later years with tracking.years."
        )
    return years


def simulation_years(
    flows: Sequence[Flow], economy: Economy, returns: pd.DataFrame, *, after: int, stated: Sequence[int] = ()
) -> list[int]:
    """The years ``stated``, or else the first five ``after`` that have what the models need, or the last
    five.

    Years that also have every yearly return are preferred.
    """
    if stated:
        return list(stated)
    tracked = tracked_indicators([flow.model for flow in flows], economy)

    def is_known(year: int) -> bool:
        values = [term_values(flow.cells(year), economy, flow.model.terms) for flow in flows]
        moves = [economy.moves(name)[year] for name in tracked]
        return not any(frame.isna().to_numpy().any() for frame in values) and not pd.isna(moves).any()

    years = [int(year) for year in economy.yearly.index if is_known(int(year))]
    priced = [year for year in years if year in returns.dropna().index] or years
    if not priced:
        raise InputError("No year has every indicator that the models need. Give a simulation.scenario.")
    return [year for year in priced if year > after][:5] or priced[-5:]

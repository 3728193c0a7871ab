"""The published portfolios."""

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from incomerisk._names import PUBLISHED
from incomerisk.experience import Economy
from incomerisk.hedging import TrackingPortfolio
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import SIG, TEXT
from incomerisk.report._text import count, listed, literal, number, spans


def fit_rows(portfolios: Mapping[str, TrackingPortfolio]) -> pd.DataFrame:
    rows = [
        (PUBLISHED, name, found.r2_in_sample, found.r2_out_of_sample, found.gross_leverage, found.scale)
        for name, found in portfolios.items()
    ]
    return pd.DataFrame(
        rows, columns=["method", "indicator", "r2_in_sample", "r2_out_of_sample", "gross_leverage", "lambda"]
    )


def published_fit(page: Page, portfolios: Mapping[str, TrackingPortfolio], economy: Economy) -> None:
    """How well each portfolio tracks, in and out of sample."""
    if not portfolios:
        page.say("No portfolio is fitted, since there is nothing to track.")
        return
    first = next(iter(portfolios.values()))
    years, assets = first.history.index, len(first.beta)
    page.preview(
        "tracking_fit",
        fit_rows(portfolios),
        f"The `published` portfolios, fitted on {count(assets, 'asset')} over the "
        f"{len(years)} years {spans(years)}.",
        {
            "indicator": ("Indicator", TEXT),
            "r2_in_sample": ("R² in sample", ".3f"),
            "r2_out_of_sample": ("R² out of sample", ".3f"),
            "lambda": (r"$\lambda$", SIG),
            "gross_leverage": ("Gross leverage", ",.1f"),
        },
    )
    page.say(
        "Returns with no link to an indicator would by chance explain about"
        f" {number(assets / len(years), '.0%')} of its sum of squares in sample, the"
        " number of assets over the number of years."
    )
    plain_changes = [literal(name) for name in portfolios if not economy.is_positive(name)]
    if plain_changes:
        page.say(
            f"For {listed(plain_changes)} the plain change is tracked, since the series is not always"
            " above zero."
        )
    history = [
        found.history.assign(indicator=name).rename_axis("year").reset_index()
        for name, found in portfolios.items()
    ]
    page.store("tracking_history", pd.concat(history))
    page.figure(
        partial(_draw_fit, portfolios, economy),
        "Each year's move against the portfolio's scaled return. Perfect tracking lies on the 45° line."
        " On the right, each year is predicted by a portfolio fitted without it.",
        panels=2 * len(portfolios),
        height=2.7,
    )


def _draw_fit(portfolios: Mapping[str, TrackingPortfolio], economy: Economy, axes: Sequence[Axes]) -> None:
    views = [
        (name, found, column)
        for name, found in portfolios.items()
        for column in ("in_sample", "out_of_sample")
    ]
    for panel, (name, found, column) in zip(axes, views, strict=True):
        relative = economy.is_positive(name)
        panel.scatter(
            found.history[column],
            found.history["move"],
            color=look.BLUE if column == "in_sample" else look.RED,
        )
        panel.axline((0, 0), slope=1, color=look.GREY, linewidth=0.9)
        panel.set(
            title=(
                f"{look.short(name, 20)}, {column.replace('_', ' ')}: R² ="
                f" {number(getattr(found, f'r2_{column}'), '.2f')}"
            ),
            xlabel="λ × portfolio return",
            ylabel="Relative change" if relative else "Change",
        )
        ends = found.history[["move", column]].to_numpy()
        panel.update_datalim([(ends.min(), ends.min()), (ends.max(), ends.max())])
        panel.locator_params(nbins=5)
        if relative:
            look.as_percent(panel, "xy")


def published_weights(page: Page, portfolios: Mapping[str, TrackingPortfolio]) -> None:
    """Each portfolio's weights."""
    if not portfolios:
        return
    wide = pd.DataFrame({str(place): found.weights for place, found in enumerate(portfolios.values())})
    page.preview(
        "tracking_weights",
        wide.reset_index(names="asset"),
        "The `published` weights, per unit invested. Each column sums to one; a negative weight is a"
        " short position.",
        {"asset": ("Asset", TEXT)}
        | {str(place): (literal(name), ",.3f") for place, name in enumerate(portfolios)},
    )

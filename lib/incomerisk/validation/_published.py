"""The sources' printed figures: those that the library reproduces, and those that nobody outside can."""

import pandas as pd
from numpy.polynomial.polynomial import polyval

from incomerisk.basis import VERBOND_CLASSES
from incomerisk.experience import Economy
from incomerisk.mppi import UNEMPLOYMENT_BANDS
from incomerisk.regression import Model
from incomerisk.solvency import blend, credibility
from incomerisk.validation._assumptions import ARTICLE, PAPER, THESIS

_NOT_REPRODUCIBLE = (
    (PAPER, "Tables 1 and 2, and the reserves of section 3.4", "The claims data is private."),
    (
        PAPER,
        "Tracking R² of 65.4% and 70.1%",
        "The returns are licensed, and the portfolios are not printed.",
    ),
    (PAPER, "R² of 0.974 in Table 2", "It contradicts the table's own F and N."),
    (ARTICLE, "The specific shocks", "The rates behind them are not printed."),
    (THESIS, "The premiums of Appendices N to W", "They rest on confidential rates and loadings."),
    (
        THESIS,
        "The back-tests, the 21.4% fall in revenue and the 14.2% fall in provisions",
        "The portfolio is confidential.",
    ),
    (THESIS, "The unemployment factor of 0.313", "The rates behind it are confidential."),
)


def _effect_of_one_point(model: Model) -> float:
    economy = Economy(pd.DataFrame({"unemployment": [0.05, 0.06]}, [1, 2]))
    before, after = model.ratio(pd.DataFrame({"year": [1, 2]}), economy)
    return float(100 * (after / before - 1))


def reproduced_figures() -> pd.DataFrame:
    """The sources' printed figures beside the library's, from the sources' own inputs.

    ``tolerance`` is half a unit of the last digit printed, unless the inputs are rounded too.
    """
    rows = [
        (
            PAPER,
            "Inceptions per point of unemployment, %",
            3.4,
            _effect_of_one_point(Model("log", {"intercept": 0, "unemployment": 3.305})),
            0.05,
        ),
        (
            PAPER,
            "Recoveries per point of unemployment, %",
            -5.6,
            _effect_of_one_point(Model("ratio", {"intercept": 1.377, "unemployment": -6.010})),
            0.05,
        ),
    ]
    for specific, first, later in ((49, 42, 37), (9, 22, 17), (86, 61, 56)):
        for printed, standard, when in ((first, 35, "year 1"), (later, 25, "later")):
            rows.append(
                (
                    ARTICLE,
                    f"Incidence shock of {specific}% blended on 5 years, {when}, %",
                    printed,
                    blend(specific, standard, credibility("incidence", 5)),
                    0.5,
                )
            )
    for specific, printed in ((2, 11), (6, 13)):
        rows.append(
            (
                ARTICLE,
                f"Recovery shock of {specific}% blended on 7 years, %",
                printed,
                blend(specific, 20, credibility("recovery", 7)),
                0.5,
            )
        )
    for (name, band), months in zip(UNEMPLOYMENT_BANDS.items(), (5.55, 6.53, 7.28, 8.24, 9.73), strict=True):
        rows.append((THESIS, f"Blended months of unemployment, ages {name}", months, band.months, 0.005))
    at_20 = 1e4 * float(polyval(20, VERBOND_CLASSES[1][1]))
    rows.append(
        (
            THESIS,
            "Incidence of the 80-100% class at 20, from its rounded polynomial, per 10,000",
            6.398,
            at_20,
            0.01,
        )
    )
    table = pd.DataFrame(rows, columns=["source", "figure", "printed", "ours", "tolerance"])
    return table.assign(agrees=(table["ours"] - table["printed"]).abs() <= table["tolerance"] + 1e-9)


def unreproduced_figures() -> pd.DataFrame:
    """The printed figures that nobody outside can reproduce, each with the reason."""
    return pd.DataFrame(_NOT_REPRODUCIBLE, columns=["source", "figure", "reason"])

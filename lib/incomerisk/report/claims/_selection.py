"""How the published model is chosen."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from incomerisk._names import SINGULAR, Kind
from incomerisk.experience import Economy
from incomerisk.regression import Sample, Search
from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.report._page import Page
from incomerisk.report._tables import GROUP_COLUMNS, KIND_COLUMN, TEXT, WHOLE, WORDS, YEAR_COLUMN
from incomerisk.report._text import count, listed, literal, whole
from incomerisk.report.claims._words import RANKING, formula


def samples(page: Page, samples: Mapping[Kind, Sample], economy: Economy) -> None:
    """The cells that the published models use, and those that they drop."""
    for kind in SINGULAR:
        if kind not in samples:
            page.leave_out(f"The model of {kind} needs the table `{kind}`.")
    for kind, sample in samples.items():
        used, dropped = sample.cells, sample.dropped
        causes = listed(
            f"{whole(n)} with {literal(cause)}" for cause, n in dropped["reason"].value_counts().items()
        )
        page.say(
            f"The {SINGULAR[kind]} sample has {count(len(used), 'cell')} in"
            f" {count(used['year'].nunique(), 'year')}.",
            f"Dropped: {causes}." if len(dropped) else "No cell was dropped.",
        )
        if len(dropped):
            page.table(
                f"{SINGULAR[kind]}_dropped_cells",
                dropped,
                f"Cells of {kind} that the least-squares models do not use.",
                {
                    **YEAR_COLUMN,
                    **GROUP_COLUMNS,
                    "exposure": ("Exposure", WHOLE),
                    "actual": ("Actual", WHOLE),
                    "reason": ("Reason", TEXT),
                },
                most=15,
            )
    unsigned = [literal(name) for name in economy.names if not economy.is_positive(name)]
    if unsigned:
        page.say(
            f"No relative change is formed for {listed(unsigned)}: it needs a series that stays above zero."
        )


def _draw_correlations(matrix: pd.DataFrame, axes: Sequence[Axes]) -> None:
    import seaborn

    labels = [look.short(name) for name in matrix.columns]
    seaborn.heatmap(
        matrix.to_numpy()[1:, :-1],
        mask=np.triu(np.ones(matrix.shape, bool))[1:, :-1],
        annot=len(matrix) <= 15,
        fmt=".2f",
        annot_kws={"size": 7},
        cmap="RdBu_r",
        vmin=-1,
        vmax=1,
        xticklabels=labels[:-1],
        yticklabels=labels[1:],
        cbar_kws={"label": "Pearson correlation"},
        ax=axes[0],
    )
    axes[0].set_xticks(axes[0].get_xticks(), labels[:-1], rotation=35, ha="right")
    axes[0].tick_params(axis="y", rotation=0)
    axes[0].grid(visible=False)


def screen(
    page: Page,
    correlations: Mapping[Kind, pd.DataFrame],
    searches: Mapping[Kind, Search],
    repeats: Mapping[Kind, Search],
) -> None:
    """The correlations between the terms, and the best model when the search is repeated at another
    threshold.
    """
    if not searches:
        page.say("The study pins its models, and a pinned model skips the screen.")
        return
    first, matrix = next(iter(correlations.items()))
    if len(matrix) > 1:
        page.figure(
            partial(_draw_correlations, matrix),
            f"Correlations between the economic terms, over the cells of {first}. Terms of different"
            f" indicators cannot share a model if theirs is {searches[first].threshold:g} or more in size.",
            height=min(1.6 + 0.28 * len(matrix), 7),
        )
    rows = []
    for kind, matrix in correlations.items():
        page.store(f"{SINGULAR[kind]}_correlations", matrix.reset_index(names="term", allow_duplicates=True))
        for search in (searches[kind], repeats[kind]):
            usable = search.ranking[search.ranking["projectable"]]
            rows.append(
                usable.iloc[0].to_dict()
                | {"kind": kind, "threshold": search.threshold, "models": len(usable)}
            )
    table = pd.DataFrame(rows)
    changed = [
        kind for kind, part in table.groupby("kind") if len(part.drop_duplicates(["response", "terms"])) > 1
    ]
    page.table(
        "threshold_sensitivity",
        table[["kind", "threshold", "models", "response", "terms", "bic"]],
        f"The best model that can be projected, at each threshold. At {repeats[first].threshold:g} the"
        " choice " + (f"changes for {listed(changed)}." if changed else "is the same."),
        KIND_COLUMN
        | {"threshold": ("Threshold", "g"), "models": ("Models", WHOLE), "response": ("Response", TEXT)}
        | RANKING,
        show=table.assign(terms=table["term_list"].map(formula)),
    )


def ranking(page: Page, rankings: Mapping[Kind, pd.DataFrame], searches: Mapping[Kind, Search]) -> None:
    """The best models by BIC."""
    for kind, ranking in rankings.items():
        search = searches.get(kind)
        if search and len(search.ranking) != len(ranking):
            search = None
        usable = ranking[ranking["projectable"]]
        shown = pd.concat(
            [ranking[~ranking["projectable"]].head(2), usable.head(8), usable[8:].query("chosen")]
        ).sort_index()
        caption = f"The pinned model of {kind}. No search was made."
        if search:
            caption = (
                f"The best of {count(len(ranking), 'model')} of {kind}: up to eight that can be projected"
                f" and two with year effects. Another {whole(search.skipped)} could not be"
                " estimated and were skipped."
            )
        page.table(
            f"{SINGULAR[kind]}_models",
            ranking.drop(columns="term_list"),
            caption,
            {
                "rank": ("Rank", WHOLE),
                "response": ("Response", TEXT),
                **RANKING,
                "gap": ("Gap", "+.2f"),
                "chosen": ("Chosen", WORDS),
            },
            show=shown.assign(
                terms=shown["term_list"].map(formula),
                chosen=shown["chosen"].map({True: "yes", False: ""}),
            ),
        )
        if search:
            rivals = int((usable["gap"].abs() < 2).sum()) - 1
            page.say(
                (
                    ""
                    if ranking["projectable"].iloc[0]
                    else (
                        "A model with year effects has the lowest BIC: the years differ in ways that the"
                        " indicators do not capture. It cannot be projected, so the best model that can"
                        " is carried forward."
                    )
                ),
                (
                    f"The data cannot tell the chosen model from {count(rivals, 'other')} within 2 of its"
                    " BIC."
                    if rivals
                    else "No other model that can be projected is within 2 of the chosen model's BIC."
                ),
            )

"""Chapter 02's sections on how the published model is chosen."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
import pandas as pd

from incomerisk.hedging._hedge import Kind
from incomerisk.regression import search_models
from incomerisk.regression._candidates import correlations
from incomerisk.report import _figures as look
from incomerisk.report._ch02.published import Published
from incomerisk.report._ch02.recommended import Recommended
from incomerisk.report._ch02.words import formula
from incomerisk.report._chapter import section
from incomerisk.report._figures import Axes
from incomerisk.report._inputs import SINGULAR
from incomerisk.report._tables import BAND, TEXT, WHOLE, WORDS, YEAR
from incomerisk.report._text import count, listed, literal, whole

RANKING = {"terms": ("Terms", WORDS), "bic": ("BIC", ",.2f")}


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


class Selection(Recommended):
    @cached_property
    def published(self) -> dict[Kind, Published]:
        return {
            kind: Published(kind, cells, self.economy, self.settings.regression)
            for kind, cells in self.cells.items()
        }

    @section
    def samples(self) -> None:
        for kind in SINGULAR:
            if kind not in self.published:
                self.page.leave_out(f"The model of {kind} needs the table `{kind}`.")
        for kind, analysis in self.published.items():
            used, dropped = analysis.sample.cells, analysis.sample.dropped
            causes = listed(
                f"{whole(n)} with {literal(cause)}" for cause, n in dropped["reason"].value_counts().items()
            )
            self.page.say(
                f"The {SINGULAR[kind]} sample has {count(len(used), 'cell')} in"
                f" {count(used['year'].nunique(), 'year')}.",
                f"Dropped: {causes}." if len(dropped) else "No cell was dropped.",
            )
            if len(dropped):
                self.page.table(
                    f"{SINGULAR[kind]}_dropped_cells",
                    dropped,
                    f"Cells of {kind} that the least-squares models do not use.",
                    {
                        "year": ("Year", YEAR),
                        "sex": ("Sex", TEXT),
                        "age_group": ("Age", BAND),
                        "exposure": ("Exposure", WHOLE),
                        "actual": ("Actual", WHOLE),
                        "reason": ("Reason", TEXT),
                    },
                    most=15,
                )
        unsigned = [literal(name) for name in self.economy.names if not self.economy.is_positive(name)]
        if unsigned:
            self.page.say(
                f"No relative change is formed for {listed(unsigned)}: it needs a series that stays above"
                " zero."
            )

    @section
    def screen(self) -> None:
        searched = {kind: analysis for kind, analysis in self.published.items() if analysis.search}
        if not searched:
            self.page.say("The study pins its models, and a pinned model skips the screen.")
            return
        threshold, second = (
            self.settings.regression.correlation_threshold,
            self.settings.regression.sensitivity_threshold,
        )
        kind, analysis = next(iter(searched.items()))
        matrix = correlations(analysis.sample)
        if len(matrix) > 1:
            self.page.figure(
                partial(_draw_correlations, matrix),
                f"Correlations between the economic terms, over the cells of {kind}. Terms of different"
                f" indicators cannot share a model if theirs is {threshold:g} or more in size.",
                height=min(1.6 + 0.28 * len(matrix), 7),
            )
        rows = []
        for kind, analysis in searched.items():
            self.page.store(
                f"{SINGULAR[kind]}_correlations",
                correlations(analysis.sample).reset_index(names="term", allow_duplicates=True),
            )
            for search in (analysis.search, search_models(analysis.sample, threshold=second)):
                assert search is not None
                usable = search.ranking[search.ranking["projectable"]]
                rows.append(
                    usable.iloc[0].to_dict()
                    | {
                        "kind": kind,
                        "threshold": search.threshold,
                        "models": len(usable),
                    }
                )
        table = pd.DataFrame(rows)
        changed = [
            kind
            for kind, part in table.groupby("kind")
            if len(part.drop_duplicates(["response", "terms"])) > 1
        ]
        self.page.table(
            "threshold_sensitivity",
            table[["kind", "threshold", "models", "response", "terms", "bic"]],
            f"The best model that can be projected, at each threshold. At {second:g} the choice "
            + (f"changes for {listed(changed)}." if changed else "is the same."),
            {
                "kind": ("Table", TEXT),
                "threshold": ("Threshold", "g"),
                "models": ("Models", WHOLE),
                "response": ("Response", TEXT),
            }
            | RANKING,
            show=table.assign(terms=table["term_list"].map(formula)),
        )

    @section
    def ranking(self) -> None:
        for kind, analysis in self.published.items():
            ranking = analysis.ranking
            usable = ranking[ranking["projectable"]]
            shown = pd.concat([ranking[~ranking["projectable"]].head(2), usable.head(8)]).sort_index()
            caption = f"The pinned model of {kind}. No search was made."
            if analysis.search:
                caption = (
                    f"The best of {count(len(ranking), 'model')} of {kind}: up to eight that can be projected"
                    f" and two with year effects. Another {whole(analysis.search.skipped)} could not be"
                    " estimated and were skipped."
                )
            self.page.table(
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
            if analysis.search:
                rivals = int((usable["gap"] < 2).sum()) - 1
                self.page.say(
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

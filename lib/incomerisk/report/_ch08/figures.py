"""Chapter 08's figures."""

from collections.abc import Mapping, Sequence

import pandas as pd

from incomerisk.report import _figures as look
from incomerisk.report._figures import Axes
from incomerisk.solvency._capital import TREE

NODE_WORDS = {
    "scr": "SCR",
    "health": "Health",
    "non_life": "Non-life",
    "nslt": "NSLT",
    "slt": "SLT",
    "health_catastrophe": "Pandemic",
    "nslt_premium_reserve": "Premium and reserve",
    "non_life_premium_reserve": "Premium and reserve",
}


def node_words(node: str) -> str:
    return NODE_WORDS.get(node) or node.rsplit("_", 1)[1].capitalize()


def branches(items: Mapping[str, float], node: str = "scr", depth: int = 0) -> list[tuple[str, int]]:
    """The tree's nodes from the root down, each with its depth."""
    return [
        (node, depth),
        *(
            below
            for part in TREE.get(node, ())
            if part in items
            for below in branches(items, part, depth + 1)
        ),
    ]


def trees(by_treatment: Mapping[str, Mapping[str, float]], axes: Sequence[Axes]) -> None:
    rows = max(len(branches(items)) for items in by_treatment.values())
    for panel, (treatment, items) in zip(axes, by_treatment.items(), strict=True):
        last_at = {}
        for row, (node, depth) in enumerate(branches(items)):
            last_at[depth] = row
            if depth:
                panel.plot(
                    [depth - 0.7, depth - 0.7, depth],
                    [last_at[depth - 1], row, row],
                    color=look.GREY,
                    linewidth=0.8,
                )
            shade = "#CFE6F5" if node in TREE else "#FDF0D5"
            panel.text(
                depth,
                row,
                node_words(node),
                va="center",
                bbox={"boxstyle": "round,pad=0.25", "facecolor": shade, "linewidth": 0},
            )
            panel.text(
                13,
                row,
                f"{items[node]:,.0f}",
                va="center",
                ha="right",
                weight="bold" if node in TREE else "normal",
            )
        panel.set(title=f"Disability cover as {treatment}", xlim=(-0.3, 13.6), ylim=(rows - 0.4, -0.6))
        panel.axis("off")


def diversification(items: Mapping[str, float]) -> dict[str, float]:
    """The charges at the leaves, and then what the correlations take off their sum."""
    leaves = [node for node, _ in branches(items) if node not in TREE]
    steps = {
        f"{'Non-life' if node.startswith('non_life') else 'Health'}: {node_words(node).lower()}": items[node]
        for node in leaves
    }
    return steps | {"Diversification": items["scr"] - sum(steps.values())}


def run_off(
    by_treatment: Mapping[str, pd.DataFrame], volumes: Mapping[str, pd.DataFrame], axes: Sequence[Axes]
) -> None:
    for (treatment, table), style in zip(by_treatment.items(), ("-", "--"), strict=True):
        axes[0].plot(table["scr"], style, label=treatment)
    for (cover, table), style in zip(volumes.items(), ("-", "--"), strict=True):
        axes[1].plot(table["claims"], style, color=look.GREEN, label=f"Claims provision, {cover}")
        axes[1].plot(table["next_premium"], style, color=look.PURPLE, label=f"Next year's premium, {cover}")
    for panel, label in zip(axes, ("Projected SCR", "Amount"), strict=True):
        panel.set(
            xlabel="Years from the valuation date",
            ylabel=label,
            ylim=(0, 1.3 * panel.get_ylim()[1] if panel is axes[1] else None),
        )
        panel.legend(fontsize=7)
        look.as_amount(panel)
        look.as_years(panel)

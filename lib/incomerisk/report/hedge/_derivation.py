"""The hedge's derivation, written out for the models that this run chose."""

from collections.abc import Sequence

from incomerisk._names import TREND, UNEMPLOYMENT
from incomerisk.experience import Economy
from incomerisk.hedging import Flow
from incomerisk.regression import Term, economic_terms
from incomerisk.report._page import Page
from incomerisk.report._text import listed, literal


def _parts(term: Term, symbol: str, move: str, *, relative: bool) -> tuple[str, str, str]:
    """The term as fitted, its part known a year before, and its slope on the move, in TeX."""
    last = f"{symbol}_{{t-1}}"
    if term.indicator == UNEMPLOYMENT:
        now, lagged, start = "u_{t,g}", "u_{t-1,g}", r"(u_{t-1} + \delta_g)"
        change, per_change = r"\frac{u_{t,g} - u_{t-1,g}}{u_{t-1,g}}", r"\frac{u_{t-1}}{u_{t-1} + \delta_g}"
    else:
        now, lagged, start, change, per_change = f"{symbol}_t", last, last, move, "1"
    if term.form == "level":
        return now, start, last if relative else "1"
    return (lagged, lagged, "") if term.form == "lag" else (change, "", per_change)


def _aligned(left: str, lines: Sequence[str], tag: str) -> str:
    body = r" \\ &\quad ".join(lines).removeprefix("+ ")
    return f"$$\n\\begin{{aligned}} {left} &= {body} \\end{{aligned}} \\tag{{{tag}}}\n$$"


def _derivation(flows: Sequence[Flow], economy: Economy, first_equation: int) -> str:
    known = economic_terms(economy)
    used = list(
        dict.fromkeys(known[name].indicator for flow in flows for name in flow.model.terms if name != TREND)
    )
    others = [name for name in used if name != UNEMPLOYMENT]
    index = {name: "u" if name == UNEMPLOYMENT else str(others.index(name) + 1) for name in used}
    symbol = {name: "u" if name == UNEMPLOYMENT else f"v^{{({index[name]})}}" for name in used}
    tags = (f"4.{number}" for number in range(first_equation, first_equation + 99))
    models, constant, slopes = [], [], dict[str, list[str]]()
    for flow in flows:
        letter, sign = ("I", "+") if flow.kind == "inceptions" else ("R", "-")
        fitted, fixed = [rf"\beta_{{{letter},0}}"], [rf"\beta_{{{letter},0}}"]
        total = rf"{sign} c \sum_g E_{{{letter},g}}"
        for place, name in enumerate(flow.model.terms, start=1):
            beta = rf"\beta_{{{letter},{place}}}"
            now, start, slope = "t", "t", ""
            if name != TREND:
                indicator = known[name].indicator
                move = f"x^{{({index[indicator]})}}_t"
                now, start, slope = _parts(
                    known[name], symbol[indicator], move, relative=economy.is_positive(indicator)
                )
                if slope:
                    slopes.setdefault(indicator, []).append(
                        rf"{total} \, {beta}" + (rf" \, {slope}" if slope != "1" else "")
                    )
            fitted.append(rf"{beta} \, {now}")
            fixed += [rf"{beta} \, {start}"] * bool(start)
        ratio = f"A_{{{letter},t,g}} / E_{{{letter},g}}"
        is_log = flow.model.response == "log"
        models.append(_aligned(rf"\log({ratio})" if is_log else ratio, [" + ".join(fitted)], next(tags)))
        constant.append(rf"{total} \left( {' + '.join(fixed)}{'' if is_log else ' - 1'} \right)")
    naming = listed(f"${symbol[name]}$ for {literal(name)}" for name in used)
    blocks = [
        (f"Write {naming}. " if used else "")
        + "With the coefficients numbered in the order of chapter 02's tables, the fit is",
        *models,
        "Put each term's two parts into (4.1). The parts that are known a year ahead add up to",
        _aligned("C_t", constant, next(tags)),
    ]
    if not slopes:
        return "\n\n".join(
            [*blocks, "No term depends on a move still to come. So the hedge is $C_t$, all in cash."]
        )
    equations = [_aligned(f"a^{{({index[name]})}}_t", lines, next(tags)) for name, lines in slopes.items()]
    return "\n\n".join([*blocks, "and the slopes on the moves to", *equations])


def derivation(page: Page, flows: Sequence[Flow], economy: Economy, *, first_equation: int) -> None:
    """The forecast and the sensitivities, written out for the models of ``flows``."""
    page.say(_derivation(flows, economy, first_equation))

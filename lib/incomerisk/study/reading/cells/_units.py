"""Whether a column of rates holds fractions, percentages or price levels."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from incomerisk._wording import listed, quoted
from incomerisk.study.reading._findings import Findings
from incomerisk.study.reading._grid import Mask, name_key
from incomerisk.study.settings._sources import TableSource

# Beyond these, a value is more likely a percentage than a fraction.
_TYPICAL_RATE = {
    ("unemployment", "rate"): 0.5,
    ("indicators", "unemployment"): 0.5,
    ("realised", "national_rate"): 0.5,
    ("basis", "incidence"): 0.1,
    ("basis", "mortality"): 0.1,
    ("inception_rates", "rate"): 0.1,
    ("mortality", "rate"): 0.1,
    # A rate per year of exposure exceeds 1 wherever spells last less than a year.
    ("recovery_rates", "rate"): 5.0,
}
_HIGHEST_INTEREST = 0.25
_TYPICAL_MONTHLY_RETURN = 0.15
_LOWEST_TYPICAL_PRICE = 0.5


def declared_units(rates: Collection[str], options: TableSource, findings: Findings) -> dict[str, str]:
    """The setting (percent, fractions or prices) that each column is listed under, if any."""
    named, default = {}, None
    for unit in ("percent", "fractions", "prices"):
        for given in getattr(options, unit):
            matches = [name for name in rates if given in (name, findings.columns[name].header)] or [
                name
                for name in rates
                if name_key(given) in (name_key(name), name_key(findings.columns[name].header))
            ]
            if unit == "prices" and findings.table != "returns":
                findings.problem(f"{findings.setting(unit)} applies only to returns. Remove it.")
            elif matches:
                named[matches[0]] = unit
            elif given == "all":
                default = unit
            else:
                choices = f"Choose from {listed(list(rates))}." if rates else "Remove it."
                findings.problem(
                    f"{findings.setting(unit)} has {quoted(given)}, which is not a column of rates. {choices}"
                )
    return {**dict.fromkeys(rates, default), **named} if default else named


def question_units(frame: pd.DataFrame, undeclared: Collection[str], findings: Findings) -> None:
    """Refuse columns that do not look like fractions."""
    if findings.grid.unit_is_unstated and undeclared:
        findings.problem(
            f"this publisher gives percentages, but the file does not say so for {listed(list(undeclared))}. "
            f"If 4.5 means 4.5%, set {findings.setting('percent')} to all; "
            f"if not, {findings.setting('fractions')}."
        )
        for name in undeclared:
            frame[name] = np.nan  # Checks of their range would only repeat this.
    for name in undeclared:
        has_sign = np.asarray(pc.ends_with(findings.columns[name].text, "%"))
        values = np.where(findings.unusable(name) | has_sign, np.nan, frame[name].to_numpy())
        present = ~np.isnan(values)
        if not present.any():
            continue
        typical = float(np.nanmedian(np.abs(values)))
        if findings.table == "returns":
            _question_returns(name, values, _months_apart(frame, present), findings)
        elif findings.table == "yield_curve":
            if np.nanmax(np.abs(values)) > _HIGHEST_INTEREST:
                _ask(name, present, "the rates look like percentages", findings)
        elif typical > _TYPICAL_RATE.get((findings.table, name), np.inf) or (
            findings.table == "basis" and np.nanmax(values) > 1
        ):
            _ask(name, present, "the rates look like percentages", findings)


def returns_from_prices(frame: pd.DataFrame, name: str, findings: Findings) -> np.ndarray:
    """The change from one period's closing price to the next. It is NaN at first and after a gap."""
    prices = frame[name].to_numpy()
    findings.invalid(name, prices <= 0, "the price is not above zero", "Correct it, or leave it empty.")
    returns = np.full(len(frame), np.nan)
    if "date" in frame:
        usable = (prices > 0) & frame["date"].notna().to_numpy()
        months = frame["date"].to_numpy().astype("datetime64[M]").astype(np.int64)
        order = np.flatnonzero(usable)[np.argsort(months[usable])]
        consecutive = np.diff(months[order]) == _months_apart(frame, usable)
        returns[order[1:]] = np.where(consecutive, prices[order[1:]] / prices[order[:-1]] - 1, np.nan)
    findings.note(f"Computed the returns of {name} from its prices.")
    return returns


def _question_returns(name: str, values: np.ndarray, months: int, findings: Findings) -> None:
    present = ~np.isnan(values)
    typical = float(np.nanmedian(np.abs(values)))
    if name == "cash":
        highest_typical = _HIGHEST_INTEREST * months / 12
    else:
        highest_typical = _TYPICAL_MONTHLY_RETURN * months**0.5
    if typical > _LOWEST_TYPICAL_PRICE and np.nanmin(values) > 0:
        as_prices = f"If they are prices, list the column in {findings.setting('prices')}. "
        _ask(name, present, "the values look like price levels or percentages", findings, as_prices)
    elif typical > highest_typical:
        yearly = " or yearly rates" if name == "cash" and months < 12 else ""
        _ask(name, present, f"the returns look like percentages{yearly}", findings)
    else:
        _ask(name, values > months**0.5, "the return is so high that it may be a percentage", findings)


def _ask(name: str, rows: Mask, reason: str, findings: Findings, first_remedy: str = "") -> None:
    remedy = (
        f"{first_remedy}If 4.5 means 4.5%, list the column in {findings.setting('percent')}; "
        f"if it means 450%, in {findings.setting('fractions')}. `all` stands for every column."
    )
    findings.undecided(name, rows, reason, remedy)


def _months_apart(frame: pd.DataFrame, rows: Mask) -> int:
    """The commonest step between the dates of these rows; a year if they do not show one."""
    if "date" not in frame:
        return 12
    months = np.unique(frame["date"][rows].dropna().to_numpy().astype("datetime64[M]").astype(np.int64))
    return int(np.bincount(np.diff(months)).argmax()) if len(months) > 1 else 12

"""Numbers, dates, age bands and units: what is read, and what is asked about."""

from datetime import datetime

import numpy as np
import pytest
from study.folders import CELLS, SPELLS, StudyFolder

from incomerisk._ages import age_bounds
from incomerisk.study.reading.cells._labels import canonical_band


def _series(*values: str, name: str = "a", delimiter: str = ";") -> str:
    rows = [f'2020-{month:02}{delimiter}"{value}"' for month, value in enumerate(values, 1)]
    return "\n".join([f"date{delimiter}{name}", *rows])


def _onsets(*dates: str) -> str:
    return SPELLS + "".join(f'1960-01-01,"{text}",,,open\n' for text in dates)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1.234.567", 1234567),
        ("0,125", 0.125),
        ("−2", -2),
        ("(2.5)", -2.5),
        ("€ 12", 12),
        ("3.9 %", 0.039),
        ("1,5E-03", 0.0015),
    ],
)
def test_number_spellings(folder: StudyFolder, text: str, value: float) -> None:
    assert folder.table(indicators=_series(text))["a"].item() == value


@pytest.mark.parametrize("text", ["1,23,4", "12 34", "1e999", "#DIV/0!", "--1", "12abc", "0x10", "%"])
def test_what_is_not_a_number_is_refused(folder: StudyFolder, text: str) -> None:
    assert "not a number" in folder.refusal(indicators=_series("1", text))


def test_the_decimal_mark_is_proved_or_asked_for(folder: StudyFolder) -> None:
    assert list(folder.table(indicators=_series("1.234", "2,5"))["a"]) == [1234, 2.5]
    assert list(folder.table(indicators=_series("1.234", "2.5"))["a"]) == [1.234, 2.5]
    assert folder.table(indicators=_series("1.234", delimiter=","))["a"].item() == 1.234
    assert folder.table("reading: {decimal: comma}", indicators=_series("1.234"))["a"].item() == 1234
    for text in (_series("1.234"), _series("1,234", delimiter=","), _series("1.5", "2,5")):
        assert "tables.indicators.decimal" in folder.refusal("on_invalid_rows: exclude", indicators=text)


def test_marks_for_missing_values_are_noted(folder: StudyFolder) -> None:
    study = folder.load(indicators=_series("1", "#N/A", ".."))
    assert list(study.tables["indicators"]["a"].isna()) == [False, True, True]
    assert study.sources[0].notes == ("Read '#N/A', '..' in a as empty.",)


def test_currencies_are_not_mixed(folder: StudyFolder) -> None:
    assert "Use one currency" in folder.refusal(indicators=_series("$1", "€1"))


def test_date_spellings(folder: StudyFolder) -> None:
    spellings = [
        "2020/3/4",
        "20200304",
        "43894",
        "43894.5",
        "4 March 2020",
        "Wed, Mar 4th, 2020",
        "04MAR2020",
    ]
    spellings += ["4 mrt. 2020", "2020-03-04T23:30:00-05:00", "2020-03-04 1:00 PM", "04MAR2020:00:00:00"]
    assert set(folder.table(spells=_onsets(*spellings))["onset_date"]) == {datetime(2020, 3, 4)}


@pytest.mark.parametrize("text", ["2020", "2020-03", "March 2020", "2020-13-01", "31/02/2020", "0", "soon"])
def test_what_is_not_a_day_is_refused(folder: StudyFolder, text: str) -> None:
    assert "not a date" in folder.refusal(spells=_onsets(text))


def test_the_date_order_is_proved_or_asked_for(folder: StudyFolder) -> None:
    assert folder.table(spells=_onsets("03/04/2020", "13/04/2020")).loc[2, "onset_date"].month == 4
    assert folder.table(spells=_onsets("03/04/2020", "04/13/2020")).loc[2, "onset_date"].month == 3
    assert (
        folder.table("reading: {date_order: mdy}", spells=_onsets("03/04/2020"))["onset_date"].item().day == 4
    )
    for text in (_onsets("03/04/2020"), _onsets("13/04/2020", "04/13/2020")):
        assert "tables.spells.date_order" in folder.refusal("on_invalid_rows: exclude", spells=text)


def test_a_century_is_never_guessed(folder: StudyFolder) -> None:
    text = _onsets("13-Apr-99", "13/04/05")
    assert "two_digit_years_from" in folder.refusal(spells=text)
    frame = folder.table("reading: {two_digit_years_from: 1940}", spells=text)
    assert list(frame["onset_date"].dt.year) == [1999, 2005]


@pytest.mark.parametrize(
    "text",
    ["2004-Q2", "2004Q2", "Q2 2004", "2004-04", "2004M04", "200404", "2004 APR", "04/2004", "2004-04-30"],
)
def test_a_period_is_its_first_month(folder: StudyFolder, text: str) -> None:
    frame = folder.table(indicators=f"date,a\n2003,1\n{text},2")
    assert list(frame["date"]) == [datetime(2003, 1, 1), datetime(2004, 4, 1)]


@pytest.mark.parametrize(
    ("text", "band"),
    [
        ("25 – 29", "25-29"),
        ("Ages 25 to 29 years", "25-29"),
        ("60 +", "60+"),
        ("60 and over", "60+"),
        ("≥60", "60+"),
        ("Under 25", "0-24"),
        ("40.0", "40"),
        ("40-40", "40"),
        ("All ages", "all"),
    ],
)
def test_age_band_spellings(folder: StudyFolder, text: str, band: str) -> None:
    assert folder.table(inceptions=f"{CELLS}2020,M,{text},1,1")["age_group"].item() == band
    assert age_bounds(band)[0] <= age_bounds(band)[1]


@pytest.mark.parametrize("text", ["29-25", "121", ">60", "40.5", "under 0", "1-Apr"])
def test_what_is_not_an_age_band(text: str) -> None:
    assert canonical_band(text) is None


@pytest.mark.parametrize(
    ("name", "text", "column", "first"),
    [
        ("indicators", _series("3.9", "4.2", name="unemployment"), "unemployment", 0.039),
        ("unemployment", "year,sex,age_group,rate\n2020,M,40,3.9", "rate", 0.039),
        ("returns", _series("0.7", "-0.4", "0.2"), "a", 0.007),
        ("returns", _series("0.03", "0.04", name="cash"), "cash", 0.0003),
        ("yield_curve", "maturity,rate\n1,0.1\n2,0.6", "rate", 0.001),
    ],
)
def test_percentages_need_their_setting(
    folder: StudyFolder, name: str, text: str, column: str, first: float
) -> None:
    assert f"tables.{name}.percent" in folder.refusal("on_invalid_rows: exclude", **{name: text})
    for columns in ("all", f"[{column}]"):
        assert (
            folder.table(f"tables: {{{name}: {{percent: {columns}}}}}", **{name: text})[column].iloc[0]
            == first
        )


def test_an_extreme_return_can_be_confirmed(folder: StudyFolder) -> None:
    text = _series("0.01", "-0.02", "4.5")
    assert "row 4" in folder.refusal(returns=text)
    assert folder.table("tables: {returns: {fractions: a}}", returns=text).loc[4, "a"] == 4.5


def test_prices_become_returns_but_not_across_a_gap(folder: StudyFolder) -> None:
    text = _series("100", "110", "99", "", "50", "55")
    assert "tables.returns.prices" in folder.refusal(returns=text)
    returns = folder.table("tables: {returns: {prices: all}}", returns=text)["a"]
    np.testing.assert_allclose(returns, [np.nan, 0.1, -0.1, np.nan, np.nan, 0.1])

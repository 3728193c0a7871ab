import numpy as np
import pandas as pd
import pytest
from scipy import stats

from incomerisk import InputError
from incomerisk.experience import Economy, actual_to_expected, build_cells, yearly_indicators, yearly_returns
from incomerisk.experience._economy import coverage, match_groups

ROWS = pd.DataFrame(
    [
        (2001, "male", "25-29", 100.0, 1.0),
        (2001, "male", "25-29", 300.0, 3.0),
        (2002, "male", "25-29", 600.0, 16.0),
        (2002, "male", "60+", 50.0, 5.0),
        (2003, "male", "25-29", 70.0, 7.0),
    ],
    columns=["year", "sex", "age_group", "exposure", "actual"],
)


def test_finer_rows_are_summed_and_the_pooled_rate_uses_only_rows_kept():
    found = build_cells(ROWS, years=(2001, 2002), ages=(25, 64))
    assert found.cells["expected"].tolist() == pytest.approx([8, 12])
    assert found.reconciliation["rows"].tolist() == [5, 1, 1, 3, 2]
    assert found.reconciliation["actual"].tolist() == [32, 7, 5, 20, 20]


def test_filters_that_leave_nothing_are_an_error():
    with pytest.raises(InputError, match="No row is left"):
        build_cells(ROWS, ages=(26, 29))


def test_the_interval_is_the_exact_poisson_one():
    cells = pd.DataFrame({"year": [1, 2], "exposure": 1.0, "actual": [10.0, 0.0], "expected": 8.0})
    table = actual_to_expected(cells, ["year"])
    assert stats.poisson.sf(9, 8 * table["low"][0]) == pytest.approx(0.025)
    assert stats.poisson.cdf(10, 8 * table["high"][0]) == pytest.approx(0.025)
    assert (table["low"][1], table["high"][1]) == pytest.approx((0, -np.log(0.025) / 8))


def test_mixed_frequencies_are_averaged_and_an_incomplete_year_is_reported():
    table = pd.DataFrame(
        {"date": pd.date_range("2001-01", periods=18, freq="MS"), "monthly": np.arange(18.0)}
    )
    table["quarterly"] = table["monthly"].where(table.index % 3 == 0)
    assert yearly_indicators(table).to_numpy().tolist() == [[5.5, 4.5], [14.5, 13.5]]
    assert coverage(table)[["found", "due"]].to_numpy().tolist() == [[12, 12], [6, 12], [4, 4], [2, 4]]


def test_returns_compound_and_a_year_with_a_month_missing_has_none():
    table = pd.DataFrame({"date": pd.date_range("2001-01", periods=24, freq="MS"), "shares": 0.01}).drop(
        index=15
    )
    assert yearly_returns(table)["shares"].tolist() == pytest.approx([1.01**12 - 1, np.nan], nan_ok=True)


def test_a_group_takes_the_narrowest_enclosing_rate_or_is_refused():
    rates = pd.DataFrame({"year": 2001, "sex": "all", "age_group": ["25-34", "16-54"], "rate": [0.07, 0.05]})
    assert match_groups(rates, ROWS.head(1))[["rate", "taken_from"]].to_numpy().tolist() == [
        [0.07, "all 25-34"]
    ]
    with pytest.raises(InputError, match=r"age_group 60\+"):
        match_groups(rates, ROWS)


def test_a_series_that_crosses_zero_moves_by_its_plain_change():
    economy = Economy(pd.DataFrame({"growth": [0.02, -0.01], "index": [100.0, 110.0]}, [2001, 2002]))
    assert (economy.moves("growth")[2002], economy.moves("index")[2002]) == pytest.approx((-0.03, 0.1))

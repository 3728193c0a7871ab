import pytest
from study.folders import SAMPLES, StudyFolder

BASIS = "age,incidence,recovery_1,recovery_2,recovery_3,recovery_4,recovery_5,mortality\n"


@pytest.mark.parametrize(
    ("table", "text", "column", "expected"),
    [
        ("basis", BASIS + "40,0.6,0.6,0.3,0.2,0.1,0.1,0.001", "incidence", 0.006),
        ("basis", BASIS + "40,0.006,0.6,0.3,0.2,0.1,0.1,0.15", "mortality", 0.0015),
        ("basis", BASIS + "40,0.006,0.6,0.3,0.2,0.1,1.5,0.001", "recovery_5", 0.015),
        ("realised", SAMPLES["realised"].replace("0.045", "4.5"), "national_rate", 0.045),
        ("inception_rates", "age,rate\n40,0.4", "rate", 0.004),
        ("recovery_rates", "age,rate\n40,35", "rate", 0.35),
    ],
)
def test_percentages_are_queried_and_never_excluded(folder, table, text, column, expected) -> None:
    assert f"tables.{table}.percent" in folder.refusal("on_invalid_rows: exclude", **{table: text})
    assert (
        folder.table(f"tables: {{{table}: {{percent: {column}}}}}", **{table: text})[column].iloc[-1]
        == expected
    )


def test_a_recovery_rate_may_exceed_one(folder: StudyFolder) -> None:
    assert list(folder.table(recovery_rates=SAMPLES["recovery_rates"])["rate"]) == [2.5, 0.35, 2.4]
    declared = "tables: {recovery_rates: {fractions: rate}}"
    assert list(folder.table(declared, recovery_rates="age,rate\n40,12")["rate"]) == [12]


@pytest.mark.parametrize("table", ["basis", "realised", "inception_rates", "recovery_rates"])
def test_a_repeated_key_always_stops_the_study(folder: StudyFolder, table: str) -> None:
    text = SAMPLES[table] + SAMPLES[table].splitlines()[1]
    assert "is on more than one row" in folder.refusal("on_invalid_rows: exclude", **{table: text})


def test_a_census_has_open_ends_and_ordered_dates(folder: StudyFolder) -> None:
    assert list(folder.table(census=SAMPLES["census"])["end_date"].isna()) == [False, True]
    refusal = folder.refusal(census=SAMPLES["census"].replace("2021", "2014"))
    assert "row 2, column 'end_date', value '2014-06-30': end_date is before start_date" in refusal

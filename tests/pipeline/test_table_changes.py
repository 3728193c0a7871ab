import pytest

from incomerisk.pipeline.evidence._changes import table_lines
from incomerisk.pipeline.evidence._table_changes import Tolerance, changed_tables


@pytest.fixture
def compare(tmp_path):
    def call(before: str, after: str) -> list[str]:
        for name, text in (("a", before), ("b", after)):
            (tmp_path / name / "results/07").mkdir(parents=True)
            (tmp_path / name / "results/07/t.csv").write_text(text.replace(" ", "\n") + "\n")
        changes = changed_tables(tmp_path / "a", tmp_path / "b", Tolerance(1e-9, 0), most=3)
        return [line.strip() for change in changes for line in table_lines(change)]

    return call


def test_rows_are_matched_on_their_keys_and_the_largest_movement_leads(compare):
    assert compare(
        "policy_id,net 7,10.0 007,20.0 8,30.0 9,40.0", "policy_id,net 10,1.0 8,60.0 007,22.0 7,10.0"
    ) == [
        "results/07/t.csv: 2 cells changed, 1 row added, 1 row removed",
        "net [policy_id=8]: 30 -> 60 (+100.0%)",
        "net [policy_id=007]: 20 -> 22 (+10.0%)",
        "added [policy_id=10]",
        "removed [policy_id=9]",
    ]


def test_a_key_takes_as_many_columns_as_it_needs(compare):
    header = "method,year,amount,advice"
    assert compare(f"{header} a,2020,1,buy a,2021,,buy", f"{header} a,2021,2,buy a,2020,1,sell")[1:] == [
        "amount [method=a, year=2021]: (empty) -> 2",
        "advice [method=a, year=2020]: 'buy' -> 'sell'",
    ]


def test_rows_without_keys_are_paired_in_order(compare):
    assert compare("x,y 1,5 2,5", "x,z 1,5 3,5")[1:] == [
        "x [row 2]: 2 -> 3 (+50.0%)",
        "columns added: z",
        "columns removed: y",
    ]


def test_a_table_may_be_empty(compare):
    assert compare("sex,x", "sex,x male,1") == ["results/07/t.csv: 1 row added", "added [sex=male]"]


def test_order_and_rounding_noise_are_no_change(compare):
    assert compare("sex,x male,0.3 female,inf all,", "sex,x all, female,inf male,0.30000000000000004") == []

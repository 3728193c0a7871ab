import pandas as pd
import pytest
from made_up import run_chapters, study_of

from incomerisk._register import setting_lines
from incomerisk.report._ch07.examples import reference_claim
from incomerisk.report._ch09 import sensitivities
from incomerisk.report._ch09.assumptions import ASSUMPTIONS, NOT_ASSUMPTIONS
from incomerisk.report._front import front_page
from incomerisk.report._page import read_summaries, read_table
from incomerisk.study import Settings
from incomerisk.synthetic._portfolio import generate_policies

TODAY = {"valuation_date": "2025-12-31"}


def test_every_setting_is_in_the_register():
    assert {
        line.key for line in setting_lines(Settings()) if not line.key.startswith(NOT_ASSUMPTIONS)
    } == set(ASSUMPTIONS)


def test_a_sensitivity_is_what_a_run_with_that_setting_gives(tmp_path):
    tables = {"policies": generate_policies(1, 8), "open_claims": reference_claim()}
    base = run_chapters(study_of(tables, **TODAY), tmp_path / "base")["08"]
    rows = (
        read_table(tmp_path / "base", "09", "sensitivities", text=("changed_to",))
        .query("result == 'SCR'")
        .set_index(["assumption", "changed_to"])
    )
    assert rows["base"].tolist() == pytest.approx([base.headline["scr"]] * len(rows))
    for key, mppi in (
        (("mppi.basis", "verbond"), {"basis": "verbond"}),
        (("Interest rates", "+1 point"), {"interest": 0.04}),
    ):
        other = run_chapters(study_of(tables, mppi=mppi, **TODAY), tmp_path / key[1], "08")["08"]
        assert rows["changed"][key] == pytest.approx(other.headline["scr"])
        assert abs(rows["effect"][key]) > 0.005


def test_a_large_table_is_sampled_and_scaled_up(tmp_path, monkeypatch):
    monkeypatch.setattr(sensitivities, "MOST_RECORDS", 400)
    claims = pd.concat([reference_claim()] * 2000, ignore_index=True).assign(
        claim_id=lambda table: table.index.astype(str)
    )
    chapters = run_chapters(study_of({"open_claims": claims}, **TODAY), tmp_path)
    assert chapters["09"].sensitivities.share == 0.2
    assert chapters["09"].effects.query("result == 'SCR'")["base"].iloc[0] == pytest.approx(
        chapters["08"].headline["scr"], rel=0.15
    )


def test_every_check_reaches_chapter_09_and_every_warning_the_first_page(default_run):
    checks = read_table(default_run, "09", "checks")
    summaries = read_summaries(default_run)
    assert len(checks) == sum(len(summary["checks"]) for summary in summaries.values())
    assert "fail" not in set(checks["status"])
    page = front_page(default_run, study_of({}), {})
    warnings = [
        check["meaning"]
        for summary in summaries.values()
        for check in summary["checks"]
        if check["status"] == "warn"
    ]
    assert warnings
    assert all(meaning in page for meaning in warnings)


def test_no_row_of_personal_data_is_in_the_book(default_run):
    pages = "".join(path.read_text(encoding="utf-8") for path in (default_run / "book").glob("*.html"))
    identifiers = [
        *read_table(default_run, "07", "premiums")["policy_id"][:200],
        *read_table(default_run, "07", "provisions")["claim_id"],
    ]
    assert not [identifier for identifier in identifiers if identifier in pages]

import re

import numpy as np
import pandas as pd
import pytest
from made_up import reference_claim, run_chapters, study_of, worked_example

from incomerisk import InputError
from incomerisk.mppi import Life, quote
from incomerisk.report.front import front_page
from incomerisk.report.results import read_table
from incomerisk.study import load_study
from incomerisk.synthetic._portfolio import generate_policies

POLICIES = generate_policies(2, 60)
TODAY = {"valuation_date": "2021-12-31"}


def test_the_worked_premium_is_the_librarys(tmp_path):
    by_hand, library = re.search(
        r"= ([\d.]+), and the library gives ([\d.]+)\.$", worked_example("07", tmp_path).said[1]
    ).groups()
    assert by_hand == library == f"{quote(Life('male', 40, 1000, 0), term_years=0.25).net:.4f}"


def test_the_reference_provision_from_a_file_of_claims_alone(tmp_path):
    reference_claim().to_csv(tmp_path / "open_claims.csv", index=False)
    run_chapters(load_study(tmp_path, {"valuation_date": "2025-12-31"}), tmp_path / "run")
    row = read_table(tmp_path / "run", "07", "provisions").iloc[0]
    assert (row["maximum"], row["best_estimate"]) == pytest.approx((42_000, 34_601.60), abs=0.005)


def test_the_basis_that_a_run_stores_can_be_given_back_as_the_studys_own(tmp_path):
    run_chapters(
        study_of({"policies": POLICIES}, mppi={"basis": "verbond"}, **TODAY), tmp_path / "first", "07"
    )
    read_table(tmp_path / "first", "07", "basis").to_csv(tmp_path / "basis.csv", index=False)
    POLICIES.to_csv(tmp_path / "policies.csv", index=False)
    run_chapters(load_study(tmp_path, TODAY | {"mppi.basis": "own"}), tmp_path / "second", "07")
    pd.testing.assert_frame_equal(
        *(read_table(tmp_path / run, "07", "premiums") for run in ("first", "second"))
    )


def test_the_waterfall_ends_at_the_revised_revenue(tmp_path):
    chapter = run_chapters(
        study_of({"policies": POLICIES}, mppi={"basis": "verbond", "interest": 0.001}, **TODAY),
        tmp_path,
        "07",
    )["07"]
    steps = read_table(tmp_path, "07", "waterfall")
    assert len(steps) == 8
    assert steps["change"].sum() == pytest.approx(chapter.revenue.new)


def test_a_life_that_cannot_be_valued_stops_the_run_or_is_listed_with_its_partner(tmp_path):
    row = POLICIES.index[POLICIES["policy_id"].duplicated()][0]
    policies = POLICIES.copy()
    policies.loc[row, "birth_date"] = policies["start_date"][row] - pd.DateOffset(years=12)
    with pytest.raises(InputError, match=rf"policies.csv, row {row}, column birth_date.*under 16"):
        run_chapters(study_of({"policies": policies}, **TODAY), tmp_path, "07")
    run_chapters(study_of({"policies": policies}, on_invalid_rows="exclude", **TODAY), tmp_path, "07")
    assert set(read_table(tmp_path, "07", "excluded_rows")["row"]) == {row - 1, row}
    assert len(read_table(tmp_path, "07", "premiums")) == 59


@pytest.mark.parametrize(("per", "expected"), [("life", 60), ("policy", 30)])
def test_a_stated_premium_on_two_rows(per, expected, tmp_path):
    couple = POLICIES[POLICIES["policy_id"].duplicated(keep=False)].head(2).assign(monthly_premium=30.0)
    chapter = run_chapters(
        study_of({"policies": couple}, mppi={"premium_per": per}, **TODAY), tmp_path, "07"
    )["07"]
    assert chapter.portfolio.premiums.sum() == pytest.approx(expected)


NARROW = pd.DataFrame(
    {"age": range(18, 60), "incidence": 0.01} | {f"recovery_{year}": 0.2 for year in range(1, 6)}
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("tables", "settings"),
    [
        ({"policies": POLICIES}, {}),
        ({"policies": POLICIES}, {"valuation_date": "2070-12-31"}),
        ({"policies": POLICIES.head(1)}, {"valuation_date": "1990-12-31"}),
        ({"open_claims": reference_claim()}, {"valuation_date": "2040-02-29"}),
        ({"open_claims": reference_claim()}, {"valuation_date": "2020-12-31", "on_invalid_rows": "exclude"}),
        (
            {"policies": POLICIES.iloc[:, :8]},
            TODAY | {"mppi": {"interest": -0.01, "waiver": True, "escalation": 0.02}},
        ),
        (
            {"policies": POLICIES, "basis": NARROW},
            TODAY | {"mppi": {"basis": "own"}, "on_invalid_rows": "exclude"},
        ),
        ({"policies": POLICIES}, TODAY | {"mppi": {"contract_boundary_months": 0, "lapse_rate": 0}}),
    ],
)
def test_unusual_portfolios_give_finite_figures_and_no_failed_check(tables, settings, tmp_path):
    study = study_of(tables, **settings)
    for chapter in run_chapters(study, tmp_path).values():
        assert np.isfinite(list(chapter.page._key_figures.values())).all()
    assert not re.search(r"\bnan\b|\binf\b|not estimable|Failed", front_page(tmp_path, study, {}))

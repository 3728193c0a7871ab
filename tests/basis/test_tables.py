"""Tables of a basis: as they are published, and with each kind of fault."""

from datetime import date

import numpy as np
import pandas as pd
import plain_curves as plain
import pytest
from made_up import reference_claim

from incomerisk import InputError, mppi
from incomerisk.basis import basis_from, table_basis
from incomerisk.pipeline import main
from incomerisk.study import load_study
from incomerisk.study.preflight import check_settings

approx = pytest.approx

ENDS = plain.terminations()


def published(shared, folder, **files):
    return load_study(
        folder, {f"tables.{name}.file": str(shared / "tables" / file) for name, file in files.items()}
    )


def provision(basis, interest, age, months, **terms):
    onset = pd.Timestamp("2026-01-01") - pd.DateOffset(months=months)
    row = {
        "claim_id": "C",
        "sex": "male",
        "birth_date": onset - pd.DateOffset(years=age),
        "onset_date": onset,
    }
    claims = pd.DataFrame([row | {"monthly_benefit": 1000.0, "policy_end_date": pd.NaT} | terms])
    tariff = mppi.Tariff(basis, mppi.Curve.flat(interest))
    return mppi.value_claims(claims, date(2025, 12, 31), tariff).provisions["best_estimate"].item()


def test_the_bcac_references_to_the_cent(shared, tmp_path):
    basis = basis_from(published(shared, tmp_path, terminations="bcac-2013-temporary.csv").tables)
    at_onset = 1000 * basis.annuity("male", 40, months=0, deferment_months=1, last_month=36, interest=0.02)
    later = [
        provision(basis, 0.02, 40, months, deferment_months=1, benefit_years=35 / 12) for months in (2, 6)
    ]
    assert [at_onset, *later] == approx([2553.84, 5897.13, 8359.68], abs=0.005)


def test_the_gltd_references_to_the_cent(shared, tmp_path):
    files = {
        "terminations": "gltd-1987-male-terminations.xml",
        "inception_rates": "gltd-1987-male-incidence.xml",
    }
    basis = basis_from(published(shared, tmp_path, **files).tables)
    found = [
        provision(basis, 0.055, age, months, deferment_months=3, benefit_to_age=65)
        for age, months in ((42, 3), (27, 60))
    ]
    assert found == approx([51_544.71, 123_684.86], abs=0.005)
    assert [(own.deferment, own.incidence_from, own.curve.start) for own in basis.classes] == [
        (n, n, n) for n in (3, 6, 12)
    ]
    assert [-np.log1p(-own.incidence[0, 0, 22]) for own in basis.classes] == approx(
        [0.00148, 0.0008, 0.000506]
    )


def test_cida_runs_from_weeks_to_years(shared, tmp_path):
    study = published(shared, tmp_path, terminations="cida-1985-male-terminations.xml")
    week, three, four, two_years, three_years = basis_from(study.tables).lasting(
        "male", 20, [7 / plain.MONTH, 3, 4, 24, 36]
    )
    assert [1 - week, 1 - four / three, 1 - three_years / two_years] == approx([0.1545, 0.28322, 0.35899])
    assert "used for both sexes" in study.sources[0].notes[-1]


def test_the_french_passage_against_the_usual_formula_on_its_counts(shared, tmp_path):
    files = {"terminations": "temporary", "passage": "passage", "permanent_terminations": "permanent"}
    files = {name: f"bcac-2010-{part}.csv" for name, part in files.items()}
    study = published(shared, tmp_path, **files)
    temporary, passing, permanent = (
        pd.read_csv(shared / "tables" / file, index_col=0) for file in files.values()
    )
    open_at, v, months = temporary.loc[40].to_numpy(), 1.02 ** (-1 / 12), 12 * 20
    expected = sum(open_at[t] * v ** (t - 6) for t in range(7, 37))
    for month in range(7, 37):
        counts = permanent.loc[40 + month // 12].to_numpy()[:21] / 10_000
        staying = np.exp(np.interp(np.arange(months - month + 1) / 12, range(21), np.log(counts.clip(1e-9))))
        expected += passing.loc[40].iloc[month - 1] * staying @ v ** np.arange(month - 6, months - 5)
    found = provision(basis_from(study.tables), 0.02, 40, 6, deferment_months=1, benefit_to_age=60)
    assert found == approx(1000 * expected / open_at[6])
    assert "62–66, because their continuance rises" in study.sources[0].notes[0]


def written(folder, name, text, **settings):
    (folder / f"{name}.csv").write_text(text)
    return load_study(folder, settings)


@pytest.mark.parametrize(
    ("text", "settings", "unit"),
    [
        ("age,0,1,2\n40,1000,500,125\n", {}, 1),
        ("age;Week 0;Week 1;Week 2\n40;1;0,5;0,125\n", {}, 7 / plain.MONTH),
        ("Entry age,y0,y1,y2,y3\n40,80,40,10,\n", {}, 12),
        ("age,0,1,2\n40,1000,500,125\n", {"tables.terminations.duration_unit": "day"}, 1 / plain.MONTH),
        ("age,from_day,to_day,termination\n40,0,1,0.5\n40,1,2,0.75\n", {}, 1 / plain.MONTH),
        ("age,from_week,from_year,to_week,to_year,termination\n40,,0,,1,0.5\n40,,1,,2,0.75\n", {}, 12),
    ],
)
def test_durations_in_any_unit(tmp_path, text, settings, unit):
    basis = basis_from(written(tmp_path, "terminations", text, **settings).tables)
    assert basis.lasting("female", 40, [unit, 1.5 * unit, 2 * unit]) == approx([0.5, 0.25, 0.125])
    assert np.isnan(basis.lasting("female", 40, [2.1 * unit]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,0,1,2\n40,1000,500,600\n50,1000,500,400\n", "row 2: the continuance rises at age 40"),
        ("age,0,1,2\n40,1000,500,400\n50,1000,500,600\n", "row 3: the continuance rises at age 50"),
        ("age,0,1,2\n40,1000,,400\n", "has a gap"),
        ("age,0,1,2\n40,1000,many,400\n", "not a number"),
        ("age,week 0,week 1,month 2\n40,1000,500,400\n", "several units"),
        ("age,from_month,to_month,termination\n40,0,1,-0.1\n", "continuance rises"),
        (
            "age,from_month,to_month,termination\n40,0,1,0.1\n40,2,3,0.1\n",
            "age 40: there is a gap from month 1 to 2",
        ),
        (
            "age,from_month,to_month,termination\n40,0,2,0.1\n40,1,3,0.1\n",
            "two rows overlap from month 1 to 2",
        ),
        (
            "age,from_month,to_month,termination\n40,0,2,0.1\n50,1,2,0.1\n",
            "age 50: there is a gap from month 0 to 1",
        ),
        ("age,from_month,to_month,termination\n40,2,1,0.1\n", "does not run forward"),
        ("age,from_month,to_month,termination,death\n40,0,1,0.1,0.2\n", "more than the termination"),
        ("age,from_month,to_month,termination,deferment_months\n40,6,7,0.1,3\n", "gap between the deferment"),
        ("age,termination\n40,0.1\n", "no column 'from_month'"),
        ('<?xml version="1.0"?><XTbML><Table>', "not a whole XTbML file"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><XTbML></XTbML>', "document type"),
    ],
)
def test_a_fault_in_a_table_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        check_settings(written(tmp_path, "terminations", text))


def test_a_file_of_the_wrong_kind_is_refused(shared, tmp_path):
    with pytest.raises(InputError, match="but this table is by age and one of"):
        published(shared, tmp_path, terminations="gltd-1987-male-incidence.xml")
    with pytest.raises(InputError, match="holds 'Claim Incidence'"):
        published(shared, tmp_path, mortality="gltd-1987-male-incidence.xml")


def test_a_gap_in_the_ages_of_a_rate_is_named():
    with pytest.raises(InputError, match="inception_rates has a gap between ages 29 and 31"):
        table_basis(ENDS, plain.inception_rates().query("age != 30"))


def test_death_comes_from_the_mortality_table_up_to_the_whole():
    ends = pd.DataFrame({"age": 40, "from_month": [0, 12], "to_month": [12, 24], "termination": [0.5, 0.01]})
    curve = table_basis(ends, mortality=pd.DataFrame({"age": [40, 41], "rate": 0.02})).curve
    assert 1 - np.exp(-12 * curve.dying[0, 40, :2]) == approx([0.02, 0.01])
    assert np.exp(-12 * curve.recovering[0, 0, 40, :2]) == approx([0.5 / 0.98, 1])


def test_only_the_middles_of_five_year_bands_reach_past_the_tabulated_ages():
    assert table_basis(plain.terminations((22, 27, 32))).ages == (20, 34)
    assert table_basis(plain.terminations((20, 25, 30))).ages == (20, 30)


@pytest.mark.parametrize(
    ("text", "message"),
    [("age,0,1\n40,5,5\n", "runs from month 0 to 2"), ("age,0,1,3\n40,5,5,5\n", "not evenly spaced")],
)
def test_a_missing_column_of_passages_is_noticed(tmp_path, text, message):
    for name in ("terminations", "permanent_terminations"):
        written(tmp_path, name, "age,3,2,1,0\n40,1000,2000,5000,10000\n")
    with pytest.raises(InputError, match=message):
        check_settings(written(tmp_path, "passage", text))


def test_check_finds_a_claim_beyond_the_tables_reach(tmp_path, capsys):
    reference_claim().to_csv(tmp_path / "open_claims.csv", index=False)
    ENDS[ENDS["to_month"] <= 30].to_csv(tmp_path / "terminations.csv", index=False)
    assert main(["check", str(tmp_path), "--set", "mppi.basis=tables"]) != 0
    assert "beyond the last duration" in " ".join(capsys.readouterr().err.split())

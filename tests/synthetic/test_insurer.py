"""The default study's tables all tell of the same lives."""

import numpy as np
import pandas as pd
import pytest

from incomerisk import basis, mppi
from incomerisk._assets import asset_folder
from incomerisk.study import load_study

approx = pytest.approx


@pytest.fixture(scope="module")
def study():
    return load_study(asset_folder("data_synthetic"))


def lives(table, *more):
    return set(zip(table["sex"], table["birth_date"], *(table[name] for name in more), strict=True))


def test_the_cells_count_the_spells(study):
    spells, (first, _) = study.tables["spells"], study.settings.observation
    begun = spells["onset_date"][spells["onset_date"] >= pd.Timestamp(first)].dt.year.value_counts()
    recovered = spells["exit_date"][spells["exit_reason"] == "recovered"].dt.year.value_counts()
    for kind, counts in (("inceptions", begun), ("recoveries", recovered)):
        assert study.tables[kind].groupby("year")["actual"].sum().to_dict() == counts.to_dict()
    assert len(begun) == 25
    assert (spells["report_date"] > spells["onset_date"]).mean() > 0.9


def test_claims_policies_and_census_are_of_the_same_lives(study):
    spells, census, policies, claims = (
        study.tables[name] for name in ("spells", "census", "policies", "open_claims")
    )
    sick = claims[claims["cover"] == "disability"]
    assert lives(sick, "onset_date") == lives(spells[spells["exit_reason"] == "open"], "onset_date")
    assert lives(sick, "policy_id") <= lives(policies, "policy_id")
    assert lives(policies, "start_date") == lives(census[census["end_date"].isna()], "start_date")
    assert lives(spells) <= lives(census)
    assert (policies["monthly_premium"] > 0).all()


def test_the_engine_on_the_true_rates_gives_what_the_simulated_claims_are_paid(study):
    truth = study.tables["generator_truth"].query("quantity == 'claims provisions'").set_index("of")["value"]
    assert truth["disability"] == approx(truth["disability, as paid in the end"], rel=0.1)


def test_the_fit_finds_the_truth(study):
    tables, period = study.tables, study.settings.observation
    truth = tables["generator_truth"].astype({"of": str}).set_index(["quantity", "of"])["value"]
    fit = basis.graduate(basis.spell_counts(tables["spells"], period), basis.kazo())
    found = basis.specimen_provisions(fit.basis, fit.draws(50, 1))
    assert np.abs((found["estimate"] - truth["specimen provisions"]) / found["se"]).max() < 4
    rates = basis.graduate_incidence(
        basis.onsets_in_census(tables["census"], tables["spells"], period, fit.basis)
    ).rates
    rates = rates.set_index(rates["sex"] + ", " + rates["age"].astype(str))["rate"]
    assert rates[truth["incidence"].index].tolist() == approx(truth["incidence"].tolist(), rel=0.06)


def test_the_summaries_count_every_claim(study):
    spells = study.tables["spells"]
    summary = mppi.claims_by_ending(spells, study.settings.valuation_date).set_index("ending")
    assert (
        summary["claims"].drop(["ended", "all"]).to_dict()
        == spells["exit_reason"].astype(str).value_counts().to_dict()
    )
    days = (spells["exit_date"] - spells["onset_date"]).dt.days + 1
    assert summary.loc["ended", "mean_months"] == approx(days.mean() / 30.4375)

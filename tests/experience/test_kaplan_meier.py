from datetime import date

import numpy as np
import pandas as pd
import pytest
from lifelines import KaplanMeierFitter
from statsmodels.duration.survfunc import SurvfuncRight

from incomerisk import InputError
from incomerisk.experience import risk_sets
from incomerisk.study import load_study
from incomerisk.synthetic._spells import OBSERVATION, generate_spells, true_recovery_hazard

YEAR = (date(2001, 1, 1), date(2001, 12, 31))


def spells(*rows):
    """Each row is the first day at risk, the last day of sickness and the exit reason, from 1
    January 2001.
    """
    first, last, reason = zip(*rows, strict=True)
    eve = pd.Timestamp("2000-12-31")
    return pd.DataFrame(
        {
            "birth_date": pd.Timestamp("1960-06-01"),
            "onset_date": pd.Timestamp("2001-01-01"),
            "entry_date": eve + pd.to_timedelta(first, "D"),
            "exit_date": eve + pd.to_timedelta(last, "D"),
            "exit_reason": reason,
        }
    )


def plain_cut(table, first, last):
    """The readable reference: entry, duration and event of each spell within a period."""
    onset, first, last = table["onset_date"], pd.Timestamp(first), pd.Timestamp(last)
    entry = (table["entry_date"].clip(lower=first) - onset).dt.days
    stop = (table["exit_date"].fillna(last).clip(upper=last) - onset).dt.days + 1
    event = (table["exit_reason"] == "recovered") & (table["exit_date"] <= last)
    return entry[entry < stop], stop[entry < stop], event[entry < stop]


@pytest.mark.parametrize("years", [(1998, 2021), (2004, 2004), (2010, 2012)])
def test_survival_and_bands_agree_with_lifelines(years):
    table = generate_spells(2, per_year=400)
    entry, stop, event = plain_cut(table, date(years[0], 1, 1), date(years[1], 12, 31))
    reference = KaplanMeierFitter().fit(stop, event, entry=entry)
    sets = risk_sets(table, ["all"], OBSERVATION, duration_years=8)
    ours = sets.event_table("all", years=years)
    expected = pd.concat([reference.survival_function_, reference.confidence_interval_], axis=1).loc[
        ours["day"]
    ]
    np.testing.assert_allclose(ours[["survival", "low", "high"]], expected, rtol=0, atol=1e-10)
    survival = reference.survival_function_at_times(365 * np.arange(9)).to_numpy()
    np.testing.assert_allclose(
        sets.rates(years=years)["rate"], 1 - survival[1:] / survival[:-1], rtol=0, atol=1e-10
    )


def test_greenwood_agrees_with_statsmodels():
    table = generate_spells(3, per_year=400)
    entry, stop, event = plain_cut(table, *OBSERVATION)
    sets = risk_sets(table, ["all"], OBSERVATION, duration_years=8)
    late = stop > 365
    # statsmodels counts a life as at risk on its entry time, so entries are put between two days.
    whole = SurvfuncRight(stop, event, entry=entry + 0.5)
    second = SurvfuncRight(stop[late], event[late], entry=entry[late].clip(lower=365) + 0.5)
    np.testing.assert_allclose(sets.event_table("all")["se"], whole.surv_prob_se, rtol=0, atol=1e-10)
    assert sets.rates()["se"][1] == pytest.approx(
        second.surv_prob_se[second.surv_times <= 730][-1], abs=1e-10
    )


def test_the_estimates_recover_the_generators_truth():
    table = generate_spells(4, per_year=20_000, volatility=0)
    rates = risk_sets(table[table["segment"] == "illness"], ["40", "55"], OBSERVATION).rates()
    truth = -np.expm1(-true_recovery_hazard(rates["age_group"].astype(int), rates["duration_year"], 0))
    assert (abs(rates["rate"] - truth) < 3.5 * rates["se"]).all()


def test_a_one_day_spell_counts():
    table = risk_sets(spells((1, 1, "recovered"), (1, 9, "died")), ["40"], YEAR).event_table("40")
    assert table[["day", "at_risk", "survival"]].to_numpy().tolist() == [[1, 2, 0.5]]


def test_an_entry_on_the_day_of_an_exit_is_at_risk_and_one_a_day_later_is_not():
    table = spells((1, 5, "recovered"), (5, 9, "other"), (6, 9, "other"), (1, 5, "died"))
    assert risk_sets(table, ["40"], YEAR).event_table("40")["at_risk"].tolist() == [3]


def test_survival_that_reaches_zero_and_an_empty_group():
    sets = risk_sets(spells((1, 3, "recovered"), (1, 7, "recovered")), ["40", "50"], YEAR, duration_years=1)
    assert sets.event_table("40").iloc[-1].tolist() == [7, 1, 1, 0, 0, 0, 0]
    assert sets.rates()["rate"].tolist() == pytest.approx([1, np.nan], nan_ok=True)
    assert sets.rates()["note"][1] == "nobody is at risk"
    assert sets.event_table("50").empty


def test_the_edges_of_the_period_and_of_the_duration_year():
    table = spells((1, 365, "recovered"), (1, 366, "recovered"), (1, 400, "other"))
    assert risk_sets(table, ["40"], YEAR).rates()["recovered"].tolist()[:2] == [1, 0]
    later = risk_sets(table, ["40"], (date(2002, 1, 1), date(2002, 6, 30)))
    assert (later.rates()["rate"][1], later.outside_period, later.whole_years) == (0.5, 1, [])


def test_dates_out_of_order_are_refused():
    with pytest.raises(InputError, match="out of order"):
        risk_sets(spells((5, 3, "died")), ["40"], YEAR)


def test_the_reference_rates_of_fr_sick_leave(shared):
    study = load_study(shared / "studies" / "fr-sick-leave")
    sets = risk_sets(study.tables["spells"], ["45-54"], study.settings.observation)
    assert len(study.tables["spells"]) - sets.outside_ages == 173_200
    rates = sets.rates()
    assert [*rates["rate"][:2], rates["se"][1]] == pytest.approx([0.999070, 0.919784, 0.002876], abs=5e-7)

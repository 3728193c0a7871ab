"""Individual lives, drawn month by month."""

from dataclasses import replace

import numpy as np
import plain_mppi as plain
import pytest

from incomerisk.mppi import Conditions, Life, Tariff, UnemploymentBasis, kazo, quote, state_probabilities

LIVES, MONTHS, AGE = 100_000, 144, 42
LIFE = Life("male", AGE, 1000, 1, 6, 800, 12)
# High rates make second claims and clashes between the covers common.
TARIFF = Tariff(
    basis=replace(kazo(), incidence=np.minimum(kazo().incidence * 5, 1)),
    unemployment=UnemploymentBasis.by_band({"0-44": (0.05, 6.0), "45+": (0.08, 9.0)}),
    conditions=Conditions(waiver=True, escalation=0.03, maximum_payout=60_500),
)


@pytest.fixture(scope="module")
def simulated():
    rng, basis = np.random.default_rng(3), TARIFF.basis
    dying, falling = (1 - (1 - rates) ** (1 / 12) for rates in (basis.mortality[0], basis.incidence[0, 0]))
    recovering = 1 - (1 - np.pad(basis.recovery[0, 0], ((0, 0), (0, 1)))) ** (1 / 12)
    payments = plain.schedules(vars(LIFE), TARIFF.conditions)[0]
    pay = np.array([payments.get(k, 0) for k in range(MONTHS + 1)])
    alive, sick = np.ones(LIVES, bool), np.zeros(LIVES, bool)
    onset_age, months = np.zeros(LIVES, int), np.zeros(LIVES, int)
    # The yearly probability is a frequency per active life, so one life may hold two unemployment claims.
    who, since, staying = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    out = {name: np.zeros(LIVES) for name in ("annuity", "disability", "unemployment", "claims", "both")}
    out["states"] = {}
    for t in range(MONTHS):
        age, years = AGE + t // 12, months // 12
        out["annuity"] += 1.03 ** (-t / 12) * alive * (1 - sick * (pay[months + 1] > 0))
        alive &= rng.random(LIVES) >= dying[np.where(sick, onset_age + years, age)]
        draw, active = rng.random(LIVES), alive & ~sick
        stays = alive & sick & (draw >= recovering[onset_age, np.minimum(years, 5)])
        falls = active & (draw < falling[age])
        sick, months = stays | falls, np.where(stays, months + 1, 0)
        onset_age[falls] = age
        goes_on = alive[who] & ~sick[who] & (since < 12) & (rng.random(len(who)) < staying)
        who, since, staying = who[goes_on], since[goes_on] + 1, staying[goes_on]
        sick_pay, jobless_pay = stays * pay[months], 800 * np.bincount(who, minlength=LIVES)
        out["disability"] += 1.03 ** (-(t + 1) / 12) * sick_pay
        out["unemployment"] += 1.03 ** (-(t + 1) / 12) * jobless_pay
        out["both"] += sick_pay * jobless_pay > 0
        out["claims"] += falls
        chance, mean = (0.05, 6.0) if age < 45 else (0.08, 9.0)
        new = np.flatnonzero(active & ~falls & (rng.random(LIVES) < chance / 12))
        who, since = np.append(who, new), np.append(since, np.zeros(len(new), int))
        staying = np.append(staying, np.full(len(new), plain.still_jobless(mean)))
        if t + 1 in (1, 13, 61, MONTHS):
            state = np.select([~alive, sick], [7, 1 + np.minimum(months // 12, 5)], 0)
            out["states"][t + 1] = np.bincount(state, minlength=8) / LIVES
    return out


@pytest.mark.parametrize(("step", "cover"), [(0, "disability"), (1, "unemployment")])
def test_each_net_premium_pays_for_the_simulated_benefits(simulated, step, cover):
    premium = quote(LIFE, term_years=MONTHS / 12, tariff=TARIFF).build_up["amount"][step]
    loss = simulated[cover] - premium * simulated["annuity"]
    error = loss.std() / LIVES**0.5
    assert error < 0.01 * simulated[cover].mean()
    assert abs(loss.mean()) < 3.5 * error


def test_state_shares(simulated):
    model = state_probabilities(TARIFF.basis, "male", AGE, MONTHS)
    for month, shares in simulated["states"].items():
        expected = model.loc[month, "active":"dead"].to_numpy(float)
        assert (abs(shares - expected) <= 4 * np.sqrt(expected * (1 - expected) / LIVES) + 1e-12).all()


def test_lives_claim_again_and_on_both_covers_but_never_in_one_month(simulated):
    assert (simulated["claims"] > 1).mean() > 0.02
    assert (simulated["disability"] * simulated["unemployment"] > 0).mean() > 0.1
    assert not simulated["both"].any()

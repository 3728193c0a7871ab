from datetime import date

import pytest
from study.folders import CELLS, SAMPLES, StudyFolder, refusal_of

from incomerisk import InputError
from incomerisk.study import Settings, load_study
from incomerisk.study.settings._yaml import parse_override

CURVE = SAMPLES["yield_curve"]


@pytest.mark.parametrize("text", [None, "", "# nothing\n", "format_version: 1\n", "tracking:\n"])
def test_every_setting_has_a_default(folder: StudyFolder, text: str | None) -> None:
    assert folder.load(text, yield_curve=CURVE).settings.model_dump() == Settings().model_dump()


@pytest.mark.parametrize("title", ["2024", "no", "true", "2024-01-01", "1.10", "1.5", "007", "12:30", "1e3"])
def test_a_title_stays_text(folder: StudyFolder, title: str) -> None:
    assert folder.load(f"title: {title}", yield_curve=CURVE).settings.title == title


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_values_take_the_type_of_their_setting(folder: StudyFolder, encoding: str) -> None:
    text = "title: Été\nsynthetic: yes\nvaluation_date: 2025-12-31\ntracking: {assets: [500, on]}\n"
    text += "simulation: {draws: 20_000, level: 0.990, scenario: {2022: {unemployment: 0.07}}}"
    settings = folder.load(text.encode(encoding), yield_curve=CURVE).settings
    assert (settings.title, settings.synthetic, settings.valuation_date) == ("Été", True, date(2025, 12, 31))
    assert settings.tracking.assets == ("500", "on")
    assert (settings.simulation.draws, settings.simulation.level) == (20_000, 0.99)
    assert settings.simulation.scenario == {2022: {"unemployment": 0.07}}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sead: 1", "line 1: 'sead' is not a setting. Did you mean seed?"),
        (
            "simulation:\n  drows: 5",
            "line 2: 'simulation.drows' is not a setting. Did you mean simulation.draws?",
        ),
        ("regression: {inceptions: {response: log, term: []}}", "Did you mean regression.inceptions.terms?"),
        ("tables: {spell: {}}", "Did you mean tables.spells?"),
        ("draws: 5000", "Did you mean simulation.draws?"),
        ("seed: 1\nseed: 2", "line 2: 'seed' is already set on line 1"),
        ("seed: true", "seed is 'true': it should be a valid integer"),
        ("simulation: {cost_per_claim: yes}", "it should be a valid number"),
        ("valuation_date: 2025-02-30", "valuation_date is '2025-02-30': it should be a day of the calendar"),
        ("tracking: {years: [2016, 1999]}", "comes after"),
        ("tracking: {years: [2016]}", "tracking.years needs more values"),
        ("format_version: 2", "needs a newer incomerisk"),
        ("title: !!python/name:os.getcwd", "is not allowed"),
        ("title: a: b", "line 1: this is not valid YAML"),
        ("- a", "it must hold lines like"),
        ("a: &a [*a]", "aliases"),
        pytest.param("a: " + "[" * 700, "nested", id="deep"),
        ("seed: 1\ntitle: Été".encode("cp1252"), "line 2: the text is not UTF-8"),
        ("reading: {encoding: hex}", "not a known encoding"),
        ("tables: {returns: {percent: a, prices: a}}", "more than one of"),
    ],
)
def test_bad_settings_are_named(folder: StudyFolder, text: str | bytes, expected: str) -> None:
    assert expected in folder.refusal(text, yield_curve=CURVE)


def test_an_alias_bomb_is_not_expanded(folder: StudyFolder) -> None:
    lines = [f"a{level}: &a{level} [{f'*a{level - 1}, ' * 9}]" for level in range(1, 15)]
    assert "aliases" in folder.refusal("\n".join(["a0: &a0 [x]", *lines]), yield_curve=CURVE)


def test_settings_and_tables_are_reported_together(folder: StudyFolder) -> None:
    message = folder.refusal("seed: -1\ntitel: x", inceptions=CELLS + "2020,x,40,1,1", yield_curve="rate\n0")
    assert message.startswith("The study has 4 problems:")


def test_overrides_replace_one_key_and_keep_the_rest(folder: StudyFolder) -> None:
    path = folder.write("simulation: {draws: 5000, level: 0.9}", yield_curve=CURVE)
    overrides = {"simulation.draws": 7000, "title": 2024, "valuation_date": date(2020, 1, 2)}
    settings = load_study(path, overrides).settings
    assert (settings.simulation.draws, settings.simulation.level, settings.title) == (7000, 0.9, "2024")
    assert settings.valuation_date == date(2020, 1, 2)
    assert "--set: seed is 'true'" in refusal_of(path, {"seed": True})
    assert "--set: 'simulatoin' is not a setting" in refusal_of(path, {"simulatoin.draws": 1})
    assert "draws has no keys under it" in refusal_of(path, {"simulation.draws.x": 1})


@pytest.mark.parametrize(
    ("text", "expected"),
    [("a.b=[1,2]", ("a.b", [1, 2])), ("a=x=y", ("a", "x=y")), ("a=null", ("a", None)), ("a=no", ("a", "no"))],
)
def test_an_override_is_a_key_and_a_yaml_value(text: str, expected: tuple[str, object]) -> None:
    assert parse_override(text) == expected


@pytest.mark.parametrize("text", ["seed", "=1", "a..b=1", "a=[1", "a={b: 1, b: 2}"])
def test_a_malformed_override_is_refused(text: str) -> None:
    with pytest.raises(InputError, match="--set"):
        parse_override(text)

import pytest

from incomerisk import InputError
from incomerisk.pipeline.execution._plan import plan_run
from incomerisk.study import Settings, Study


@pytest.fixture
def plan(tiny):
    tiny.add("01")
    tiny.add("02", needs="01")
    tiny.add("03", needs="01", lacks="the table `returns`")
    tiny.add("04", needs="03")
    tiny.add("05", uses="02 04")
    tiny.add("06")

    def make(only=None):
        with tiny.installed():
            return plan_run(Study(Settings(), {}), only)

    return make


def numbers(plan):
    return [chapter.number for chapter in plan.chapters]


def test_a_missing_table_leaves_out_its_chapter_and_those_that_need_it(plan):
    assert numbers(plan()) == ["01", "02", "05", "06"]
    assert plan().reasons == dict.fromkeys(["03", "04"], "It needs the table `returns`.")


def test_only_adds_what_is_needed_and_what_is_used_and_can_run(plan):
    chosen = plan(["5"])
    assert numbers(chosen) == ["01", "02", "05"]
    assert chosen.prerequisites(chosen.chapters[-1]) == {"02"}
    assert chosen.reasons["06"] == "It was not selected with `--only`."


def test_only_runs_what_it_can_when_one_of_its_chapters_lacks_data(plan):
    assert numbers(plan(["04", "06"])) == ["06"]


@pytest.mark.parametrize(
    ("only", "message"),
    [("04", "Chapter 04 .* needs the table `returns`"), ("12", "no chapter '12'"), ("", "no chapter ''")],
)
def test_only_refuses_what_cannot_run(plan, only, message):
    with pytest.raises(InputError, match=message):
        plan([only])

import pytest

from incomerisk import InputError
from incomerisk.pipeline.execution._run_folder import Destination, Staging, choose_destination


def staged(destination: Destination, text: str) -> Staging:
    staging = Staging(destination)
    staging.create()
    (staging.folder / "result").write_text(text)
    return staging


def test_of_two_runs_for_one_folder_the_first_to_finish_keeps_it(tmp_path):
    first, second = (staged(Destination(tmp_path / "run"), text) for text in "12")
    first.publish()
    with pytest.raises(InputError, match="appeared while"):
        second.publish()
    assert (tmp_path / "run" / "result").read_text() == "1"


def test_two_runs_with_one_default_name_are_both_published(tmp_path):
    both = [staged(Destination(tmp_path / "run", renumber=True), text) for text in "12"]
    assert [staging.publish().name for staging in both] == ["run", "run-2"]


def test_an_empty_folder_is_accepted(tmp_path):
    (tmp_path / "run").mkdir()
    published = staged(choose_destination(tmp_path / "run", tmp_path), "1").publish()
    assert (published / "result").read_text() == "1"


def test_the_current_folder_is_not_replaced_even_when_empty(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="inside it"):
        choose_destination(tmp_path, tmp_path)

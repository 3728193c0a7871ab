"""Whatever the last release offered is still offered."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import griffe
import pytest
from made_up import reference_claim

from incomerisk._register import setting_lines
from incomerisk.pipeline.execution._notebook_files import read_notebook, tags
from incomerisk.report import open_chapter
from incomerisk.report.catalogue import CATALOGUE
from incomerisk.study import Settings

CHECKOUT = Path(__file__).resolve().parents[1]


def exported(lib):
    """Every name in an ``__all__``, with the members and bases of its classes."""
    library = griffe.load("incomerisk", search_paths=[lib], allow_inspection=False)
    modules, found = [library], {}
    for module in modules:
        modules += [own for name, own in module.modules.items() if name[0] != "_" and not own.is_alias]
        for name in map(str, module.exports or ()):
            found[f"{module.path}.{name}"] = (
                module[name].final_target if module[name].is_alias else module[name]
            )
    return found


def was_a_property(owner, name):
    """The release had a ``cached_property`` of its own, which griffe takes for a method."""
    decorators = getattr(owner.members.get(name), "decorators", ())
    return any(str(decorator.value) == "cached_property" for decorator in decorators)


def breaks(before, after):
    old, new = exported(before), exported(after)
    found = [f"{name}: removed" for name in old if name not in new]
    for name in old.keys() & new.keys():
        holders = [griffe.Module("api"), griffe.Module("api")]
        for holder, member in zip(holders, (old[name], new[name]), strict=True):
            holder.members["member"], member.public = member, True
        found += [
            f"{name}: {change.kind.value}, {change.obj.name}"
            for change in griffe.find_breaking_changes(*holders)
            # A constant's expression may be rewritten; the tests of results hold its value.
            if change.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE
            and not (
                change.kind is griffe.BreakageKind.OBJECT_CHANGED_KIND
                and was_a_property(old[name], change.obj.name)
            )
        ]
    return sorted(found)


def test_no_released_name_or_argument_is_broken(released):
    assert len(exported(released / "lib")) > 70
    assert breaks(released / "lib", CHECKOUT / "lib") == []


def test_a_break_is_noticed(released, tmp_path):
    lib = shutil.copytree(released / "lib", tmp_path / "lib")
    for file, old, new in (
        ("mppi/__init__.py", '"kazo",', ""),
        ("mppi/_premium.py", "*, term_years: float", "*, term: float"),
        ("mppi/_interest.py", "def flat(", "def level("),
    ):
        path = lib / "incomerisk" / file
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert {line.split(":")[0].rpartition(".")[2] for line in breaks(released / "lib", lib)} == {
        "kazo",
        "quote",
        "Curve",
    }


def test_every_released_setting_and_flag_remains(released):
    script = (
        "import json; from incomerisk._register import setting_lines; from incomerisk.study import Settings;"
        "print(json.dumps([line.key for line in setting_lines(Settings())]))"
    )
    keys = json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=released / "lib"))
    assert set(keys) <= {line.key for line in setting_lines(Settings())}

    def flags(lib):
        source = "".join(
            path.read_text(encoding="utf-8") for path in (lib / "incomerisk/pipeline").rglob("*.py")
        )
        return set(re.findall(r'add_(?:argument|parser)\(\s*"([\w-]+)"', source))

    assert {"run", "--only"} <= flags(released / "lib") <= flags(CHECKOUT / "lib")


def test_every_section_of_a_released_notebook_has_its_cell(released):
    for path in sorted((released / "notebooks").iterdir()):
        calls = re.findall(r"chapter\.(\w+)\(\)", "".join(cell.source for cell in read_notebook(path).cells))
        now = {
            tag.removeprefix("section-")
            for cell in read_notebook(CHECKOUT / "notebooks" / path.name).cells
            for tag in tags(cell)
        }
        assert set(calls) - now == {"print_key_figures"}


def test_open_chapter_shows_one_section_at_a_time(tmp_path, monkeypatch, capsys):
    shown = []
    monkeypatch.setattr(
        "IPython.display.publish_display_data", lambda data: shown.append(data["text/markdown"])
    )
    reference_claim().to_csv(tmp_path / "open_claims.csv", index=False)
    chapter = open_chapter("09", tmp_path, None, {"valuation_date": "2025-12-31"})
    assert shown == []
    chapter.published_figures()
    assert [text.split(".**")[1].split(".")[0] for text in shown] == [
        " Printed figures that the library reproduces from the sources' own inputs",
        " Printed figures that cannot be reproduced",
    ]
    chapter.print_key_figures()
    assert "Checks with status fail: 0" in capsys.readouterr().out
    assert chapter.key_figures()["Checks with status fail"] == 0
    with pytest.raises(AttributeError, match="premiums"):
        chapter.premiums()


@pytest.mark.parametrize("number", CATALOGUE)
def test_whatever_a_notebook_shows_belongs_to_a_section(number):
    for cell in read_notebook(CHECKOUT / "notebooks" / f"{CATALOGUE[number].stem}.ipynb").cells:
        if cell.cell_type == "code" and re.search(r"\bshow\.|page\.(say|needs)", cell.source):
            assert any(tag.startswith("section-") or tag == "answer" for tag in tags(cell))

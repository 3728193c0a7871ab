import re
from pathlib import Path

import pytest
from study.folders import SAMPLES, StudyFolder

from incomerisk._register import setting_lines
from incomerisk.study import Settings
from incomerisk.study._reference import pages
from incomerisk.study.settings._reference import commented_settings


@pytest.mark.parametrize("name", ["tables.md", "settings.md"])
def test_a_generated_page_is_current(name: str) -> None:
    written = (Path(__file__).resolve().parents[2] / "docs" / name).read_text(encoding="utf-8")
    assert written == pages()[name], "Run: python -m incomerisk.study._reference docs"


def test_every_setting_has_a_meaning() -> None:
    assert [line.key for line in setting_lines(Settings()) if not line.meaning] == []


def test_the_commented_settings_are_the_defaults(folder: StudyFolder) -> None:
    text = commented_settings()
    assert folder.load(text, indicators=SAMPLES["indicators"]).settings == Settings()
    live = re.sub(r"(?m)^( *)# (?=\w+:)", r"\1", text)
    settings = folder.load(live, indicators=SAMPLES["indicators"]).settings
    assert settings == Settings()
    assert [
        line.key for line in setting_lines(settings) if not line.stated and "tables." not in line.key
    ] == []

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from pipeline.tiny_book import TinyBook
from playwright.sync_api import Browser, sync_playwright


@pytest.fixture
def tiny(tmp_path: Path) -> TinyBook:
    # The name holds what paths most often trip over.
    book = TinyBook(tmp_path / "étude {1} [a]")
    book.create()
    return book


@pytest.fixture
def chromium() -> Iterator[Browser]:
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if found is None:
        pytest.skip("no Chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=os.fspath(found), args=["--disable-gpu"])
        yield browser
        browser.close()

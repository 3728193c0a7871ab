"""Typesetting, on pages written for the purpose."""

import pytest
from pypdf import PdfReader

from incomerisk.pipeline._failures import RunError
from incomerisk.pipeline.publishing import _pdf
from incomerisk.report._text import literal

AS_WRITTEN = ['- #read("x") @a <b> $c$', "1. a--b ~ // *d* `e`", "= ] [ \\ 'f' _g_", "/ h: (i)"]
A4_WIDTH, MARGIN = 595, 55


def typeset(folder, **pages: str) -> PdfReader:
    for name, text in pages.items():
        (folder / f"{name}.md").write_text(text, encoding="utf-8")
    title_page = {"title": "Book", "study": AS_WRITTEN[0]}
    _pdf.write_pdf([folder / f"{name}.md" for name in pages], title_page, folder / "book.pdf")
    return PdfReader(folder / "book.pdf")


def test_a_users_text_appears_as_written(tmp_path):
    rows = "\n".join(f"| {literal(text)} |" for text in AS_WRITTEN)
    pdf = typeset(tmp_path, one=f"# One\n\n| Name |\n|:--|\n{rows}\n\n| Empty |\n|:--|\n")
    assert AS_WRITTEN[0] in pdf.pages[0].extract_text()
    lines = pdf.pages[2].extract_text().splitlines()
    assert [text for text in AS_WRITTEN if text not in lines] == []


def test_a_wide_table_stays_within_the_margins(tmp_path):
    table = f"|{'Amount|' * 12}\n|:--|{'--:|' * 10}:--|\n|{'W' * 90}|{'−123,456,789.00|' * 10}end|"
    page = typeset(tmp_path, one=f"# One\n\n{table}").pages[2]
    starts = {}
    page.extract_text(visitor_text=lambda text, matrix, *_: starts.update({text.strip(): matrix[4]}))
    assert page.extract_text().count("123,456,789.00") == 10
    assert MARGIN < max(starts.values()) < A4_WIDTH - MARGIN


def test_links_reach_pages_and_headings_and_a_broken_one_fails(tmp_path):
    pdf = typeset(tmp_path, one="# One\n\n[a](two.md) [b](two.md#the-end)", two="# Two\n\n## The end")
    assert len(pdf.pages[2]["/Annots"]) == 2
    with pytest.raises(RunError, match="nowhere"):
        typeset(tmp_path, one="# One\n\n[a](nowhere.md)")


def test_without_the_extra_nothing_runs(tiny, capfd, monkeypatch):
    tiny.add("01")
    monkeypatch.setattr(_pdf, "find_spec", lambda name: None)
    assert tiny.run("--pdf") == 2
    assert 'pip install ".[pdf]"' in capfd.readouterr().err
    assert not tiny.runs.exists()

import json

import openpyxl
import pandas as pd
import pytest

from incomerisk.pipeline.publishing._workbook import MOST_ROWS, write_workbook

TEXTS = ["=1+1", "007", "1E5", "https://example.org", "<r>a & b</r>", "{=A1}", "NA", "12"]
LONG_NAME = "a_name_that_is_too_long_for_a_sheet"


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    run = tmp_path_factory.mktemp("workbook")
    tables = {
        "shown": pd.DataFrame(
            {"name": TEXTS, "segment": "12", "share": 1 / 3, "amount": 1234.5, "year": 2020}
        ),
        "long": pd.DataFrame({"x": range(MOST_ROWS + 1)}),
        "wordy": pd.DataFrame({"x": ["a" * 40_000]}),
        f"{LONG_NAME}_1": pd.DataFrame({"x": [float("inf"), None, 0.012345], "y": 1}),
        f"{LONG_NAME}_2": pd.DataFrame(),
    }
    (run / "results/01").mkdir(parents=True)
    for name, table in tables.items():
        table.to_csv(run / f"results/01/{name}.csv", index=False)
    described = {"shown": {"caption": "Table 1.1. Shown.", "formats": {"share": ".1%", "amount": ",.0f"}}}
    (run / "results/01/summary.json").write_text(json.dumps({"tables": described}))
    write_workbook(run, "=Title", "Made up.")
    return openpyxl.load_workbook(run / "results.xlsx")


def test_text_stays_text(workbook):
    sheet = workbook["01 shown"]
    cells = [workbook["Index"]["A1"], *sheet["A"][1:], sheet["B2"]]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [
        (text, "s", None) for text in ["=Title", *TEXTS, "12"]
    ]


def test_numbers_keep_their_precision_under_the_books_formats(workbook):
    sheet = workbook["01 shown"]
    assert [(c.value, c.number_format) for c in sheet[2][2:]] == [
        (1 / 3, "0.0%"),
        (1234.5, "#,##0"),
        (2020, "0"),
    ]
    assert sheet.freeze_panes == "A2"


def test_the_index_links_each_sheet_and_names_what_is_left_out(workbook):
    rows = {row[3].value: row for row in workbook["Index"].iter_rows(min_row=5)}
    links = [row[0].hyperlink.location for row in rows.values() if row[0].value]
    assert links == [f"'{name}'!A1" for name in workbook.sheetnames[1:]]
    assert len(links) == 3
    assert rows["results/01/shown.csv"][1].value == "Table 1.1. Shown."
    assert "more than 25,000 rows" in rows["results/01/long.csv"][4].value
    assert "longer than Excel allows" in rows["results/01/wordy.csv"][4].value

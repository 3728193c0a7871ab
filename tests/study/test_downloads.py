import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from study.folders import SAMPLES, StudyFolder, refusal_of
from study.publishers import FACTORS, FRED, FRENCH, OECD, ONS, SDMX, write_eiopa

from incomerisk.pipeline.evidence._manifest import resolved_settings
from incomerisk.study import load_study
from incomerisk.study.snapshot import load_snapshot, save_snapshot

PRICES = "Date,Close\n2020-01-31,200\n2020-02-29,250\n"


def entry(options: str, table: str = "indicators") -> str:
    return f"tables: {{{table}: {{series: {{x: {{file: d.csv, {options}}}}}}}}}"


def by_month(frame: pd.DataFrame) -> dict[str, dict[str, float]]:
    dated = frame.set_index(frame["date"].dt.strftime("%Y-%m")).drop(columns="date")
    return {name: dated[name].dropna().to_dict() for name in dated}


@pytest.mark.parametrize("saved", [str.encode, lambda text: text.replace("\n", "\r\n").encode("utf-16")])
@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (FRED, "percent: all", {"x": {"2020-01": 0.036, "2020-03": 0.044}}),
        (FRED.replace("observation_date", "DATE"), "", {"x": {"2020-01": 3.6, "2020-03": 4.4}}),
        (OECD, "country: nld", {"x": {"2020-01": 101.25, "2020-02": 100.5}}),
        (OECD.replace("NLD", "nld", 1), "country: NLD", {"x": {"2020-01": 101.25, "2020-02": 100.5}}),
        ("date,level,remark\n2020-01,1.5,revised\n", "", {"x": {"2020-01": 1.5}}),
        (SDMX, "country: France", {"x": {"2020-01": 98.75}}),
        (SDMX, "country: NLD, frequency: quarterly", {"x": {"2020-01": 100.75}}),
        (SDMX, "country: NLD, select: {MEASURE: BC, FREQ: M}", {"x": {"2020-01": 101.25, "2020-02": 100.5}}),
        (ONS, "frequency: yearly", {"x": {"2020-01": 1.5}}),
        (ONS, "frequency: quarterly", {"x": {"2020-01": 1.7, "2020-04": 1.3}}),
        (ONS, "frequency: monthly", {"x": {"2020-01": 1.8, "2020-02": 1.6}}),
        (
            FRENCH,
            "block: monthly, percent: all",
            {"Food": {"2020-01": 0.0145, "2020-02": -0.0033}, "Mines": {"2020-02": 0.025}},
        ),
        (FRENCH, "block: annual, percent: all", {"Food": {"2020-01": 0.125}}),
        (
            FACTORS,
            "block: untitled, percent: all, columns: {cash: RF}",
            {"cash": {"2020-01": 0.0001, "2020-02": 0}},
        ),
    ],
)
def test_a_download_gives_the_chosen_series(folder, saved, text, options, expected) -> None:
    assert by_month(folder.table(entry(options), d=saved(text))) == expected


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (OECD, "", "Set tables.indicators.series.x.country to one of 'FRA', 'NLD'"),
        (OECD, "country: USA", "'USA' does not pick out"),
        (SDMX, "country: NLD", "x.frequency to one of 'monthly', 'quarterly'"),
        (SDMX, "country: NLD, frequency: monthly", "x.select.MEASURE to one of 'BC: Business', 'CC: "),
        (SDMX, "select: {SECTOR: A}", "no column 'SECTOR'"),
        (OECD.replace("100.5", "high"), "country: NLD", "row 3, column 'Value', value 'high'"),
        (ONS, "", "x.frequency to one of 'monthly', 'quarterly', 'yearly'"),
        (ONS.replace("FEB", "FEBB"), "frequency: monthly", "row 10, column 'date'"),
        (FRENCH, "block: Weighted", "x.block to one of 'Value Weighted Returns -- Annual', "),
        (FACTORS, "block: untitled, columns: {cash: RF}", "set tables.indicators.series.x.percent"),
        (FACTORS, "block: untitled, columns: {cash: Bill}", "'Mkt-RF', 'SMB', 'HML', 'RF'"),
        (FRED, "country: USA", "remove tables.indicators.series.x.country"),
        (FRED.replace("02-01", "01-02"), "", "the same month is on more than one row"),
    ],
)
def test_a_doubt_is_refused_with_its_choices(folder, text, options, expected) -> None:
    assert expected in folder.refusal(entry(options), d=text)


def test_prices_become_returns_beside_the_tables_own_file(folder: StudyFolder) -> None:
    table = folder.load(entry("prices: all", "returns"), d=PRICES, returns=SAMPLES["returns"]).tables[
        "returns"
    ]
    assert by_month(table) == by_month(folder.table(returns=SAMPLES["returns"])) | {"x": {"2020-02": 0.25}}


def test_each_file_is_one_source_whose_rows_add_up(folder: StudyFolder, tmp_path: Path) -> None:
    settings = """
on_invalid_rows: exclude
tables:
  indicators:
    series:
      unemployment: {file: fred.csv, percent: all}
      dutch: {file: oecd.csv, country: NLD}
      french: {file: oecd.csv, country: FRA}
"""
    study = folder.load(settings, fred=FRED, oecd=OECD.replace("97.5", "low"))
    assert list(study.tables["indicators"]) == ["date", "unemployment", "dutch", "french"]
    assert [(source.file, source.rows_read) for source in study.sources] == [("fred.csv", 3), ("oecd.csv", 4)]
    assert study.sources[0].sha256 == hashlib.sha256(FRED.encode()).hexdigest()
    assert study.excluded[["file", "row"]].to_numpy().tolist() == [["oecd.csv", 5]]
    save_snapshot(study, tmp_path / "saved")
    saved = load_snapshot(tmp_path / "saved")
    assert saved.settings == study.settings
    pd.testing.assert_frame_equal(saved.tables["indicators"], study.tables["indicators"])


def test_series_that_clash_or_lack_their_settings_are_refused(folder: StudyFolder) -> None:
    assert "both give indicators a series 'x'" in folder.refusal(
        entry(""), d=FRED, indicators="date,x\n2020,1"
    )
    assert "series.x.file is missing" in folder.refusal("tables: {returns: {series: {x: {percent: all}}}}")
    misplaced = "tables: {indicators: {percent: all, series: {x: {file: d.csv}}}}"
    assert "percent does not apply to the files under series" in folder.refusal(misplaced, d=FRED)


def test_no_absolute_path_is_recorded(folder: StudyFolder) -> None:
    file = folder.write(d=FRED) / "d.csv"
    study = load_study(folder.write(), {"tables.indicators.series.x.file": file})
    assert study.sources[0].file == "d.csv"
    assert file.parent.name not in json.dumps(resolved_settings(study))


def test_eiopas_workbook_needs_a_sheet_and_a_country(folder: StudyFolder) -> None:
    path = folder.write()
    write_eiopa(path / "yield_curve.xlsx")
    assert "sheet to one of 'RFR_spot_no_VA', 'RFR_spot_with_VA'" in refusal_of(path)
    chosen: dict[str, object] = {"tables.yield_curve.sheet": "RFR_spot_with_VA"}
    assert "country to one of 'Euro', 'Sweden'" in refusal_of(path, chosen)
    curve = load_study(path, chosen | {"tables.yield_curve.country": "Sweden"}).tables["yield_curve"]
    assert curve.reset_index().to_numpy().tolist() == [[7, 1, 0.03], [8, 2, 0.04]]


def test_real_downloads_agree_with_the_us_study(folder: StudyFolder, shared: Path) -> None:
    files = shared / "publisher-files"
    series = {
        "unemployment": {"file": files / "UNRATE.csv", "percent": "all"},
        "gdp": {"file": files / "A939RX0Q048SBEA.csv"},
        "bci": {"file": files / "OECD_BCI.csv", "country": "USA"},
        "cpi": {"file": files / "ons_cpi_annual_series.csv", "frequency": "quarterly"},
    }
    block = "Value Weighted Returns -- Monthly"
    curve = files / "EIOPA_RFR_20221231_Term_Structures.xlsx"
    settings = {
        "indicators": {"series": series},
        "returns": {"file": files / "10_Industry_Portfolios.CSV", "block": block, "percent": "all"},
        "yield_curve": {"file": curve, "sheet": "RFR_spot_no_VA", "country": "Euro"},
    }
    read = load_study(folder.write(), {"tables": settings}).tables
    prepared = load_study(shared / "studies" / "us-disability").tables
    for table, count in (("indicators", 3), ("returns", 10)):
        ours, theirs = (
            read[table].set_index("date").rename(columns=str.lower),
            prepared[table].set_index("date"),
        )
        names = ours.columns.intersection(theirs.columns)
        assert len(names) == count
        for name in names:
            both = pd.concat([ours[name], theirs[name]], axis="columns", sort=True).dropna().to_numpy()
            assert len(both) > 200
            np.testing.assert_allclose(both[:, 0], both[:, 1], rtol=1e-12, err_msg=name)
    assert by_month(read["indicators"])["cpi"]["1990-01"] == 5.8
    assert read["yield_curve"].iloc[[0, -1]].to_numpy().tolist() == [[1, 0.03176], [150, 0.03284]]

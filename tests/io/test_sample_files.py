"""A small made-up file of each kind, with the count, the sum and the dates of one series."""

import json
from contextlib import nullcontext
from pathlib import Path

import pytest

import tslab as ts

FOLDER = Path(__file__).parent / "files"
CASES = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_sample_file(case):
    code, column = case.get("missing"), case["column"]
    with pytest.warns(ts.TslabWarning, match=f"missing={code}") if code else nullcontext():
        x = ts.read_series(FOLDER / case["file"], **case["options"])
    if x.ndim > 1:
        x = x[column] if isinstance(column, str) else x.iloc[:, column]
    x = x.dropna()
    assert (len(x), x.sum()) == (case["count"], pytest.approx(case["sum"]))
    for time, expected in zip(x.index[[0, -1]], ("first_time", "last_time"), strict=True):
        assert str(time).replace(" ", "T").startswith(case[expected] or "")


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("headers/metadata-with-a-date-row.csv", ["Short loans", "Medium loans", "Long loans"]),
        ("headers/units-under-the-header.csv", ["Price index", "Change on the year"]),
        ("long/long-with-code-columns.csv", ["Bread", "Tea, loose", "Candles"]),
        ("long/long-two-labels.csv", ["Upland, Oats", "Upland, Rye", "Coast, Oats", "Coast, Rye"]),
    ],
)
def test_series_are_named_by_their_header_or_labels(file, names):
    assert list(ts.read_series(FOLDER / file)) == names


def test_a_stacked_file_lists_its_tables():
    with pytest.raises(ts.DataError, match=r"table=1 .*Hourly pay.*table=2 .*Weekly hours"):
        ts.read_series(FOLDER / "stacked/stacked-year-by-month-tables.csv")
    path = FOLDER / "stacked/stacked-years-quarters-months.csv"
    with pytest.raises(ts.DataError, match=r"no table 4.*the years.*the quarters.*the months"):
        ts.read_series(path, table=4)

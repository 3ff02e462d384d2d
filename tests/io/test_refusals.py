"""What a file leaves open is refused with its row, and the option in the message settles it."""

import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

import tslab as ts
from tslab.io import files

nan = np.nan
YEARS = "year,x\n2001,{}\n2002,{}\n2003,{}\n"

# The file, the message, the option, and the values that follow.
DOUBTS = [
    (YEARS.format('"1,234"', 5, 6), "Row 2 .*'1,234'.*decimal=", {"decimal": "."}, [1234, 5, 6]),
    (YEARS.format(5, '"1,234"', 6), "Row 3 .*decimal=", {"decimal": ","}, [5, 1.234, 6]),
    ("year;x\n2001;1.234\n2002;2.500\n", "Row 2 .*'1.234'", {"decimal": ","}, [1234, 2500]),
    (YEARS.format(987, 1.012, 995), "Row 3 .*'1.012'", {"decimal": ","}, [987, 1012, 995]),
    (YEARS.format(1, "closed", 3), "Row 3 .*missing='closed'", {"missing": "Closed"}, [1, nan, 3]),
    (YEARS.format("about 1", 2, 3), "Row 2 .*'about 1'", {"skip": 2}, [2, 3]),
    (YEARS.format(1, 2, "inf"), "Row 4 .*'inf'", {"missing": ["inf", 2]}, [1, nan, nan]),
    ("x\nabout 1\n2\n3\n", "Row 2 .*'about 1'", {"skip": 2}, [2, 3]),
    ("x\n1\ntwo\n3\n", "Row 3 .*'two'", {"missing": "two"}, [1, nan, 3]),
    ("year,x\n2001,1\n2002,2\n2001,4\n", "Rows 2 and 4 .*repeated=", {"repeated": "sum"}, [5, 2]),
    ("time,x\n9.7,1\n13.2,2\n10.1,3\n", "date=False", {"date": False, "column": 2}, [1, 2, 3]),
    ("year,x\n2001,1\n2002,2\n2001,4\n", "2001", {"repeated": "last"}, [4, 2]),
    ("year,x\n2001,1\n2002,2\n20o3,4\n", "Row 4 has '20o3'.*skip=4", {"skip": 4}, [1, 2]),
    ("d,x\n2020-01-30,1\n2020-01-31,2\n2020-01-32,3\n", "Row 4 .*skip=4", {"skip": 4}, [1, 2]),
    ("d,x\n2020-01-30,1\n,2\n2020-01-31,3\n", "Row 3 has no date", {"skip": 3}, [1, 3]),
    ("d,x\n2020-01-30,1\n2020-01-31,2\n,3\n", "Row 4 has no date", {"skip": 4}, [1, 2]),
    ("d,x\n2020 Q3,1\n2020 Q4,2\n2020,3\n2021 Q1,4\n", "Row 4", {"skip": 4}, [1, 2, 4]),
    (
        "d,x\n2020-01-01,1\n2020-01-04,2\n2020-01-07,3\n2020-01-12,4\n",
        "row 5 has 2020-01-12.*regular=False",
        {"regular": False},
        [1, 2, 3, 4],
    ),
    ("Month,x\nJan,1\nFeb,2\n", "Row 2 .*part of a date", {"date": False}, [1, 2]),
    ("x\n1,5\n2,25\n", "Row 2 .*one number or two", {"sep": ";"}, [1.5, 2.25]),
    ("x\n1,5\n2,25\n", "sep=", {"decimal": ","}, [1.5, 2.25]),
    ("date,x\n2020 d1,5\n2020 d2,7\n", "date_format=", {"date_format": "%Y d%j"}, [5, 7]),
]


@pytest.mark.parametrize(("content", "message", "option", "values"), DOUBTS)
def test_the_option_in_the_message_settles_it(read, content, message, option, values):
    with pytest.raises(ts.DataError, match=message):
        read(content)
    np.testing.assert_array_equal(read(content, **option), values)


def test_day_or_month_first(read):
    content = "date,x\n01/01/2020,1\n01/02/2020,2\n01/03/2020,3\n"
    with pytest.raises(ts.DataError, match=r"Row 3 .*dayfirst=True if that is 2020-02-01"):
        read(content)
    assert read(content, dayfirst=True).index[-1] == pd.Timestamp("2020-03-01")
    assert read(content, dayfirst=False).index[-1] == pd.Timestamp("2020-01-03")
    with pytest.raises(ts.DataError, match="Row 5 has '31/03/2020'"):
        read(content + "31/03/2020,4\n", dayfirst=False)


@pytest.mark.parametrize(("form", "first"), [("%d/%m/%Y", "day"), ("%m/%d/%Y", "month")])
def test_even_spacing_settles_the_order_aloud(read, form, first):
    air = ts.datasets.load("airline")
    with pytest.warns(ts.TslabWarning, match=f"with the {first} first"):
        assert list(read(air.to_csv(date_format=form)).index) == list(air.index)


@pytest.mark.parametrize("form", ["%d.%m.%Y", "%m/%d/%Y"])
def test_a_missing_month_does_not_unsettle_it(read, form):
    air = ts.datasets.load("airline")
    holed = air.drop(air.index[5])
    with pytest.warns(ts.TslabWarning, match="first, since.*no row for 1 time.*1949-06-01"):
        assert list(read(holed.to_csv(date_format=form)).index) == list(air.index)
    with pytest.raises(ts.DataError, match="dayfirst"):  # within a year they may as well be days
        read(holed[:11].to_csv(date_format=form))


@pytest.mark.parametrize(
    ("cells", "code", "values"),
    [
        ((345, 999, 12), 999, [345, nan, 12]),
        ((-13.45, -99.99, 1), "-99.99", [-13.45, nan, 1]),
        ((-345.5, "-999.00", 1), -999, [-345.5, nan, 1]),
        (('"-3,5"', '"-999,0"', -999), -999.0, [-3.5, nan, nan]),
    ],
)
def test_a_code_for_missing_matches_its_value_and_no_other(read, cells, code, values):
    np.testing.assert_array_equal(read(YEARS.format(*cells), missing=code), values)


def test_a_likely_code_for_missing_is_pointed_out(read):
    with pytest.warns(ts.TslabWarning, match="-999 in row 3.*missing=-999"):
        assert read(YEARS.format(4, -999, 6)).tolist() == [4, -999, 6]
    assert read(YEARS.format(-80, -99, 6)).attrs["notes"] == ()


def test_other_numbers_give_the_decimal_mark_away(read):
    assert read(YEARS.format('"1,234"', 5.5, 6)).tolist() == [1234, 5.5, 6]
    assert read(YEARS.format('"1,234"', '"0,500"', 6)).tolist() == [1.234, 0.5, 6]
    assert read(YEARS.format(1.234, 2.345, 6)).tolist() == [1.234, 2.345, 6]
    assert read("year;a;b\n2001;1.234;0,5\n2002;2.000;3\n", column="a").tolist() == [1234, 2000]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (" \n,,\n", "empty"),
        ("date,x\n", "no numbers"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text nor|not text"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
        (YEARS.format(1, '"2', 3), "Row 3 opens a quotation mark"),
        (YEARS.format(900, "1,234", 950), "Row 3 has '234' beyond the last column"),
        (YEARS.format("1,100", "1,234", "1,950"), "Row 2 has '100' beyond the last column"),
        (YEARS.format("$1", "€2", "$3"), "Row 3 .*one unit"),
        (YEARS.format("10%", 0.12, "11%"), "Row 3 .*one unit"),
        (YEARS.format(1.5, '"2,5"', 3), "Row 3 .*decimal mark"),
        (YEARS.format(1, "1e999", 3), "Row 3 .*too large"),
        ("1 5 6\n2 7\n3 8 9\n", "Row 2 .*Write NA"),
        ("year,x\n2001,1\n2002,2\n2003,4\n2993,5\n", "row 5 has 2993"),
    ],
)
def test_a_broken_file(read, content, message):
    with pytest.raises(ts.DataError, match=message):
        read(content)


@pytest.mark.parametrize(
    "option",
    [
        *({"decimal": "comma"}, {"repeated": "add"}, {"dayfirst": "yes"}, {"sep": "ab"}),
        *({"encoding": "klingon"}, {"skip": 0}, {"sheet": "a"}, {"regular": 0}),
        {"date_format": "%Q"},
    ],
)
def test_a_bad_option_is_named(read, option):
    with pytest.raises(ts.ModelError, match=next(iter(option))):
        read(YEARS.format(1, 2, 3), **option)


def test_columns_that_cannot_be_told(read):
    with pytest.raises(ts.DataError, match=r"no column 'y'\. The columns are 'year' and 'x'"):
        read(YEARS.format(1, 2, 3), column="y")
    twins = "year,x,x\n2001,1,2\n2002,3,4\n"
    with pytest.raises(ts.DataError, match="column=2"):
        read(twins, column="x")
    assert read(twins, column=3).tolist() == [2, 4]
    assert read(YEARS.format(1, 2, 3), column="year", date=False).tolist() == [2001, 2002, 2003]


def test_an_empty_row_among_undated_values_warns(read):
    with pytest.warns(ts.TslabWarning, match="Empty rows were left out: 3"):
        assert read("x\n1\n\n2\n").tolist() == [1, 2]


def test_no_file(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(ts.DataError, match="Cannot read"):
            ts.read_series(path)
    with pytest.raises(ts.ModelError, match="path must be"):
        ts.read_series([1, 2, 3])


def test_limits(read, monkeypatch):
    with pytest.raises(ts.DataError, match="limit of 50,000,000 cells"):
        read("1,2\n" * 10_000 + "," * 10_000)
    monkeypatch.setattr(files, "MAX_BYTES", 10)
    with pytest.raises(ts.DataError, match="limit of 10 bytes"):
        read(YEARS.format(1, 2, 3))


def test_a_stray_cell_in_the_far_corner_of_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["BA1000000"] = 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(ts.DataError, match="1,000,000 rows of up to 53 cells"):
        ts.read_series(tmp_path / "a.xlsx")


def test_a_name_stays_as_it_was(read):
    name = '=1+1 "<script>",\n$x_1$'
    assert (
        read(pd.Series([1.5, 2.5], [2001, 2002], name=name).to_csv(index_label="year")).name == name
    )


def test_without_calamine_text_is_read_and_a_workbook_is_told_the_way_out(
    read, tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert list(read(YEARS.format(1, 2, 3))) == [1, 2, 3]
    openpyxl.Workbook().save(tmp_path / "book.xlsx")
    with pytest.raises(ts.DataError, match=r"needs the package python-calamine.*as CSV"):
        ts.read_series(tmp_path / "book.xlsx")

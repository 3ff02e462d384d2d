"""A file as people really save it gives the same series as a clean one."""

import datetime
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import tslab as ts

MONTHS = pd.date_range("2019-10-01", periods=6, freq="MS")
VALUES = [1234.5, 990.25, -1300.0, 0.5, 12345678.0, 7.0]
ISO = [str(month.date()) for month in MONTHS]


def table(dates=ISO, values=VALUES, sep=",", header=("date", "café")):
    rows = [header, *zip(dates, values, strict=True)]
    return "".join(sep.join(map(str, row)) + "\n" for row in rows)


CLEAN = table()


def check(x, index=MONTHS, values=VALUES):
    assert list(x.index) == list(index)
    np.testing.assert_array_equal(x.to_numpy(), np.array(values, dtype=float), strict=True)


def test_a_clean_file(read):
    x = read(CLEAN)
    check(x)
    assert (x.name, x.index.name, x.index.freqstr, x.attrs["notes"]) == ("café", "date", "MS", ())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_unicode_and_line_ends(read, encoding, end):
    x = read(CLEAN.replace("\n", end).encode(encoding))
    check(x)
    assert (x.name, x.index.name) == ("café", "date")


@pytest.mark.parametrize(
    ("name", "page"),
    [("Umsätze in €", "cp1252"), ("Продажи за месяц", "cp1251"), ("Sprzedaż ogółem", "cp1250")],
)
def test_a_code_page_is_reported(read, name, page):
    content = table(header=("date", name)).encode(page)
    with pytest.warns(ts.TslabWarning, match=page):
        x = read(content)
    check(x)
    assert x.name == name == read(content, encoding=page).name


def european(value, form=",.2f", thousands="."):
    return format(value, form).translate(str.maketrans({",": thousands, ".": ","}))


SAME = {
    "tabs": table(sep="\t"),
    "bars": table(sep="|"),
    "spaces": table(sep="    "),
    "stray spaces": table(sep=" ,  ").replace("\n", " \n "),
    "Excel's separator line": "sep=;\n" + table(sep=";"),
    "decimal commas": table(values=[european(v, ".2f") for v in VALUES], sep=";"),
    "thousands points": table(values=map(european, VALUES), sep=";"),
    "thousands spaces": table(values=[european(v, thousands="\xa0") for v in VALUES], sep=";"),
    "thousands apostrophes": table(values=[f"{v:,}".replace(",", "'") for v in VALUES]),
    "dollars": table(values=[f'"${v:,}"' for v in VALUES]),
    "euros": table(values=[european(v) + " €" for v in VALUES], sep=";"),
    "percent": table(values=[f"{v}%" for v in VALUES]),
    "accounts": table(values=[f"£{v}" if v > 0 else f"(£{-v})" for v in VALUES]),
    "typeset minus": table(values=[str(v).replace("-", "−") for v in VALUES]),
    "exponents": table(values=[f"{v:.9E}" for v in VALUES]),
    "titles": 'Sales, by month\nThe 12" range\n\nExported,2020-04-03\nRows,6\n' + CLEAN,
    "a title like a date": "March 2020\n" + CLEAN,
    "units": CLEAN.replace("café\n", "café\n(day),(kg)\n"),
    "groups": "When,What\n" + CLEAN,
    "notes": CLEAN + "\nSource: the shop, Leeds\n1) provisional,\n,,\n",
    "empty rows and columns": "".join(
        f",{line.replace(',', ',,')},\n,,,,\n" for line in CLEAN.split()
    ),
    "newest first": table(ISO[::-1], VALUES[::-1]),
    "shuffled": table(ISO[3:] + ISO[:3], VALUES[3:] + VALUES[:3]),
    "dates last": table(VALUES, ISO, header=("café", "date")),
    "a column of text": table(values=[f"{v},North" for v in VALUES], header=("date", "café,where")),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_series_saved_another_way(read, name):
    x = read(SAME[name])
    check(x)
    assert x.name == "café"


def test_the_notes_say_what_was_left_out(read):
    assert read("Shop 7\n" + SAME["newest first"] + "\nAll rights reserved\n").attrs["notes"] == (
        "Left out above the data: row 1 ('Shop 7').",
        "Left out below the data: row 10 ('All rights reserved').",
        "The newest row came first, so the order was reversed.",
    )


def test_rows_above_that_look_like_data_are_left_out_aloud(read):
    with pytest.warns(ts.TslabWarning, match=r"above the data.*2001 5 tbc"):
        read("year,a,b\n2001,5,tbc\nRevised series\n2002,6,1\n2003,7,2\n2004,5,2\n")


def test_a_row_of_totals_is_left_out_aloud(read):
    with pytest.warns(ts.TslabWarning, match=r"row 8 \('Total 123"):
        check(read(CLEAN + "Total,12346610.25\n"))


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m", "%Y/%m/%d", "%b %Y", "%B %Y", "%Y %b", "%YM%m", "%Y-m%m", "%m/%Y", "%m.%Y"),
        *("%Y%m", "%Y%m%d", "%d %b %Y", '"%B %d, %Y"', "%d-%b-%Y", "%Y-%m-%d 00:00:00"),
    ],
)
@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_ways_to_write_a_month(read, form, case):
    check(read(table([case(month.strftime(form)) for month in MONTHS])))


def test_months_in_german(read):
    names = ["Okt. 2019", "Nov. 2019", "Dez. 2019", "Januar 2020", "Februar 2020", "März 2020"]
    check(read(table(names)))


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y-%m-%d"])
def test_month_ends(read, form):
    ends = MONTHS + pd.offsets.MonthEnd()
    x = read(table(ends.strftime(form)))
    check(x, ends)
    assert ts.forecast(x, ts.AR([0.5]), 1).mean.index[0] == pd.Timestamp("2020-04-30")


@pytest.mark.parametrize("form", ["{y} Q{q}", "{y}q{q}", "{y}-Q{q}", "Q{q} {y}", "{q}Q{y}"])
def test_quarters(read, form):
    quarters = pd.date_range("2019-07-01", periods=6, freq="QS")
    check(read(table([form.format(y=t.year, q=t.quarter) for t in quarters])), quarters)


def test_weeks_and_hours(read):
    weeks = pd.date_range("2020-12-14", periods=6, freq="W-MON")
    check(read(table(weeks.strftime("%G-W%V"))), weeks)
    hours = pd.date_range("2020-01-30 21:00", periods=6, freq="h")
    check(read(table(hours.strftime("%m/%d/%Y %I:%M %p"))), hours)
    check(read(table(hours.strftime("%d/%m/%Y %H:%M").str.removesuffix(" 00:00"))), hours)
    check(read(table(hours.strftime("%d.%m.%Y,%H:%M"), header=("date,time", "x"))), hours)


def test_times_across_a_clock_change(read):
    hours = pd.date_range("2020-10-25", periods=6, freq="h", tz="Europe/Berlin")
    check(read(table([hour.isoformat() for hour in hours])), hours)
    days = pd.date_range("2020-10-22", periods=6, freq="D", tz="Europe/Berlin")
    check(read(table(days)), days.tz_localize(None))


@pytest.mark.parametrize("first", [1949, 1997, 2020])
def test_two_digit_years_run_on(read, first):
    years = pd.date_range(str(first), periods=6, freq="YS")
    with pytest.warns(ts.TslabWarning, match=f"read as {first} to {first + 5}"):
        check(read(table(years.strftime("%b-%y"))), years)


def test_a_spreadsheets_day_numbers(read):
    with pytest.warns(ts.TslabWarning, match="43739 was read as 2019-10-01"):
        check(read(table((MONTHS - pd.Timestamp("1899-12-30")).days)))


@pytest.mark.parametrize("header", [("YEAR", "x"), ("", "x"), ("when", "x")])
def test_bare_years_are_integers(read, header):
    x = read(table(range(1990, 1996), header=header))
    check(x, range(1990, 1996))
    assert ts.forecast(x, ts.AR([0.5]), 1).mean.index[0] == 1996


@pytest.mark.parametrize(
    ("form", "header"),
    [
        ("%Y,%m", "Year,Month"),
        ("%B,%Y", "MONTH,YEAR"),
        ("%Y,%b", "Jahr,Zeitraum"),
        ("%Y,M%m", "Year,Period"),
        ("%d,%m,%Y", "day,month,year"),
    ],
)
def test_dates_in_several_columns(read, form, header):
    check(read(table(MONTHS.strftime(form), header=(header, "x"))))


def test_a_year_that_is_printed_once(read):
    x = read("Year,Quarter,x\n2019,3,1\n,4,2\n2020,1,3\n,2,4\n")
    check(x, pd.date_range("2019-07-01", periods=4, freq="QS"), [1, 2, 3, 4])


@pytest.mark.parametrize("sep", [",", "\t", "  "])
@pytest.mark.parametrize("heads", ["%b", "%B", "%m"])
def test_a_year_by_month_table(read, sep, heads):
    air = ts.datasets.load("airline").iloc[:-5]
    lines = [["Passengers"], ["Year", *air.index[:12].strftime(heads)]]
    lines += [[year, *values.astype(int)] for year, values in air.groupby(air.index.year)]
    x = read("".join(sep.join(map(str, line)) + "\n" for line in lines))
    check(x, air.index, air)
    assert x.name is None


def test_other_tables_with_time_across(read):
    quarters = pd.date_range("2018-04-01", periods=9, freq="QS")
    x = read("Year,Q1,Q2,Q3,Q4,Annual\n2020,8,9,..,..,..\n2019,4,5,6,7,22\n2018,,1,2,3,6\n")
    check(x, quarters, range(1, 10))
    assert "Left out of it: 'Annual'." in x.attrs["notes"]
    check(read(",2018,2019,2020\nQ1,,4,8\nQ2,1,5,9\nQ3,2,6,\nQ4,3,7,\n"), quarters, range(1, 10))
    wide = "Country,Code,2018,2019,2020\nChad,TD,1,2,4\nPeru,PE,5,6,8\n"
    assert list(read(wide)) == ["Chad", "Peru"]
    check(read(wide, column="peru"), [2018, 2019, 2020], [5, 6, 8])


def test_numbers_with_no_header(read):
    check(read("0.5    0.091\n1.     0.595\n1.5    0.572\n"), [0.5, 1, 1.5], [0.091, 0.595, 0.572])
    x = read("\n".join(map(str, VALUES)))
    check(x, range(6))
    assert x.name is None
    both = read(" 3 1.5\n 9 2.5\n 4 0.5\n 4 7\n")
    assert both.to_dict("list") == {"column 1": [3, 9, 4, 4], "column 2": [1.5, 2.5, 0.5, 7]}
    air = ts.datasets.load("airline")
    check(read("".join(f"{t.year} {t.month} {v}\n" for t, v in air.items())), air.index, air)


def test_a_series_in_one_row(read):
    check(read(",".join(map(str, VALUES))), range(6))
    check(read(",".join(ISO) + "\n" + ",".join(map(str, VALUES))))


def test_years_under_other_names(read):
    check(read("Year,x\n2009/10,1\n2010/11,2\n2011/12,5\n"), [2009, 2010, 2011], [1, 2, 5])
    check(read("x,Tax year\n5,2001\n9,2002\n7,2003\n"), [2001, 2002, 2003], [5, 9, 7])
    check(read(table(MONTHS.strftime("%b %Y"), sep=" ", header=("Date", "x"))))
    check(read(table(MONTHS.strftime("%Y%m"), header=("when", "x"))))


@pytest.mark.parametrize("first", [[100, 110, 121, 132, 143], [1500, 1501, 1499, 1502, 1500]])
def test_a_smooth_series_is_not_taken_for_the_time(read, first):
    frame = pd.DataFrame({"a": first, "b": [3, 1, 7, 2, 9]}, dtype=float)
    assert read(frame.to_csv(index=False)).equals(frame)


def test_what_pandas_and_r_write(read):
    check(read(pd.Series(VALUES, MONTHS).to_csv()))
    check(read(pd.Series(VALUES).to_csv()), range(6))
    check(read(pd.Series([1, np.nan, 3], name="x").to_csv(index=False)), range(3), [1, np.nan, 3])
    check(read(pd.DataFrame({"date": MONTHS, "x": VALUES}).to_csv()))
    check(read('"x"\n"1" 5\n"2" 9\n"3" 4\n'), [1, 2, 3], [5, 9, 4])


def test_several_columns_make_a_frame(read):
    deaths = ts.datasets.load("lung_deaths")
    content = deaths.to_csv()
    assert read(content).to_dict() == deaths.to_dict()
    check(read(content, column=" MALE "), deaths.index, deaths["male"])
    assert list(read(content, column=["female", 2])) == ["female", "total"]


@pytest.mark.parametrize("gap", ["", "NA", "n/a", ".", "..", "#N/A", " NaN "])
def test_missing_values(read, gap):
    x = read(table(values=[gap, 2, gap, 4, 5, gap]))
    check(x, values=[np.nan, 2, np.nan, 4, 5, np.nan])
    assert x.attrs["notes"] == ("Column 'café' has 3 missing values, from row 2.",)


@pytest.mark.parametrize("freq", ["MS", "ME", "QS", "QE", "YS", "W-SUN", "D", "h", "15min"])
def test_a_missing_row_becomes_a_reported_gap(read, freq):
    full = pd.Series(np.arange(20.0) ** 2, pd.date_range("2019-01-01", periods=20, freq=freq))
    with pytest.warns(ts.TslabWarning, match=f"no row for 3 times.*{full.index[4].date()}"):
        x = read(full.drop(full.index[[4, 9, 10]]).rename("x").to_csv())
    check(x, full.index, full.mask(full.isin([16, 81, 100])))


def test_a_missing_year(read):
    with pytest.warns(ts.TslabWarning, match="1992"):
        check(read("year,x\n1990,1\n1991,2\n1993,4\n"), range(1990, 1994), [1, 2, np.nan, 4])


def test_weekends_and_holidays_are_not_gaps(read):
    days = pd.bdate_range("2020-12-07", "2021-01-15").drop(["2020-12-25", "2021-01-01"])
    x = read(table(days.date, range(len(days))))
    check(x, days, range(len(days)))
    assert "with 2 weekdays off" in x.attrs["notes"][0]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    rows = [[None, t.to_pydatetime(), v] for t, v in zip(MONTHS, VALUES, strict=True)]
    data = [[], ["Sales"], [], [None, "Date", "x"], *rows, [], ["Source: the shop"]]
    cover = [["About this file"], ["Made", datetime.date(2020, 4, 1)], ["Version", 2]]
    check(ts.read_series(workbook(tmp_path / "a.XLSX", about=cover, data=data)))
    two = workbook(tmp_path / "b.csv", old=[["x"], [1], [2], [4]], New=data)
    with pytest.raises(ts.DataError, match=r"'old' and 'New' all hold numbers.*sheet='old'"):
        ts.read_series(two)
    check(ts.read_series(two, sheet="new"))
    with pytest.raises(ts.DataError, match="no sheet 'neu'"):
        ts.read_series(two, sheet="neu")


def test_a_stored_number_ignores_the_decimal_mark_of_text_cells(tmp_path):
    path = workbook(tmp_path / "a.xlsx", data=[["x"], [1.234], ["2,5"], ["1.234,5"], [7]])
    check(ts.read_series(path), range(4), [1.234, 2.5, 1234.5, 7])
    path = workbook(tmp_path / "b.xlsx", data=[[], ["x"], [1], ["one"], [7]])
    with pytest.raises(ts.DataError, match="Row 4 of column 'x' has 'one'"):
        ts.read_series(path)


@given(
    st.lists(st.floats(-1e12, 1e12), min_size=3, max_size=20),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", ".")]),
)
def test_every_digit_survives(tmp_path_factory, values, marks):
    path, (sep, decimal) = tmp_path_factory.getbasetemp() / "digits.csv", marks
    x = pd.Series(values, pd.date_range("2001", periods=len(values), freq="QS"), name="x")
    x.to_csv(path, sep=sep, decimal=decimal)
    check(ts.read_series(path, decimal=decimal), x.index, values)


CELLS = ["", "1", "2", "2020", "2021", "1,5", "1.234", "NA", "x", "Jan", "Q2", "date", "year", '"']
CELLS += ["2020-01-31", "2020-02-29", "01/02/03", "9999-12-31", "12:30", "1e999", "month", "Total"]


@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6), st.sampled_from(",; "))
def test_any_jumble_is_read_or_refused_in_words(tmp_path_factory, rows, sep):
    path = tmp_path_factory.getbasetemp() / "jumble.csv"
    path.write_text("\n".join(map(sep.join, rows)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ts.TslabWarning)
        try:
            x = ts.read_series(path)
        except ts.DataError as error:
            assert "\n" not in str(error)
        else:
            assert (
                x.index.is_monotonic_increasing and x.index.is_unique and x.notna().any(axis=None)
            )


@pytest.mark.parametrize(
    ("head", "times", "first", "freq"),
    [
        ("time", ["2019.3", "2019.4", "2020.1", "2020.2"], "2019-07-01", "QS"),
        ("time", ["2019.09", "2019.1", "2019.11", "2019.12"], "2019-09-01", "MS"),
        (
            "date,hour",
            ["2020-01-31,23", "2020-01-31,24"] + [f"2020-02-01,{h}" for h in "12"],
            "2020-01-31 23:00",
            "h",
        ),
        ("time", [f"2020-01-31 0{h}:00:00 UTC" for h in range(4)], "2020-01-31 00:00Z", "h"),
    ],
)
def test_times_as_other_programs_export_them(read, head, times, first, freq):
    x = read(f"{head},x\n" + "".join(f"{time},7\n" for time in times))
    assert list(x.index) == list(pd.date_range(first, periods=4, freq=freq))


@pytest.mark.parametrize("per_second", [1, 1000])
def test_unix_times(read, per_second):
    rows = (f"{(1_577_836_800 + 3600 * i) * per_second},7\n" for i in range(3))
    with pytest.warns(ts.TslabWarning, match="since 1970"):
        x = read("timestamp,x\n" + "".join(rows))
    assert list(x.index) == list(pd.date_range("2020-01-01", periods=3, freq="h"))


def test_two_files_joined_with_their_headers(read):
    x = read("year,x\n2001,5\n2002,6\nyear,x\n2003,7\n")
    assert x.to_dict() == {2001: 5, 2002: 6, 2003: 7}
    assert x.attrs["notes"] == ("Left out the header where it is repeated: row 4.",)


def test_the_row_that_is_out_of_order_is_named_in_a_falling_file(read):
    x = read("year,x\n" + "".join(f"{year},7\n" for year in (2006, 2005, 2003, 2004, 2002, 2001)))
    assert x.attrs["notes"] == ("The rows were sorted by time: row 5 was out of order.",)

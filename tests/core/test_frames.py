"""Dates are kept and checked, whatever holds them and however they are written."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import tslab as ts

LINE = np.arange(60) + 0.1 * np.random.default_rng(0).normal(size=60)
MONTHS = pd.date_range("2020-01-01", periods=61, freq="MS")
ENDS = MONTHS + pd.offsets.MonthEnd()
DAYS = pd.date_range("2020-01-01", periods=61)
QUARTERS = pd.date_range("2001-01-01", periods=61, freq="QS")
MONDAYS = pd.date_range("2020-06-01", periods=61, freq="W-MON")
HOURS = pd.date_range("2023-03-25", periods=61, freq="h", tz="Europe/Berlin")  # a clock change
YEARS = pd.RangeIndex(1960, 2021)

LABELS = {
    "31/01/2020": (ENDS, ENDS.strftime("%d/%m/%Y")),
    "01/31/2020": (ENDS, ENDS.strftime("%m/%d/%Y")),
    "01.02.2020, by month": (MONTHS, MONTHS.strftime("%d.%m.%Y")),
    "02/01/2020, by month": (MONTHS, MONTHS.strftime("%m/%d/%Y")),
    "Jan 2020": (MONTHS, MONTHS.strftime("%b %Y")),
    "Jan-20": (MONTHS, MONTHS.strftime("%b-%y")),
    "2020M01": (MONTHS, MONTHS.strftime("%YM%m")),
    "2020/01/01": (DAYS, DAYS.strftime("%Y/%m/%d")),
    "January 1, 2020": (DAYS, DAYS.strftime("%B %d, %Y")),
    "2001Q1": (QUARTERS, QUARTERS.to_period().astype(str)),
    "2020-W23": (MONDAYS, MONDAYS.strftime("%G-W%V")),
    "an offset from UTC": (HOURS, pd.Index([hour.isoformat() for hour in HOURS])),
    "dates": (DAYS, pd.Index(DAYS.date)),
    "categories": (MONTHS, pd.CategoricalIndex(MONTHS)),
    "Arrow": (DAYS, DAYS.astype("timestamp[us][pyarrow]")),
    "202001": (MONTHS, 100 * MONTHS.year + MONTHS.month),
    "'202001'": (MONTHS, MONTHS.strftime("%Y%m")),
    "20200101": (DAYS, DAYS.strftime("%Y%m%d").astype(int)),
    "20011": (QUARTERS, 10 * QUARTERS.year + QUARTERS.quarter),
    "202023": (MONDAYS, MONDAYS.strftime("%G%V").astype(int)),
    "'1960'": (YEARS, YEARS.astype(str)),
    "1960/61": (YEARS, pd.Index([f"{year}/{(year + 1) % 100:02}" for year in YEARS])),
    "(2020, 1)": (MONTHS, pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month])),
    "(shop, date)": (DAYS, pd.MultiIndex.from_product([["north"], DAYS])),
}


def following(x):
    return ts.fit_arima(x, (0, 1, 0), mean=True).forecast(1).to_frame()


@pytest.mark.parametrize("name", LABELS)
def test_dates_in_any_writing_are_kept_and_checked(name):
    times, labels = LABELS[name]
    x = pd.Series(LINE, labels[:60])
    assert following(x).index[0] == times[60]
    fit = ts.fit_arima(x.iloc[:40], (0, 1, 0))
    assert fit.residuals.index.equals(labels[:40])
    assert fit.update(x.iloc[40:]).forecast(1).mean.index[0] == times[60]
    with pytest.raises(ts.DataError, match="reversed"):
        following(x.iloc[::-1])
    with pytest.raises(ts.DataError, match="not evenly spaced"):
        following(x.iloc[np.arange(60) != 30])


TABLES = {
    "pandas": lambda frame: frame,
    "polars": pl.from_pandas,
    "polars, with dates": lambda frame: pl.from_pandas(frame).cast({"when": pl.Date}),
    "polars, with text": lambda frame: pl.from_pandas(frame.astype({"when": str})),
    "polars, lazy": lambda frame: pl.from_pandas(frame).lazy(),
    "pyarrow": pa.table,
    "Dataset": lambda frame: frame.set_index("when").to_xarray(),
    "DataArray": lambda frame: frame.set_index("when").to_xarray()["sales"],
    "DataArray, time last": lambda frame: frame.set_index("when").to_xarray().to_dataarray(),
    "records": lambda frame: frame.to_records(index=False),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_date_column_is_the_time(name):
    frame = pd.DataFrame({"sales": LINE, "when": MONTHS[:60]})
    wanted = following(frame.set_index("when")["sales"])
    found = following(TABLES[name](frame))
    assert_allclose(found, wanted)
    assert found.index[0] == MONTHS[60]
    assert ts.decompose(TABLES[name](frame)).period == 12
    fit = ts.fit_arima(TABLES[name](frame.iloc[:57]), (0, 1, 0), mean=True)
    assert fit.update(TABLES[name](frame.iloc[57:])).forecast(1).mean.index[0] == MONTHS[60]
    with pytest.raises(ts.DataError, match="reversed"):
        following(TABLES[name](frame.iloc[::-1]))


def test_a_time_zone_and_a_column_of_years_are_kept():
    zoned = pl.from_pandas(pd.DataFrame({"at": HOURS[:60], "load": LINE}))
    assert str(following(zoned).index[0]) == str(HOURS[60])
    assert following(pl.DataFrame({"Year": YEARS[:60], "flow": LINE})).index[0] == 2020
    parts = pl.DataFrame({"year": MONTHS.year[:60], "month": MONTHS.month[:60], "flow": LINE})
    assert following(parts).index[0] == MONTHS[60]


def test_without_dates_an_array_comes_out():
    for x in (pl.Series("x", LINE), pa.chunked_array([LINE]), xr.DataArray(LINE)):
        found = ts.difference(x)
        assert isinstance(found, np.ndarray)
        assert_allclose(found, np.diff(LINE))
    assert np.isnan(ts.difference(pl.Series([1, None, 3, 4]))[:2]).all()


def test_what_is_no_series_is_named():
    two = pl.DataFrame({"start": list(MONTHS[:60].date), "end": list(ENDS[:60].date), "x": LINE})
    for x, cause in [
        (two, "'end' of x holds dates"),
        (two.select("start"), "'start' of x holds dates"),
        (xr.DataArray(np.ones((5, 2, 2)), dims=["time", "lat", "lon"]), "dimensions"),
        (pd.Series(LINE, [*MONTHS[:59].strftime("%b %Y"), "Total"]), "'Total' at position 59"),
        (pd.Series(LINE, pd.MultiIndex.from_product([["a", "b"], DAYS[:30]])), "repeated time"),
    ]:
        with pytest.raises(ts.DataError, match=cause):
            following(x)


def test_dates_that_can_be_read_two_ways_are_not_guessed():
    x = pd.Series(LINE[:12], MONTHS[:12].strftime("%d/%m/%Y"))
    with pytest.warns(ts.TslabWarning, match="day or the month first"):
        assert following(x).index[0] == 12

"""forecast_many, against each series forecast alone."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tslab as ts

DEATHS = ts.datasets.load("lung_deaths")


def test_the_long_table_holds_each_series_own_forecast():
    table = ts.forecast_many(DEATHS, 3, level=0.8)
    assert list(table) == ["series", "time", "mean", "lower", "upper"]
    assert list(table["series"]) == list(DEATHS.columns.repeat(3))
    alone = ts.auto_forecast(DEATHS["male"]).forecast(3).to_frame(0.8)
    assert list(table["time"][3:6]) == list(alone.index)
    assert_allclose(table.iloc[3:6, 2:], alone.drop(columns="median"))


def test_series_may_begin_late_and_differ_in_kind():
    late = DEATHS.assign(male=DEATHS["male"]["1977":])
    table = ts.forecast_many(late, 1, method=lambda x: ts.fit_threshold(x, delay=1))
    assert table["time"].nunique() == 1 and len(table) == 3
    mixed = {("a", 1): [1, 2, 4], "b": DEATHS["male"]}
    table = ts.forecast_many(mixed, 1, method=ts.ARIMA(d=1))
    assert table.iloc[:, :3].to_numpy().tolist() == [
        [("a", 1), 3, 4],
        ["b", pd.Timestamp("1980"), 1341],
    ]


def test_bad_series_are_reported_and_the_rest_carry_on():
    table = DEATHS.assign(empty=np.nan, text="a", huge=np.inf)
    with pytest.warns(ts.TslabWarning, match="3 of 6 series failed.*'empty', 'text', 'huge'"):
        found = ts.forecast_many(table, 2, method=ts.fit_naive)
    assert list(found["series"].unique()) == list(DEATHS)
    assert "infinite" in found.attrs["failures"]["huge"]
    with pytest.raises(ts.DataError, match=r"For 'empty'.*no observations"):
        ts.forecast_many(table[["empty", "text"]], 2)


def test_what_is_not_many_series_is_refused():
    for series, cause in [
        (DEATHS["male"], "one series"),
        ({}, "empty"),
        (DEATHS[["male"] * 2], "distinct"),
    ]:
        with pytest.raises(ts.DataError, match=cause):
            ts.forecast_many(series, 2)

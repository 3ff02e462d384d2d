"""Forecasts continue the calendar of the series, and a broken calendar is reported."""

import numpy as np
import pandas as pd
import pytest

import tslab as ts


def bare(*args, **options):
    """Dates with no frequency set."""
    return pd.DatetimeIndex(list(pd.date_range(*args, **options)))


def series(index):
    return pd.Series(np.random.default_rng(0).normal(size=len(index)), index=index)


LONDON = "Europe/London"
TRADING = pd.bdate_range("2020-11-02", "2021-01-08").drop(
    pd.to_datetime(["2020-12-25", "2021-01-01"])
)


@pytest.mark.parametrize(
    ("index", "following", "season"),
    [
        (bare(end="2020-12-01", periods=30, freq="MS"), ["2021-01-01", "2021-02-01"], 12),
        (bare(end="2019-12-31", periods=30, freq="ME"), ["2020-01-31", "2020-02-29"], 12),
        (
            bare(end="2020-12-01", periods=30, freq="MS").shift(14, "D"),
            ["2021-01-15", "2021-02-15"],
            12,
        ),
        (bare(end="2020-12-31", periods=30, freq="QE"), ["2021-03-31", "2021-06-30"], 4),
        (bare(end="2020-01-01", periods=30, freq="YS"), ["2021-01-01", "2022-01-01"], None),
        (bare(end="2020-12-27", periods=30, freq="W"), ["2021-01-03", "2021-01-10"], 52),
        (TRADING, ["2021-01-11", "2021-01-12"], 5),
        (
            bare(end="2021-03-27", periods=30, tz=LONDON),
            ["2021-03-28 00:00+00:00", "2021-03-29 00:00+01:00"],
            7,
        ),
        (
            bare(end="2021-04-09", periods=30, tz=LONDON),
            ["2021-04-10 00:00+01:00", "2021-04-11 00:00+01:00"],
            7,
        ),
        (
            bare(end="2021-03-28", periods=30, freq="h", tz=LONDON),
            ["2021-03-28 02:00+01:00", "2021-03-28 03:00+01:00"],
            24,
        ),
        (
            pd.period_range(end="2020Q4", periods=30, freq="Q"),
            [pd.Period("2021Q1"), pd.Period("2021Q2")],
            4,
        ),
        (pd.Index(list(range(1971, 2001))), [2001, 2002], None),
        (pd.Index(range(1850, 2000, 5)), [2000, 2005], None),
        (
            pd.Index([f"2020-{month:02}" for month in range(1, 13)]),
            ["2021-01-01", "2021-02-01"],
            12,
        ),
    ],
)
def test_forecasts_start_one_period_on(index, following, season):
    x = series(index)
    fit = ts.fit_arima(x, (1, 0, 0))
    following = [pd.Timestamp(t) if isinstance(t, str) else t for t in following]
    assert list(fit.forecast(2).mean.index) == following
    assert list(fit.update(0.5).forecast(1).mean.index) == following[1:]
    assert list(fit.forecast(2).update(0.5).mean.index) == following[1:]
    if season is None:
        with pytest.raises(ts.ModelError, match="needs a period"):
            ts.difference(x, 0, D=1)
    elif season < len(x):
        assert len(ts.difference(x, 0, D=1)) == len(x) - season


MONTHS = bare("2018-01-01", periods=30, freq="MS")


@pytest.mark.parametrize(
    ("index", "cause"),
    [
        (MONTHS.insert(3, MONTHS[3]), "repeated time 2018-04-01"),
        (MONTHS[::-1], "reversed"),
        (MONTHS.delete(5), "between 2018-05-01 and 2018-07-01"),
        (MONTHS.to_period().delete(5), "between 2018-05 and 2018-07"),
        (MONTHS.insert(2, pd.NaT), "no time at position 2"),
        (pd.Index([*range(1900, 1920), *range(1921, 1930)]), "between 1919 and 1921"),
        (bare("2020-01-01", periods=40).delete(9), "between 2020-01-09 and 2020-01-11"),
        (TRADING.delete(range(10, 22)), "between 2020-11-13 and 2020-12-02"),
    ],
)
def test_a_broken_calendar_is_reported_at_fit_time(index, cause):
    with pytest.raises(ts.DataError, match=cause):
        ts.fit_arima(series(index), (1, 0, 0))


def test_companions_must_carry_the_same_dates():
    x, late = series(MONTHS), series(MONTHS.shift(1, "MS"))
    for call in (
        lambda: ts.fit_arima(x, (1, 0, 0), exog=late),
        lambda: ts.ccf(x, late, 2),
        lambda: ts.fit_arima(x, (1, 0, 0)).update(late.iloc[-3:]),
        lambda: ts.integrate(late, start=x),
    ):
        with pytest.raises(ts.DataError, match="is dated"):
            call()

"""Working weeks, opening hours, fiscal months and clock changes, through every verb."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

import tslab as ts

LEVELS = np.array([10.0, 35, 20, 50, 28, 80, 65])  # Monday to Sunday
DAYS = pd.date_range("2021-01-04", periods=1100)
WEEKDAYS = pd.bdate_range("2023-01-02", periods=200)
TRADING = WEEKDAYS.delete([40, 97, 150, 188, 196])
HOURS = pd.date_range("2023-03-06", periods=24 * 35, freq="h")
HALF_HOURS = pd.date_range("2023-03-06", periods=48 * 35, freq="30min", tz="America/New_York")
MONTHS = pd.date_range("2015-01-01", periods=96, freq="MS")


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def weekly(days):
    return pd.Series(LEVELS[days.day_of_week] + noise(len(days)), days)


def weeks(first, lengths):
    return pd.Timestamp(first) + pd.to_timedelta(7 * np.cumsum(lengths), "D")


def session(times):
    minutes = 60 * times.hour + times.minute
    return times[(times.day_of_week < 5) & (minutes >= 570) & (minutes < 960)]


CALENDARS = {
    "Monday to Saturday": (DAYS[DAYS.day_of_week != 6], 6),
    "Monday to Saturday, with holidays": (DAYS[DAYS.day_of_week != 6].delete([20, 21, 300]), 6),
    "Sunday to Thursday": (DAYS[~DAYS.day_of_week.isin([4, 5])].delete([7, 100]), 5),
    "Monday, Wednesday and Friday": (DAYS[DAYS.day_of_week.isin([0, 2, 4])], 3),
    "weekends": (DAYS[DAYS.day_of_week > 4], 2),
    "Monday to Saturday, as periods": (DAYS[DAYS.day_of_week != 6].to_period("D"), 6),
    "the 1st and the 16th": (DAYS[DAYS.day.isin([1, 16])], 24),
    "the 15th and the last": (DAYS[(DAYS.day == 15) | DAYS.is_month_end], 24),
    "the 1st, 11th and 21st": (DAYS[DAYS.day.isin([1, 11, 21])], 36),
    "the 30th": (DAYS[DAYS.day == np.minimum(30, DAYS.days_in_month)], 12),
    "school months": (MONTHS[~MONTHS.month.isin([7, 8])], 10),
    "third Fridays": (
        pd.DatetimeIndex(list(pd.date_range("2020", periods=50, freq="WOM-3FRI"))),
        12,
    ),
    "last working days": (
        pd.DatetimeIndex(list(pd.date_range("2020", periods=50, freq="BME"))),
        12,
    ),
    "4-4-5 months": (weeks("2019-01-05", [4, 4, 5] * 16), 12),
    "5-4-4 months with a 53rd week": (
        weeks("2019-01-05", [5, 4, 4] * 7 + [5, 4, 5] + [5, 4, 4] * 8),
        12,
    ),
    "quarters of 13 weeks, or 14": (weeks("2015-09-26", [13] * 9 + [14] + [13] * 15), 4),
    "13 periods of 4 weeks": (weeks("2019-01-05", [4] * 40), 13),
    "two days on and two off": (DAYS[np.arange(len(DAYS)) % 4 < 2], 2),
    "ten to six, every day": (HOURS[(HOURS.hour >= 10) & (HOURS.hour < 18)], 8),
    "ten to six, on weekdays": (
        HOURS[(HOURS.hour >= 10) & (HOURS.hour < 18) & (HOURS.day_of_week < 5)],
        8,
    ),
    "a market's half hours, with a short day": (session(HALF_HOURS).delete(range(20, 26)), 13),
    "half hours": (pd.date_range("2023", periods=200, freq="30min"), 48),
    "quarters of an hour": (pd.date_range("2023", periods=300, freq="15min"), 96),
    "five minutes, for days": (pd.date_range("2023", periods=900, freq="5min"), 288),
    "minutes, for hours": (pd.date_range("2023", periods=400, freq="min"), 60),
}


@pytest.mark.parametrize("name", CALENDARS)
def test_a_calendar_is_continued_and_implies_its_season(name):
    dates, period = CALENDARS[name]
    x = pd.Series(noise(len(dates)), dates)
    fit = ts.fit_arima(x.iloc[:-8], (1, 0, 0))
    assert list(fit.forecast(8).mean.index) == list(dates[-8:])
    assert list(fit.update(x.iloc[-8:-5]).update(0.5).forecast(4).mean.index) == list(dates[-4:])
    assert ts.decompose(x).period == period
    scored = ts.backtest(x, lambda past: ts.fit_arima(past, (1, 0, 0)), 2, origins=4, window=9)
    assert scored.forecasts.loc["model", "forecast"].notna().all()


@pytest.mark.parametrize("name", [name for name in CALENDARS if "periods" not in name])
def test_a_file_may_keep_any_calendar_that_a_fit_may(name, tmp_path):
    dates = CALENDARS[name][0].tz_localize(None)
    pd.Series(noise(len(dates)), dates, name="x").to_csv(tmp_path / "x.csv", index_label="date")
    assert list(ts.read_series(tmp_path / "x.csv").index) == list(dates)


@given(st.sets(st.integers(0, 6), min_size=2, max_size=6), st.integers(0, 6), st.data())
def test_any_working_week_keeps_its_levels_across_holidays(open_days, first, data):
    days = DAYS[first:][DAYS[first:].day_of_week.isin(open_days)][:70]
    holidays = data.draw(st.sets(st.integers(1, 58), max_size=2))
    kept = days[:60].delete(sorted(holidays))
    x = pd.Series(LEVELS[kept.day_of_week] + 0.01 * noise(len(kept)), kept)
    ahead = ts.fit_arima(x, (0, 0, 0), (0, 1, 0)).forecast(10).mean
    assert list(ahead.index) == list(days[60:])
    assert_allclose(ahead, LEVELS[ahead.index.day_of_week], atol=0.1)


SEASONAL_FITS = {
    "arima": lambda x, **exog: ts.fit_arima(x, (0, 0, 0), (0, 1, 1, 5), **exog),
    "structural": lambda x, **exog: ts.fit_structural(x, period=5, **exog),
    "harmonics": lambda x: ts.fit_harmonics(x, harmonics=2),
    "auto": ts.auto_arima,
}


@pytest.mark.parametrize("name", SEASONAL_FITS)
def test_a_holiday_is_a_missing_value_to_a_seasonal_fit(name):
    x = weekly(TRADING)
    fit, filled = (SEASONAL_FITS[name](each) for each in (x, x.reindex(WEEKDAYS)))
    assert_allclose(fit.params, filled.params, atol=1e-4)
    assert fit.residuals.index.equals(x.index)
    assert_allclose(fit.residuals, filled.residuals[x.index], atol=1e-3)
    pd.testing.assert_frame_equal(
        fit.forecast(10).to_frame(), filled.forecast(10).to_frame(), atol=1e-3
    )
    later = SEASONAL_FITS[name](x.iloc[:-12]).update(x.iloc[-12:]).forecast(10).mean
    assert_allclose(later, LEVELS[later.index.day_of_week], atol=1.5)
    scored = ts.backtest(x, SEASONAL_FITS[name], 4, origins=12)
    assert (scored.overall.loc[["model", "seasonal naive"], "mae"] < 1.5).all()


def test_a_holiday_is_a_missing_value_to_a_known_seasonal_model():
    x = weekly(TRADING)
    filled = x.reindex(WEEKDAYS)
    arima, parts = ts.SARIMA(sma=[-0.8], D=1, period=5), ts.basic_structural(1, None, 0.1, 1, 5)
    for model in (arima, parts):
        assert ts.loglik(x, model) == pytest.approx(ts.loglik(filled, model))
        assert_allclose(ts.forecast(x, model, 7).mean, ts.forecast(filled, model, 7).mean)
        assert ts.interpolate(x, model).mean.equals(x)
    smoothed, wanted = (ts.kalman_smoother(each, parts) for each in (x, filled))
    assert_allclose(smoothed.smoothed, wanted.smoothed.loc[x.index])
    assert len(smoothed.gain) == len(smoothed.filtered_cov) == len(x)
    changes = ts.difference(x, 0, D=1)
    pd.testing.assert_series_equal(changes, filled.diff(5)[x.index[5:]], check_freq=False)


def test_seasonal_means_keep_their_weekdays():
    ahead = ts.fit_trend(weekly(TRADING), period=5).extend(5)
    assert_allclose(ahead, LEVELS[ahead.index.day_of_week], atol=0.6)


def test_a_long_series_is_ranked_with_its_holidays_filled_and_fitted_without():
    days = pd.bdate_range("2020-01-06", periods=600).delete(range(23, 600, 41))
    x = weekly(days) + ts.simulate(ts.AR([0.8]), len(days), rng=2)
    fit = ts.auto_arima(x, max_p=1, max_q=1, max_P=0, max_Q=1)
    assert "gaps filled in" in fit.reasons[-1]
    assert fit.loglik == pytest.approx(ts.loglik(x, fit.model))
    assert fit.loglik == pytest.approx(
        ts.fit_arima(x, fit.order, fit.seasonal, mean="drift" in fit.params).loglik, abs=0.01
    )


def test_what_cannot_pass_over_a_holiday_names_it():
    x = weekly(TRADING)
    for call in (
        lambda: ts.fit_arima(x, (0, 0, 0), (1, 0, 0, 5), method="conditional"),
        lambda: ts.residuals(x, ts.SARIMA(sar=[0.5], period=5)),
        lambda: ts.integrate(x, 0, D=1),
    ):
        with pytest.raises(ts.DataError, match=r"holiday.*after position 39 \(2023-02-24\)"):
            call()


@pytest.mark.parametrize(
    "split",
    [ts.decompose, ts.stl, lambda x: ts.stl(x, seasonal="periodic", robust=True)],
)
def test_a_decomposition_keeps_each_weekday_across_holidays(split):
    x = weekly(TRADING)
    parts = split(x)
    assert_allclose(parts.seasonal, LEVELS[x.index.day_of_week] - LEVELS[:5].mean(), atol=1.6)
    assert parts.to_frame()["observed"].equals(x.rename("observed"))
    assert "5 times with no row" in str(parts)


def test_without_a_season_trading_days_are_consecutive():
    x = pd.Series(ts.simulate(ts.AR([0.6]), len(TRADING), rng=1), TRADING)
    for fit in (lambda y: ts.fit_arima(y, (1, 0, 0)), ts.fit_garch, ts.auto_arima):
        assert fit(x).loglik == pytest.approx(fit(x.to_numpy()).loglik)
    assert_allclose(ts.difference(x, 0, D=1, period=21), x.diff(21).dropna())  # a trading month


@pytest.mark.parametrize("name", ["arima", "structural"])
def test_future_regressors_may_pass_over_a_holiday(name):
    price = pd.DataFrame({"price": noise(len(TRADING), 1)}, TRADING)
    y = weekly(TRADING) + 20 * price["price"]
    fit = SEASONAL_FITS[name](y.iloc[:-6], exog=price.iloc[:-6])
    ahead = fit.forecast(6, exog=price.iloc[-6:])
    assert list(ahead.mean.index) == list(TRADING[-6:])
    assert_allclose(ahead.mean, y.iloc[-6:], atol=3)
    assert_allclose(ahead.sample(4000, 1).mean(axis=1), ahead.mean, atol=0.1)
    updated = fit.update(y.iloc[-6:-2], exog=price.iloc[-6:-2]).forecast(2, exog=price.iloc[-2:])
    assert_allclose(updated.mean, y.iloc[-2:], atol=3)
    if name == "arima":
        assert_allclose(ahead.update(y.iloc[-6:-2].to_numpy()).mean, updated.mean)


def test_a_forecast_is_updated_across_a_holiday():
    x = pd.Series(noise(len(TRADING)), TRADING)
    fit = ts.fit_arima(x.iloc[:-6], (1, 0, 0))
    rest = fit.forecast(9).update(x.iloc[-6:]).mean
    pd.testing.assert_series_equal(rest, fit.update(x.iloc[-6:]).forecast(2).mean, check_freq=False)
    with pytest.raises(ts.DataError, match="is dated 2023-12-01"):
        fit.update(pd.Series([1.0], pd.to_datetime(["2023-12-01"])))


@pytest.mark.parametrize("change", ["2023-03-26", "2023-10-29"])
@pytest.mark.parametrize("days_before", [20, 10])
@pytest.mark.parametrize("step", ["h", "30min"])
def test_a_daily_season_follows_the_local_clock(change, days_before, step):
    first = pd.Timestamp(change) - pd.Timedelta(days=days_before)
    ends = (first, first + pd.Timedelta(days=20))
    times = pd.date_range(*ends, freq=step, tz="Europe/Berlin", inclusive="left")
    x = pd.Series(10.0 * (times.hour == 9) + 0.1 * noise(len(times)), times)
    for series in (x, x.set_axis([time.isoformat() for time in times]))[: 1 + (days_before == 10)]:
        fit = ts.fit_arima(series, (0, 0, 0), (0, 1, 0))
        ahead = fit.forecast(48).mean
        assert_allclose(ahead, 10.0 * (ahead.index.hour == 9), atol=0.5)
        assert len(fit.residuals) == len(x) and fit.residuals.abs().max() < 1
        assert any("local clock" in note for note in fit.notes) == (days_before == 10)
    assert ts.decompose(x).remainder.abs().max() < 1


def test_weekly_closes_may_move_for_a_holiday():
    fridays = pd.date_range("2023-01-06", periods=41, freq="W-FRI")
    closes = fridays[:40] - pd.to_timedelta(np.isin(np.arange(40), [13, 39]).astype(int), "D")
    fit = ts.fit_arima(pd.Series(noise(40), closes), (1, 0, 0))
    assert fit.forecast(1).mean.index[0] == fridays[40]


def test_a_file_gets_a_missing_value_only_where_its_calendar_has_a_time(tmp_path):
    dates = CALENDARS["the 1st and the 16th"][0]
    pd.Series(1.0, dates.delete(9), name="x").to_csv(tmp_path / "x.csv", index_label="date")
    with pytest.warns(ts.TslabWarning, match="no row for 1 time"):
        assert list(ts.read_series(tmp_path / "x.csv").index) == list(dates)

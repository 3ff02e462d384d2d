"""Outliers, and the regressors for events."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tslab as ts

AIR, NILE = ts.datasets.load("airline").astype(float), ts.datasets.load("nile")


def airline(x, **options):
    return ts.fit_arima(x, (0, 1, 1), (0, 1, 1, 12), boxcox=0, **options)


def planted():
    noise, t = np.random.default_rng(3).normal(size=300), np.arange(300)
    noise[230] += 14
    x = ts.simulate(ts.AR([-0.5], mean=20), noise=noise)
    return x + 9 * (t == 40) - 6 * (t >= 100) + 10 * (t >= 170) * 0.7 ** np.abs(t - 170)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-8, 0), (1e8, 0), (1, 1e8)])
def test_each_kind_is_found_in_any_units_and_goes_back_in_as_a_regressor(scale, shift):
    x = planted() * scale + shift
    found = ts.find_outliers(ts.fit_arima(x, (1, 0, 0)))
    assert list(found) == ["time", "kind", "size", "t"]
    assert found["time"].tolist() == [40, 100, 170, 230]
    assert found["kind"].tolist() == ["additive", "level_shift", "temporary", "innovation"]
    assert_allclose(found["size"] / scale, [9, -6, 10, 14], atol=2.5)
    fit = ts.fit_arima(x, (1, 0, 0), exog=ts.intervention(x, found))
    assert_allclose(fit.params[2:6], found["size"], rtol=0.01)
    assert_allclose((fit.params / fit.stderr)[2:6], found["t"], rtol=0.05)
    assert ts.find_outliers(fit).empty
    ahead = fit.forecast(9, exog=ts.intervention(x, found, ahead=9)).mean
    assert (ahead[-1] - shift) / scale == pytest.approx(14, abs=0.3)


@pytest.mark.parametrize("position", [0, 5, 41, 70, 143])
def test_a_wrong_value_is_found_at_the_ends_and_beside_a_gap(position):
    x = AIR.copy()
    x.iloc[position] *= 1.5
    x.iloc[40] = np.nan
    found = ts.find_outliers(airline(x))
    largest = found.loc[found["t"].abs().idxmax()]
    assert (largest["time"], largest["kind"]) == (x.index[position], "additive")
    assert largest["size"] == pytest.approx(np.log(1.5), abs=0.08)


def test_clean_series_seldom_show_an_outlier_and_then_give_no_regressors():
    rng = np.random.default_rng(0)
    fits = [ts.fit_arima(ts.simulate(ts.AR([0.6]), 100, rng=rng), (1, 0, 0)) for _ in range(200)]
    assert 0.015 < np.mean([len(ts.find_outliers(fit)) > 0 for fit in fits]) < 0.09
    none = ts.find_outliers(airline(AIR), critical=9)
    fit = airline(AIR, exog=ts.intervention(AIR, none))
    ahead = fit.forecast(3, exog=ts.intervention(AIR, none, ahead=3))
    assert ahead.mean.equals(airline(AIR).forecast(3).mean)


def test_a_spike_in_a_flat_series_is_the_only_outlier():
    found = ts.find_outliers(ts.fit_arima(5.0 * (np.arange(50) == 20), (0, 0, 0)))
    assert found[["time", "kind"]].values.tolist() == [[20, "additive"]]


def test_the_shapes_of_events():
    x = np.zeros(4)
    for kind, wanted in {
        "additive": [0, 1, 0, 0, 0, 0],
        "level_shift": [0, 1, 1, 1, 1, 1],
        "temporary": [0, 1, 0.7, 0.49, 0.343, 0.2401],
        "ramp": [0, 1, 2, 3, 4, 5],
    }.items():
        both = [*ts.intervention(x, 1, kind), *ts.intervention(x, 1, kind, ahead=2)]
        assert_allclose(both, wanted)
    fit = ts.fit_arima(NILE, (1, 0, 0))
    shock = ts.intervention(fit, 1968, "innovation")
    assert_allclose(shock.iloc[-4:], [0, *fit.params["ar1"] ** np.arange(3)])


MONTH_ENDS = pd.date_range("1982-11-01", periods=6, freq="MS") + pd.offsets.MonthEnd()
MONTHS = pd.period_range("1982-11", periods=6, freq="M")


@pytest.mark.parametrize(
    ("index", "names"),
    [
        (MONTH_ENDS, ["1983-01", "1983", "1983Q1", 1983, 2, MONTH_ENDS[2], MONTHS[2]]),
        (MONTH_ENDS.tz_localize("Asia/Tokyo"), ["1983-01-31", MONTH_ENDS[2]]),
        (MONTHS, ["1983-01", "1983-01-15", 1983, MONTHS[2], pd.Timestamp("1983-01-01")]),
        (pd.RangeIndex(1981, 1987), [1983, "1983", 2]),
        (pd.RangeIndex(1, 7), [3]),
        (pd.Index(1983 + np.arange(-2, 4) / 12), [1983.0, 2]),
        (pd.Index(list("abcdef")), ["c", 2]),
        (pd.to_timedelta(range(6), "h"), ["2h"]),
    ],
)
def test_ways_to_name_a_time(index, names):
    for at in names:
        step = ts.intervention(pd.Series(1.0, index), at)
        assert step.tolist() == [0, 0, 1, 1, 1, 1] and step.index.equals(index), at


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: ts.intervention(AIR, "1970-01"), "outside the series"),
        (lambda: ts.intervention(AIR, "1955-03-15"), "nearest are"),
        (lambda: ts.intervention(AIR, 500), "neither a time"),
        (lambda: ts.intervention(AIR, 5, "innovation"), "Pass such a fit"),
        (lambda: ts.find_outliers(AIR), "needs an ARIMA fit"),
    ],
)
def test_refusals(attempt, cause):
    with pytest.raises(ts.ModelError, match=cause):
        attempt()


def test_the_seat_belt_law_is_found_although_it_hides_in_the_moving_average():
    found = ts.find_outliers(airline(ts.datasets.load("seatbelts")["drivers"]))
    assert found[["time", "kind"]].values.tolist() == [[pd.Timestamp("1983-02"), "level_shift"]]

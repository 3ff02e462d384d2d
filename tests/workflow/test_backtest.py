"""backtest, against scores worked out by hand, and the proof that the future stays hidden."""

import pickle

import numpy as np
import pandas as pd
import pytest

import tslab as ts

AIR = ts.datasets.load("airline")
WALK = ts.ARIMA(d=1)


def test_scores_by_hand():
    x = [1, 3, 2, 6, 4, 10, 7]
    result = ts.backtest(x, ts.AR([0.5], 16), 2, origins=2, period=2)
    # The origins have seen 6 and 4, and the seasonal changes before them average 2 both times.
    scores = result.scores
    assert scores.loc["model", "mae"].tolist() == [(1 + 8) / 2, (8.5 + 6) / 2]
    assert scores.loc["model", "coverage"].tolist() == [0.5, 1]
    assert scores.loc["naive", "mase"].tolist() == [(2 + 6) / 4, (4 + 3) / 4]
    assert scores.loc["seasonal naive", "rmse"].tolist() == pytest.approx([10**0.5, 12.5**0.5])
    assert result.overall.loc["seasonal naive", "mae"] == (2 + 4 + 4 + 3) / 4
    row = result.forecasts.loc["naive", 3, 2]
    assert row.tolist()[:3] == [5, 10, 6]
    assert row["upper"] == pytest.approx(6 + 1.959964 * (2 * (4 + 1 + 16) / 3) ** 0.5)


def test_the_baselines_are_random_walks():
    """With a gap at one origin too, since both then go back to the value before it."""
    x = AIR.mask(AIR.index == "1959-06-01")
    for name, model in (("naive", WALK), ("seasonal naive", ts.SARIMA(D=1, period=12))):
        table = ts.backtest(x, model, 14, origins=8).forecasts
        np.testing.assert_allclose(table.loc[name, "forecast"], table.loc["model", "forecast"])


@pytest.mark.parametrize("window", [None, 60])
def test_nothing_after_the_origin_leaks_in(window):
    """Wreck the future: what was said at each earlier origin must not move by a bit."""
    wrecked = AIR.copy()
    wrecked.iloc[120:] = np.random.default_rng(0).uniform(1, 1e6, 24)

    def forecasts(x):
        result = ts.backtest(
            x,
            lambda past: ts.auto_arima(past, boxcox="auto"),
            6,
            origins=3,
            stride=18,
            window=window,
        )
        return result._scales, result.forecasts[["forecast", "lower", "upper"]].swaplevel(0, 1)

    (scales, table), (other_scales, other) = forecasts(AIR), forecasts(wrecked)
    for origin in AIR.index[[101, 119]]:
        assert table.loc[[origin]].equals(other.loc[[origin]])
    assert list(scales == other_scales) == [True, True, False]
    assert (table.loc[[AIR.index[137]]] != other.loc[[AIR.index[137]]]).all(axis=None)


@pytest.mark.parametrize("x", [AIR, AIR.to_numpy()])
def test_the_method_gets_a_copy_of_the_past_alone(x):
    seen = []

    def method(past):
        values = np.asarray(past)
        while values.base is not None:
            values = values.base
        seen.append((type(past), len(past), values.size, np.asarray(past)[-1]))
        past *= 0
        return WALK

    result = ts.backtest(x, method, 2, origins=2, stride=5, window=30)
    assert seen == [(type(x), 30, 30, AIR.iloc[t]) for t in (136, 141)]
    assert result.overall.loc["model", "mae"] == result.overall.loc["naive", "mae"]


def test_intervals_of_the_true_model_cover():
    model = ts.AR([0.7])
    result = ts.backtest(ts.simulate(model, 450, rng=0), model, origins=400, level=0.8)
    assert result.overall.loc["model", "coverage"] == pytest.approx(0.8, abs=0.05)
    assert list(result.overall.index) == ["model", "naive"]


def test_regressors_and_the_default_method():
    price = pd.Series(np.random.default_rng(0).normal(size=144), AIR.index, name="price")
    x = 50 * price + ts.simulate(ts.AR([]), 144, rng=1)
    result = ts.backtest(x, steps=3, origins=2, period=1, exog=price)
    direct = ts.auto_arima(x.iloc[:141], 1, exog=price.iloc[:141]).forecast(
        3, exog=price.iloc[141:]
    )
    assert result.forecasts["forecast"].iloc[3:6].tolist() == direct.mean.tolist()
    assert pickle.loads(pickle.dumps(result)).scores.equals(result.scores)


def test_a_window_within_one_season_has_no_seasonal_rival():
    table = ts.backtest(AIR, WALK, 3, window=5).overall
    assert list(table.index) == ["model", "naive"] and table.notna().all(axis=None)


def test_a_missing_value_is_scored_for_no_method():
    result = ts.backtest([1, 2, 4, 7, np.nan, 9], WALK, origins=3)
    assert result.overall["mae"].tolist() == [2.5, 2.5]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((ts.fit_arima(AIR, (0, 1, 0)),), {}, "has seen the values"),
        (("arima",), {}, "method must be"),
        ((lambda past: 3,), {}, "must return a fit or a model"),
        ((WALK, 10**12), {}, "limit"),
        ((WALK, 143), {}, "needs at least 145 points"),
        ((WALK,), {"origins": 10**12}, "limit"),
        ((WALK,), {"window": 144}, "needs at least 145 points"),
        ((WALK,), {"exog": np.arange(144)}, "no regression"),
        ((WALK,), {"level": 95}, "level"),
        ((WALK,), {"n_jobs": 0}, "n_jobs"),
        ((lambda past: ts.fit_arima(past, (150, 1, 0)),), {"origins": 140}, "cut at 1949-04-01"),
    ],
)
def test_refusals(arguments, options, message):
    with pytest.raises(ts.TslabError, match=message):
        ts.backtest(AIR, *arguments, **options)


def test_a_fit_to_another_series_is_pointed_out():
    air = ts.datasets.load("airline")

    def run(change):
        return ts.backtest(air, lambda past: ts.fit_arima(change(past), (0, 1, 0)), origins=2)

    for slip in (np.log, lambda past: air[1:], lambda past: past[:-1]):
        with pytest.warns(ts.TslabWarning, match="another series"):
            run(slip)
    mended = run(lambda past: past[-40:].clip(lower=330))
    assert mended.overall.loc["model", "mae"] == mended.overall.loc["naive", "mae"]

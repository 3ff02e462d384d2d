"""auto_arima finds known models, and agrees with fitting each candidate by hand."""

import pickle

import numpy as np
import pandas as pd
import pytest

import tslab as ts

AIR = ts.datasets.load("airline")
AIRLINE = ((0, 1, 1), (0, 1, 1, 12))


def test_it_finds_the_airline_model_and_says_why():
    fit = ts.auto_arima(AIR, boxcox="auto")
    assert (fit.order, fit.seasonal, fit.boxcox) == (*AIRLINE, 0)
    assert fit.params.equals(ts.fit_arima(AIR, *AIRLINE, boxcox=0).params)
    assert [reason[:5] for reason in fit.reasons] == ["Logar", "D = 1", "d = 1", "ARIMA"]
    assert all(reason in repr(fit) for reason in fit.reasons)
    table = fit.candidates
    assert table.index[0] == "ARIMA(0,1,1)(0,1,1)[12]" and table.index.is_unique
    assert table["aicc"].iloc[0] == pytest.approx(fit.aicc)
    assert table["aicc"][table["set_aside"] == ""].is_monotonic_increasing


def test_the_rough_fits_are_close_to_the_full_ones():
    table = ts.auto_arima(AIR, boxcox=0).candidates.query("p + q < 2 and P + Q < 2")
    assert len(table) > 5
    for row in table.itertuples():
        fit = ts.fit_arima(AIR, (row.p, 1, row.q), (row.P, 1, row.Q), boxcox=0)
        assert row.aicc == pytest.approx(fit.aicc, abs=0.02)


@pytest.mark.parametrize("criterion", ["aic", "aicc", "bic"])
def test_a_full_search_is_the_best_of_every_fit(criterion):
    lh = ts.datasets.load("lh")
    fit = ts.auto_arima(lh, criterion=criterion, stepwise=False, max_p=3, max_order=2, mean=True)
    orders = [(p, 0, q) for p in range(3) for q in range(3 - p)]
    scores = {order: getattr(ts.fit_arima(lh, order), criterion) for order in orders}
    assert fit.order == min(scores, key=scores.get)
    assert sorted(fit.candidates[criterion]) == pytest.approx(sorted(scores.values()))


@pytest.mark.parametrize(
    ("model", "order", "seasonal", "names"),
    [
        (ts.AR([0.5, -0.4], mean=10), (2, 0, 0), None, "ar1 ar2 mean"),
        (ts.ARIMA(ma=[0.6], d=1), (0, 1, 1), None, "ma1"),
        (ts.ARIMA(d=1, mean=0.5), (0, 1, 0), None, "drift"),
        (ts.ARIMA(d=2), (0, 2, 0), None, ""),
        (ts.SARIMA(sar=[0.4], period=4), (0, 0, 0), (1, 0, 0, 4), "sar1"),
    ],
)
def test_it_recovers_a_simulated_model(model, order, seasonal, names):
    fit = ts.auto_arima(ts.simulate(model, 500, rng=0), model.period, criterion="bic")
    assert (fit.order, fit.seasonal) == (order, seasonal)
    assert list(fit.params.index) == [*names.split(), "sigma2"]


def test_the_search_does_not_get_stuck():
    cycle = ts.AR([0.5, -0.4])
    for seed in range(10):
        x = ts.simulate(cycle, 200, rng=seed)
        true = ts.fit_arima(x, (2, 0, 0), mean=False)
        assert ts.auto_arima(x, criterion="bic", mean=False).bic <= true.bic
    # Over-differenced, every start with an MA term is set aside.
    fit = ts.auto_arima(ts.simulate(cycle, 500, rng=1), d=1, criterion="bic")
    assert fit.order == (2, 1, 1)


@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e9)])
def test_units_do_not_change_the_choice(scale, shift):
    nile = ts.datasets.load("nile")
    fit, other = ts.auto_arima(nile), ts.auto_arima(nile * scale + shift)
    assert list(other.candidates.index) == list(fit.candidates.index)
    np.testing.assert_allclose((other.forecast(3).mean - shift) / scale, fit.forecast(3).mean, 1e-6)


@pytest.mark.parametrize("power", [0, 0.5, None])
def test_it_finds_the_transformation(power):
    level, noise = np.linspace(10, 200, 400), np.random.default_rng(0).normal(size=400)
    x = level + noise * 2 * (level / 10) ** (0 if power is None else 1 - power)
    assert ts.auto_arima(x, boxcox="auto").boxcox == power
    assert "positive values" in ts.auto_arima(x - 50, boxcox="auto").reasons[0]


def test_the_tests_see_what_the_regressors_leave():
    price = pd.DataFrame({"price": ts.simulate(ts.ARIMA(d=1), 300, rng=2)})
    x = 3 * price["price"] + ts.simulate(ts.AR([0.3], mean=5), 300, rng=3)
    fit = ts.auto_arima(x, exog=price, criterion="bic")
    assert ts.auto_arima(x).order[1] == 1 and fit.order == (1, 0, 0)
    assert fit.params["price"] == pytest.approx(3, abs=0.05)
    assert fit.forecast(1, exog=[100]).mean.iloc[0] == pytest.approx(305, abs=5)


def test_no_difference_wipes_out_a_regressor():
    t = np.arange(144)
    trend = ts.auto_arima(AIR, exog=t, boxcox=0)
    assert (trend.model.d, trend.model.D) == (0, 1)
    assert trend.params["x1"] == pytest.approx(0.01, abs=0.001)
    waves = ts.auto_arima(AIR, exog=np.c_[np.sin(t * np.pi / 6), np.cos(t * np.pi / 6)], boxcox=0)
    assert (waves.model.d, waves.model.D) == (1, 0)


def test_gaps():
    x = AIR.copy()
    x.iloc[[0, 5, 30, 31, 32, 77, 100, 143]] = np.nan
    fit = ts.auto_arima(x, boxcox="auto")
    assert (fit.order, fit.seasonal, fit.boxcox) == (*AIRLINE, 0)
    assert fit.loglik == ts.fit_arima(x, *AIRLINE, boxcox=0).loglik
    assert fit.forecast(1).mean.index[0] == pd.Timestamp("1961-01-01")
    shut_in_may = ts.auto_arima(AIR.mask(AIR.index.month == 5).iloc[:60])
    ahead = shut_in_may.forecast(12).mean
    assert ahead.index[ahead.isna()].month.tolist() == [5]


@pytest.mark.parametrize("n", range(31))
def test_every_short_length(n):
    if n == 0:
        with pytest.raises(ts.DataError, match="at least"):
            ts.auto_arima(AIR.iloc[:n])
    else:
        assert np.isfinite(ts.auto_arima(AIR.iloc[:n], boxcox="auto").forecast(13).mean).all()


def test_a_root_on_the_circle_is_set_aside():
    fit = ts.auto_arima(ts.simulate(ts.AR([]), 100, rng=4), d=1, mean=False)
    assert "unit circle" in fit.candidates.loc["ARIMA(0,1,1)", "set_aside"]
    assert (np.abs([*fit.model.ar_roots, *fit.model.ma_roots]) > 1.01).all()


def test_what_is_given_is_kept():
    fit = ts.auto_arima(AIR, d=0, D=1, mean=True, max_q=0, max_P=0, max_order=2)
    table = fit.candidates
    assert table["mean"].all() and not table[["d", "q", "P"]].any(axis=None)
    assert (table["p"] + table["Q"]).max() == 2
    assert ts.auto_arima(AIR, 1).seasonal is None


def test_it_pickles_and_updates():
    fit = ts.auto_arima(AIR.iloc[:-2], boxcox=0)
    assert pickle.loads(pickle.dumps(fit)).candidates.equals(fit.candidates)
    later = fit.update(AIR.iloc[-2]).update(AIR.iloc[-1], refit=True)
    assert later.loglik == ts.fit_arima(AIR, fit.order, fit.seasonal, boxcox=0).loglik
    assert later.reasons == fit.reasons


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.arange(30), {"d": 1, "mean": False}, "after differencing is constant"),
        (AIR.iloc[::-1], {}, "reversed"),
        (AIR.drop(AIR.index[5]), {}, "not evenly spaced"),
        (AIR - 200, {"boxcox": 0}, "positive"),
        (AIR, {"boxcox": "log"}, "boxcox"),
        (AIR, {"criterion": "AICC"}, "criterion"),
        (AIR, {"max_p": 10**12}, "limit"),
        (AIR, {"period": 10**12}, "limit"),
        (AIR, {"period": 1, "D": 1}, "D needs a season"),
        (AIR, {"exog": np.ones((144, 2))}, "collinear"),
        (AIR, {"exog": np.ones(9)}, "exog has 9 rows"),
        (ts.datasets.load("pinkham"), {}, "single series"),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises(ts.TslabError, match=message):
        ts.auto_arima(x, **options)

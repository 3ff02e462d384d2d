"""What must hold of any system: closed forms, units, the verbs, and refusals."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import tslab as ts
from tests.var.make_reference import CASES, GROWTH, MONEY, RATE

MODEL = ts.AR([[0.5, 0.2], [-0.3, 0.4]], [[1, 0.3], [0.3, 2]], mean=[3, -1])
FITS = {
    "var": lambda x, exog: ts.fit_var(x, 2, trend="linear", period=4, exog=exog),
    "vecm": lambda x, exog: ts.fit_vecm(x, 1, 1, trend="restricted_trend", period=4, exog=exog),
}


@settings(max_examples=10)
@given(st.integers(0, 99), st.sampled_from([1e-8, 1e8]), st.sampled_from([0, 1e6]))
def test_units_do_not_matter(seed, scale, shift):
    x = ts.simulate(MODEL, 80, rng=seed).cumsum(axis=0)

    def results(x, units):
        found = [ts.granger(x, 0, 1, 2).statistic, ts.engle_granger(x).statistic]
        for fit in (ts.fit_var(x), *(ts.fit_vecm(x, 1, 1, trend=t) for t in list(CASES)[1:])):
            responses = ts.impulse_response(fit, 3, replications=20, rng=0)
            found += [fit.standardized_residuals[-3:], fit.stderr.iloc[-1] / units[1] ** 2]
            found += [
                (fit.forecast(3).mean - x[-1]) / units,
                responses.interval()[1] / units[:, None],
            ]
        return np.concatenate([np.ravel(part) for part in (*found, ts.johansen(x, 1).trace)])

    units = np.array([scale, 1 / scale])
    assert_allclose(results((x + shift) * units, units), results(x, np.ones(2)), 1e-5, 1e-5)


def test_the_model_is_a_vector_ar():
    fit = ts.fit_var(GROWTH, 2)
    other = ts.fit_arima(GROWTH, (2, 0, 0), method="conditional")
    assert type(fit.model) is ts.AR and fit.free == other.free
    assert fit.loglik == pytest.approx(other.loglik) == fit.candidates.loc[2, "loglik"]
    assert fit.aicc == pytest.approx(fit.candidates.loc[2, "aicc"])
    assert_allclose(fit.model.mean, other.model.mean, rtol=1e-4)
    assert_allclose(fit.model.intercept, fit.params.filter(like="intercept"))
    for found, x in ((fit, GROWTH), (ts.fit_vecm(MONEY, 1, 1, trend="restricted_constant"), MONEY)):
        assert_allclose(ts.forecast(x, found.model, 9).mean, found.forecast(9).mean)


def test_orders_are_compared_on_the_same_points():
    table = ts.fit_var(GROWTH, max_p=4).candidates
    assert_allclose(table["bic"], [ts.fit_var(GROWTH[4 - p :], p).bic for p in range(5)])


def test_the_extreme_ranks_are_vars_and_their_likelihoods_give_the_tests():
    logliks = np.array([ts.fit_vecm(MONEY, rank, 1).loglik for rank in range(5)])
    ends = [ts.fit_var(MONEY.diff(), 1).loglik, ts.fit_var(MONEY, 2).loglik]
    assert_allclose(logliks[[0, 4]], ends)
    assert_allclose(2 * np.diff(logliks), ts.johansen(MONEY, 1).max_eigen)
    for trend in CASES:
        for rank in range(5):
            fit = ts.fit_vecm(MONEY, rank, 0, trend=trend)
            assert np.isfinite(fit.stderr).all() and fit.relations.size == 55 * rank
            assert repr(fit).count("+ gap") == rank
            assert np.isclose(fit.model.ar_roots, 1).sum() == 4 - rank
    ratio = ts.likelihood_ratio(ts.fit_vecm(MONEY, 0, 1), ts.fit_vecm(MONEY, 1, 1))
    assert "johansen" in ratio.notes[0]


def test_the_relations_drive_the_changes():
    fit = ts.fit_vecm(MONEY, 2, 0, trend="restricted_constant")
    pull = fit.relations.shift().to_numpy() @ fit.alpha.T
    assert_allclose(pull + fit.residuals, MONEY.diff(), atol=1e-10)


@pytest.mark.parametrize("kind", FITS)
def test_updates_and_forecasts_agree(kind):
    fit = FITS[kind](GROWTH[:-5], RATE[:-5])
    ahead, new = fit.forecast(5, exog=RATE[-5:]), GROWTH[-5:-3]
    longer = fit.update(new, exog=RATE[-5:-3])
    assert_allclose(longer.fitted.iloc[-2], ahead.mean.iloc[0])
    assert_allclose(longer.forecast(3, exog=RATE[-3:]).mean, ahead.update(new).mean)
    assert longer.params.equals(fit.params) and longer.nobs == fit.nobs + 2
    assert fit.find_loglik() == pytest.approx(fit.loglik)
    again = fit.update(new, exog=RATE[-5:-3], refit=True)
    assert_allclose(again.params, FITS[kind](GROWTH[:-3], RATE[:-3]).params)
    # The model describes what the fixed terms leave.
    assert_allclose(ts.residuals(fit.modelled.values, fit.model)[2:], fit.residuals[2:], atol=1e-8)
    assert fit.diagnose().ljung_box.df > 0


def test_wider_intervals_and_backtests():
    fit = ts.fit_var(GROWTH[:40], 2, trend="linear")
    plain, wider = fit.forecast(2), fit.forecast(2, uncertainty="parameters", rng=0)
    assert (wider.interval()[1] > plain.interval()[1]).all(axis=None)
    scores = ts.backtest(GROWTH, lambda x: ts.fit_var(x, 1), 2, origins=3)
    assert np.isfinite(np.asarray(scores.overall)).all()


def test_identification():
    model = MODEL.replace(ma=[[0.3, 0.1], [0, -0.4]])
    assert_allclose(ts.impulse_response(model, 5, identify=None).values, model.psi_weights(5))
    for identify in ("cholesky", "long_run"):
        totals = ts.impulse_response(model, 200, identify=identify, cumulative=True).values
        assert_allclose(totals[0] @ totals[0].T, model.sigma2)
        triangle = totals[0 if identify == "cholesky" else -1]
        assert abs(triangle[0, 1]) < 1e-12 and (np.diag(triangle) > 0).all()
        levels = ts.impulse_response(model.replace(d=1), 200, identify=identify)
        assert_allclose(levels.values, totals, atol=1e-12)
        shares = ts.variance_decomposition(model, 300, identify=identify).values[-1]
        squares = (ts.impulse_response(model, 300, identify=identify).values ** 2).sum(axis=0)
        assert_allclose(shares * np.diag(ts.acvf(model, 0)[0])[:, None], squares)


def test_bands_repeat_with_a_seed_and_agree_between_estimators():
    x = ts.simulate(MODEL, 400, rng=0)
    fits = (ts.fit_var(x, 1), ts.fit_var(x, 1), ts.fit_arima(x, (1, 0, 0)))
    bands = [ts.impulse_response(fit, 2, replications=100, rng=1).interval(0.68) for fit in fits]
    assert_array_equal(bands[0], bands[1])
    assert_allclose(np.diff(bands[0], axis=0), np.diff(bands[2], axis=0), rtol=0.35)
    lower, upper = ts.variance_decomposition(fits[0], 3, replications=50, rng=0).interval()
    assert (lower >= 0).all() and (lower <= upper).all() and (upper <= 1).all()


def test_names_reach_the_words_the_table_and_the_plot():
    x = GROWTH.set_axis(["<b>", "c", "i"], axis=1)
    assert "the past of c helps to predict <b>" in repr(ts.granger(x, "c", "<b>", 2))
    responses = ts.impulse_response(ts.fit_var(x, 1), 4, replications=20)
    assert_array_equal(responses.to_frame()["i", "c"], responses.values[:, 2, 1])
    panel = responses.plot(series="i", shock="c")
    assert_array_equal(panel.lines[0].get_ydata(), responses.values[:, 2, 1])
    for shown in (responses, ts.fit_var(x, 1), ts.fit_vecm(x, 1, 1), ts.engle_granger(x)):
        assert "&lt;b&gt;" in shown._repr_html_()


@pytest.mark.parametrize(
    "call",
    [
        lambda x: ts.fit_var(x, 2),
        lambda x: ts.granger(x, 0, 1, 2),
        lambda x: ts.johansen(x, 1),
        lambda x: ts.fit_vecm(x, 1, 1),
        lambda x: ts.engle_granger(x, 2),
    ],
)
def test_bad_series_are_refused_by_their_cause(call):
    for x, cause in [
        (MONEY[:8], "needs at least"),
        (MONEY.assign(spread=MONEY["bond_rate"] - MONEY["deposit_rate"]), "'spread'.*collinear"),
        (MONEY.assign(flat=0.1), "'flat' is constant"),
        (MONEY.drop(MONEY.index[9]).reindex(MONEY.index), "position 9"),
        (MONEY[::-1], "reversed"),
    ]:
        with pytest.raises(ts.DataError, match=cause):
            call(x)


def test_other_refusals():
    vecm, line = ts.fit_vecm(MONEY, 1, 1), pd.Series(np.arange(55.0), MONEY.index, name="t")
    for call, cause in [
        (lambda: ts.fit_vecm(MONEY, 5, 1), "at most 4"),
        (lambda: ts.johansen(RATE, 1), "two series or more"),
        (lambda: ts.fit_var(MONEY.assign(t=line), 1), "'t' follows exactly"),
        (lambda: ts.fit_var(MONEY, 1, trend="linear", exog=line), "collinear.*'t'"),
        (lambda: ts.fit_var(MONEY, 1, max_p=3), "leave p out"),
        (lambda: ts.fit_var(MONEY, max_p=20), "up to 20.*needs at least"),
        (lambda: ts.granger(MONEY, "mony", "income", 1), "one of the names"),
        (lambda: ts.granger(MONEY, 1, "income", 1), "must differ"),
        (lambda: ts.impulse_response(vecm, 4, identify="long_run"), "finite total"),
        (lambda: ts.impulse_response(ts.fit_var(GROWTH[:8], 1), 4, rng=0).plot(), "longer series"),
        (lambda: ts.impulse_response(MODEL, 4).interval(), "only a fit"),
        (lambda: ts.impulse_response(ts.ARCH(1, [0.5]), 4), "not of type ARCH"),
        (lambda: ts.variance_decomposition(MODEL, 4, identify=None), "'cholesky'"),
        (lambda: ts.engle_granger(ts.datasets.load("us_macro")), "up to 6"),
        (lambda: ts.zivot_andrews(line + 9 * (line > 20), 0), "no noise"),
        (lambda: ts.dfgls(line, trend="linear"), "no noise"),
    ]:
        with pytest.raises(ts.TslabError, match=cause):
            call()

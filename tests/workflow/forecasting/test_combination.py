"""combine, against its members' own figures."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tslab as ts

AIR = ts.datasets.load("airline")


def members(x):
    logs = ts.fit_arima(x, (0, 1, 1), (0, 1, 1), boxcox=0)
    return [logs, ts.fit_naive(x, 12), ts.fit_naive(x, 12, drift=True)]


@pytest.mark.parametrize("how", ["mean", "median"])
def test_every_figure_is_the_average_of_the_members(how):
    fits, average = members(AIR), getattr(np, how)
    both = ts.combine(fits, how=how)
    assert both.members == tuple(fits)
    wanted = average([fit.forecast(14).to_frame(0.8) for fit in fits], axis=0)
    assert_allclose(both.forecast(14).to_frame(0.8), wanted)
    assert_allclose(ts.forecast(AIR, both.model, 14).to_frame(0.8), wanted)
    assert_allclose(both.residuals, AIR - average([fit.fitted for fit in fits], axis=0))
    assert both.stderr["Seasonal naive[12]: sigma2"] == fits[1].stderr["sigma2"]
    assert both.diagnose().ljung_box.rejects()


def test_paths_have_the_pooled_quantiles_and_keep_their_dependence():
    walks = ts.combine([ts.fit_naive(AIR), ts.fit_naive(AIR, drift=True)]).forecast(4)
    paths = walks.sample(20_000, rng=0)
    assert_allclose(paths.quantile([0.1, 0.9], axis=1), walks.interval(0.8), rtol=0.01)
    assert_allclose(paths.T.corr().iloc[0], np.arange(1, 5) ** -0.5, atol=0.03)
    assert_allclose(paths.var(axis=1), walks.mse, rtol=0.05)


def test_updates_reach_every_member():
    early = ts.combine(members(AIR[:140]))
    later = early.update(AIR[140:]).forecast(3)
    assert_allclose(early.forecast(7).update(AIR[140:]).to_frame(), later.to_frame())
    assert_allclose(early.update(AIR[140:], refit=True).params, ts.combine(members(AIR)).params)


def test_each_member_gets_the_regressors_that_it_knows():
    rng = np.random.default_rng(0)
    u = pd.DataFrame(rng.normal(size=(62, 2)), columns=["a", "b"])
    x = (u @ [3, -2] + rng.normal(size=62))[:60]
    fits = {key: ts.fit_arima(x, (0, 0, 0), exog=u[list(key)][:60]) for key in ("a", "ab")}
    both = ts.combine(fits | {"none": ts.fit_naive(x)})
    wanted = sum(fit.forecast(2, exog=u[list(key)][60:]).mean for key, fit in fits.items())
    assert_allclose(both.forecast(2, exog=u[60:]).mean, (wanted + x.iloc[-1]) / 3)
    with pytest.raises(ts.DataError, match="exog must give"):
        both.forecast(2)


def test_several_series_are_combined_each_with_its_own():
    x = ts.datasets.load("pinkham")
    fits = [ts.fit_arima(x, (p, 0, 0)) for p in (1, 2)]
    ahead = ts.combine(fits).forecast(3)
    assert_allclose(ahead.to_frame(), sum(fit.forecast(3).to_frame() for fit in fits) / 2)
    assert ahead.sample(5, rng=0).shape == (3, 5, 2)


def test_what_cannot_be_combined_or_asked_is_refused():
    fit = ts.fit_naive(AIR)
    with pytest.raises(ts.DataError, match="not to the same series"):
        ts.combine([fit, ts.fit_naive(np.log(AIR))])
    with pytest.raises(ts.DataError, match="not to the same times"):
        ts.combine([fit, ts.fit_naive(AIR.to_numpy())])
    with pytest.raises(ts.ModelError, match="number 2 is of type ARIMA"):
        ts.combine([fit, fit.model])
    with pytest.raises(ts.ModelError, match="no likelihood"):
        _ = ts.combine([fit, fit]).aic
    with pytest.raises(ts.ModelError, match="without regressors"):
        ts.combine([fit]).forecast(1, exog=[1])

"""Prewhitening and the extended ACF."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import tslab as ts


def test_prewhitening_filters_both_series_and_shows_the_weights():
    x, noise = (ts.simulate(ts.AR([0.9]), 5000, rng=seed) for seed in (1, 2))
    y = signal.lfilter([0, 0, 3], [1, -0.5], x) + noise
    white = ts.prewhiten(x, y, (1, 0, 0))
    for filtered, series in zip(white, (x - x.mean(), y - y.mean()), strict=True):
        assert_allclose(filtered, series[1:] - white.fit.params["ar1"] * series[:-1], atol=1e-9)
    assert_allclose(white.weights(4), [0, 0, 3, 1.5, 0.75], atol=0.15)


def test_the_band_has_its_size_for_unrelated_series():
    rng, beyond = np.random.default_rng(0), []
    for _ in range(100):
        x, y = (ts.simulate(ts.AR([0.9]), 300, rng=rng) for _ in range(2))
        beyond.append(ts.prewhiten(x, y, (1, 0, 0)).ccf(5).abs() > 1.96 / np.sqrt(299))
    assert np.mean(beyond) == pytest.approx(0.05, abs=0.02)


def test_dates_are_kept():
    air = ts.datasets.load("airline")
    assert ts.prewhiten(air, np.log(air), (1, 1, 0), (0, 1, 0)).y.index.equals(air.index[14:])


def test_the_extended_acf_against_the_iterated_regressions_themselves():
    # Zeros on both sides make every regression use the same sums, so the recursion is exact.
    z = ts.simulate(ts.ARMA([0.7, -0.3], [0.6]), 300, rng=1)
    z = np.pad(z - z.mean(), 12)
    found = ts.eacf(z, 2, 2).values
    assert_allclose(found.loc[0], ts.acf(z, 3)[1:])
    for p in (1, 2):
        lags, errors = [np.roll(z, i) for i in range(1, p + 1)], []
        for j in range(4):
            X = np.column_stack(lags + [np.roll(e, i) for i, e in enumerate(errors[::-1], 1)])
            b = np.linalg.lstsq(X, z)[0]
            errors.append(z - X @ b)
            if j:
                wanted = ts.acf(z - X[:, :p] @ b[:p], j)[j]
                assert found.loc[p, j - 1] == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize(
    ("model", "order"),
    [(ts.ARMA([0.8], [0.6]), (1, 1)), (ts.MA([0.5, 0.6]), (0, 2)), (ts.ARIMA(d=1), (1, 0))],
)
def test_the_tip_of_the_wedge_is_usually_the_order(model, order):
    orders = [ts.eacf(ts.simulate(model, 1000, rng=seed), 3, 4).order for seed in range(20)]
    assert orders.count(order) >= 14

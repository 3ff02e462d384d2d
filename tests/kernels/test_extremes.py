"""Values at the ends of floating point, and sizes that would exhaust memory, are refused."""

import numpy as np
import pytest

import tslab as ts
from tslab._kernels.volatility.garch import Likelihood

X = np.random.default_rng(0).standard_normal(60)
WIDE = np.random.default_rng(1).standard_normal((2000, 120))
HOLED = np.where(np.arange(60) == 20, np.nan, X)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ts.loglik(X, ts.StateSpace(1, 1e-200, 1, 1)), "other units"),
        (lambda: ts.interpolate(HOLED, ts.basic_structural(1, 1e308, 1, 1, 4)), "other units"),
        (lambda: ts.StateSpace(0.9, 1, 1e308, 1), "stationary variance overflows"),
        (lambda: ts.simulate(ts.StateSpace(1, 1e308, 1e10, 1), 5, rng=1), "G times the state"),
        (lambda: ts.to_state_space(ts.MA([1e200])), "variance overflows"),
        (lambda: ts.fit_structural(X, exog=X[::-1] * 1e-320), "exog varies too little"),
        (lambda: ts.loglik(X, ts.StochasticVolatility(-600, 0, 1, mean=1e308)), "its units"),
        (lambda: ts.forecast(X, ts.StochasticVolatility(1, 0, 5000), 2), "overflow"),
        (lambda: ts.sample_stochastic_volatility(X, sigma_prior=1e300), "sigma_prior"),
        (lambda: ts.sample_stochastic_volatility(X, sigma_prior=1e-320), "sigma_prior"),
        (lambda: ts.burg(WIDE, 1), "limit of 100"),
        (lambda: ts.burg(WIDE[:, :12], 900), "limit of 10,000"),
        (lambda: ts.levinson_durbin(WIDE[:, :12], 900), "limit of 10,000"),
        (lambda: ts.innovations(WIDE[:, :12], 900), "limit of 10,000"),
        (lambda: ts.StateSpace(1, np.ones((60_000, 1)), 1, 0), "limit of 5,000"),
        (lambda: ts.time_varying_regression(WIDE.reshape(4, -1), 1, 1), "limit of 5,000"),
        (lambda: ts.fit_structural(X, exog=WIDE.reshape(60, -1)), "limit of 500"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ts.TslabError, match=message):
        call()


def test_a_subnormal_phi_is_as_good_as_zero():
    tiny, zero = (ts.StochasticVolatility(0, phi, 0.1) for phi in (1e-320, 0))
    assert ts.loglik(X, tiny) == ts.loglik(X, zero)


def test_an_egarch_variance_that_overflows_is_infinite():
    assert ts.EGARCH(0, [1e200], [0.5]).variance == np.inf


def test_a_step_to_negative_degrees_of_freedom_has_no_likelihood():
    likelihood = Likelihood(X, np.empty((60, 0)), (0, 0, 0, 1, 0, 1), False, None, True, 1.0)
    assert likelihood.value(np.array([0, 0, 0.1, 0.1, 0.8, -1e-18])) == -np.inf

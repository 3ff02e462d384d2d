import numpy as np
from scipy import linalg, signal, stats

from tests.problems.reading import (
    autocovariances,
    conditional,
    equation,
    psi,
    read,
    sample_acf,
)


def _run_on(problem, value, shock, steps):
    (phi,), ma, constant, _ = equation(problem)
    for _ in range(steps):
        value, shock = constant + phi * value + sum(ma) * shock, 0
    return value


def ar1_forecast(problem):
    last, steps = read(problem, "x_n = #", "it # steps")
    return _run_on(problem, last, 0, steps)


def arma_forecast_from_shock(problem):
    return _run_on(problem, *read(problem, "x_n = #", "z_n = #"), 2)


def forecast_interval(problem):
    ar, ma, _, sigma2 = equation(problem)
    covariance = linalg.toeplitz(autocovariances(ar, ma, sigma2, 62))
    return 1.96 * conditional(covariance, 62, range(60), np.zeros(60))[1] ** 0.5


def revise_a_forecast(problem):
    first, second, value = read(problem, "(1) = #", "(2) = #", "x_{n+1} = #")
    assert np.isclose(_run_on(problem, first, 0, 1), second)
    return _run_on(problem, value, value - first, 1)


def integrated_forecast_variance(problem):
    ar, ma, _, sigma2 = equation(problem)
    return sigma2 * np.sum(psi(ar, ma, read(problem, "forecast # steps")) ** 2)


def long_run_effect(problem):
    phi, now, later = read(problem, "50 #Y_{t-1} #u_t #u")
    return signal.lfilter([now, later], [1, -phi], np.ones(500))[-1]


def price_from_log_forecast(problem):
    mean, variance = read(problem, "price is #", "variance #")
    nodes, weights = np.polynomial.hermite_e.hermegauss(20)
    return np.average(np.exp(mean + variance**0.5 * nodes), weights=weights)


def memory_in_returns(problem):
    returns = np.log1p(problem.data.pct_change().dropna())
    n, r = len(returns), sample_acf(returns, 5)
    return n * (n + 2) * sum(r[k] ** 2 / (n - k) for k in range(1, 6))


def choose_by_bic(problem):
    n, *loglik = read(problem, "to # values", "are $#, #, #, #$")
    evidence = [np.exp(value - loglik[0]) * n ** (-p / 2) for p, value in enumerate(loglik)]
    return f"AR({np.argmax(evidence) + 1})"


def residual_degrees_of_freedom(problem):
    lags, *orders = read(problem, "at # lags", "ARIMA(#,1,#)(#,1,#)")
    return lags - sum(orders)


def overfitting_p_value(problem):
    small, large = read(problem, "likelihood $#$", "data has $#$")
    return stats.chi2.sf(2 * (large - small), 2)


def read_unit_root_tests(problem):
    adf, kpss = read(problem, "ADF test gives $p = #", "KPSS test gives $p = #")
    standing = [
        name for name, p in [("difference it", adf), ("leave it as it is", kpss)] if p > 0.05
    ]
    return ["the tests conflict", *standing[:1], "the data cannot tell"][len(standing)]


def corrected_aic(problem):
    p, q, n, loglik = read(problem, "ARMA(#,#)", "to # values", "likelihood $#")
    k = p + q + 2
    return -2 * loglik + 2 * k + 2 * k * (k + 1) / (n - k - 1)


def scaled_forecast_error(problem):
    x = problem.data
    return (x.loc[6:] - read(problem, "forecast # for")).abs().mean() / x.loc[
        :5
    ].diff().abs().mean()

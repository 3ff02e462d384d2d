"""The results printed in the manual and the notes, corrected where the print is wrong.

printed_values.json has a line for each: its place, the check below that it goes to, what is
given, the value, and the tolerance that its printed digits allow.
"""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import sympy
from scipy import stats

import tslab as ts
from tests.arima import dense
from tslab.base.diagnostics.hypothesis import chi_square
from tslab.core.exact import recursions

CASES = json.loads(Path(__file__).with_name("printed_values.json").read_text())
STEPS = {
    "log": np.log,
    "log10": np.log10,
    "diff": ts.difference,
    "diff12": lambda x: ts.difference(x, 0, D=1, period=12),
    "demean": lambda x: x - x.mean(axis=0),
}
CHECKS = {}


def check(*names):
    def add(function):
        CHECKS.update(dict.fromkeys(names, function))
        return function

    return add


def parsed(value):
    if isinstance(value, list):
        return [parsed(entry) for entry in value]
    return sympy.sympify(value) if isinstance(value, str) else value


def build(fields):
    fields = {key: parsed(value) for key, value in fields.items()}
    return ts.SARIMA(period=fields.pop("s", None), **fields)


def series(source):
    if isinstance(source, list):
        return parsed(source)
    x = ts.datasets.load(source["dataset"]).to_numpy(float)
    for step in source.get("transform", ()):
        x = STEPS[step](x)
    return x


def fields(model, n=None):
    found = {name: getattr(model, name) for name in ("ar", "ma", "sma", "sigma2")}
    return found | ({"aic": ts.scaled_aic(model, n)} if n else {})


def agree(got, value, within, place="value"):
    if isinstance(value, dict):
        for key in value:
            agree(got[key], value[key], within, key)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for one, other in zip(got, value, strict=True):
            agree(one, other, within, place)
    elif isinstance(got, sympy.NDimArray | sympy.MatrixBase):
        pairs = zip(np.ravel(got.tolist()), np.ravel(parsed(value)), strict=True)
        assert all(sympy.cancel(a - b) == 0 for a, b in pairs), place
    else:
        tolerance = {"rtol": 0, "atol": 0} | within
        np.testing.assert_allclose(np.array(got, dtype=float), value, err_msg=place, **tolerance)


def run(case):
    given = dict(case["given"])
    given.pop("symbolic", None)
    if "model" in given:
        given["model"] = build(given["model"])
    if "data" in given:
        given["data"] = series(given["data"])
    agree(CHECKS[case["check"]](case["check"], **given), case["value"], case["within"])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["place"])
def test_printed_value(case):
    run(case)


@check("stationary", "invertible")
def verdict(name, model):
    return getattr(model, f"is_{name}")


@check("ar_roots", "ma_roots")
def roots(name, model):
    found = getattr(model, name)
    return {"re": found.real, "im": found.imag, "abs": abs(found)}


@check("to_ar", "to_ma")
def truncated(name, model, lags):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The model is not invertible")
        return getattr(getattr(model, name)(lags), name[3:])


@check("expand")
def multiplied_out(_, model):
    return fields(model.to_arma())


@check("acov", "acf", "pacf")
def correlations(name, model, lags, element=None):
    if name == "pacf":
        return ts.pacf(model, lags)[1:]
    found = (ts.acf if name == "acf" else ts.acvf)(model, lags)
    return found if element is None else found[:, element[0], element[1]]


@check("ends", "mean")
def sample(_, data, count=0):
    return {"first": data[:count], "last": data[-count:], "mean": data.mean(axis=0), "n": len(data)}


@check("simulate")
def simulated(_, model, noise, initial):
    return ts.simulate(model, noise=noise, start=initial)


@check("difference")
def differenced(_, data, d):
    return ts.difference(data, d)


def with_acvf(gamma, n):
    """A series of n points with mean zero and exactly these first sample autocovariances."""
    from scipy.optimize import least_squares

    start = np.random.default_rng(0).normal(size=n)
    found = least_squares(
        lambda x: ts.acvf(x, len(gamma) - 1) - gamma, start, xtol=1e-15, ftol=1e-15, gtol=1e-15
    )
    return found.x - found.x.mean()


@check("ma_bound")
def bartlett(_, acf=None, n=None, data=None, q=None):
    if data is None:
        data, q = with_acvf([1, *acf], n), len(acf)
    two_sigma = ts.bartlett_bounds(data, q + 1, q=q, level=2 * stats.norm.cdf(2) - 1)[-1]
    return {"bound": two_sigma, "variance": (two_sigma / 2) ** 2}


@check("levinson", "innovations")
def from_covariances(name, acov):
    estimator = ts.innovations if name == "innovations" else ts.levinson_durbin
    return [fields(model) for model in estimator(with_acvf(acov, 40), len(acov) - 1)]


@check("from_acov")
def sample_correlations(_, acov, lags):
    x = with_acvf(acov, 40)
    return {"acf": ts.acf(x, lags), "pacf": ts.pacf(x, lags)[1:]}


@check("reflection")
def burg(_, reflection, variance0):
    """The manual's series is not printed, so find one that gives its partial autocorrelations."""
    from scipy.optimize import least_squares

    def misses(x):
        partial = recursions.burg(x[:, None], len(reflection)).partial.ravel()
        return [*(partial - reflection), np.mean(x**2) - variance0]

    x = least_squares(misses, np.random.default_rng(0).normal(size=30), gtol=1e-14).x
    return [fields(model) for model in ts.burg(x, len(reflection), demean=False)]


@check("yule_walker")
def by_aic(_, data, pmax):
    n = len(data)
    best = min(ts.levinson_durbin(data, pmax), key=lambda model: ts.scaled_aic(model, n))
    p = len(best.ar)
    model = ts.yule_walker(data, p)
    return fields(model) | {"order": p, "sigma2_scaled": model.sigma2 * n / (n - p - 1)}


@check("aic", "bic")
def criteria(name, sigma2, coefficients, n):
    models = [ts.AR([0] * k, variance) for variance, k in zip(sigma2, coefficients, strict=True)]
    return [getattr(ts, f"scaled_{name}")(model, n) for model in models]


@check("hannan_rissanen")
def candidates(_, data, kmax, pmax, qmax, best=None, ranks=None):
    models = ts.hannan_rissanen(data, kmax, pmax, qmax)
    models = models[:best] if ranks is None else [models[rank - 1] for rank in ranks]
    return {
        "models": [fields(model) for model in models],
        "aic": [ts.scaled_aic(model, len(data)) for model in models],
        "orders": [[len(model.ar), len(model.ma)] for model in models],
    }


@check("conditional_ml", "exact_ml")
def fitted(name, data, model, fixed_indices=()):
    fixed = {f"ar{i + 1}": 0 for i in fixed_indices}
    fit = ts.fit_arima(data, start=model, mean=False, method=name[:-3], fixed=fixed)
    assert fit.converged
    return fields(fit.model, len(data))


@check("ar_least_squares")
def least_squares_ar(_, data, p):
    return fields(ts.fit_arima(data, (p, 0, 0), mean=False, method="conditional").model, len(data))


@check("conditional_variance")
def variance_at(_, data, model):
    blocks = {name: getattr(model, name) for name in ("ar", "ma")}
    fixed = {f"{name}{i}": c for name, block in blocks.items() for i, c in enumerate(block, 1)}
    return ts.fit_arima(
        data, start=model, mean=False, method="conditional", fixed=fixed
    ).model.sigma2


@check("loglik_at_optimum")
def at_optimum(_, model, n):
    """At the maximum x′C⁻¹x = nm, whatever the series, so any such series gives the value."""
    m = np.size(model.mean)
    x = (np.linalg.cholesky(dense.covariance(model, n)) @ np.ones(n * m)).reshape(n, m)
    full = ts.loglik(x, model) + n * m / 2 * np.log(2 * np.pi)
    return {"full": full, "reduced": ts.reduced_loglik(x, model) if m == 1 else None}


@check("asymptotic_covariance", "inverse_information")
def precision(name, model, n=None, data=None):
    if data is None:
        covariance = ts.asymptotic_covariance(model)
    else:
        covariance, n = np.linalg.inv(ts.information_matrix(data, model)), len(data)
    if isinstance(covariance, sympy.MatrixBase):
        return covariance
    return {"covariance": covariance, "se": np.sqrt(np.diag(covariance) / (n or 1))}


@check("portmanteau")
def ljung_box(_, data, model, lags):
    return ts.ljung_box(ts.residuals(data, model), lags).statistic


@check("turning_point_z")
def turning_points(_, count, n):
    zigzag = [(-1) ** t for t in range(count + 1)]
    rest = zigzag[-1] * (1 - np.arange(1.0, n - count))
    return ts.turning_points([*zigzag, *rest]).statistic


@check("chi2_quantile")
def quantiles(_, probability, df):
    from scipy.optimize import brentq

    def excess(statistic, k):
        return chi_square("", statistic, k, null="", otherwise="").pvalue - (1 - probability)

    return [brentq(excess, 0, 100, args=(k,)) for k in df]


@check("predict", "predict_mse")
def predicted(name, model, steps, n=None, data=None, exact=True):
    data = np.ones((n, np.size(model.mean))) if data is None else data
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The model is not invertible")
        ahead = ts.forecast(data, model, steps, method="exact" if exact else "approximate")
    return ahead.mse if name == "predict_mse" else {"mean": ahead.mean, "mse": ahead.mse}


@check("integrated_predict")
def integrated(_, data, model, d, D, s, steps):
    y = ts.difference(data, d, D=D, period=s)
    ahead = ts.forecast(y, model.replace(mean=y.mean()), steps).mean
    return ts.integrate(ahead, d, D=D, period=s, start=data)


@check("update_forecast")
def updated(_, model, forecast, observation):
    # One value x gives the first forecast (φ + θ)x, and the later ones follow from it.
    x = forecast[0] / (model.ar[0] + model.ma[0])
    before = ts.forecast([x], model, len(forecast), method="approximate")
    np.testing.assert_allclose(before.mean, forecast, rtol=1e-5)
    return before.update(observation).mean

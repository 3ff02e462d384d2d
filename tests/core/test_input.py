"""Every function that takes a series treats its input in the same way."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tslab as ts

MODEL = ts.ARMA([0.5], [0.3], 40, mean=100)
COUNTS = ts.simulate(MODEL, 60, rng=1).round()


def tied(phi, sigma2):
    return ts.ARMA([phi], [phi], sigma2, mean=100)


CALLS = {
    "acf": lambda x: ts.acf(x, 3),
    "acvf": lambda x: ts.acvf(x, 3),
    "bartlett_bounds": lambda x: ts.bartlett_bounds(x, 3),
    "box_pierce": lambda x: ts.box_pierce(x, 3).statistic,
    "boxcox": lambda x: ts.boxcox(x, 0.5),
    "burg": lambda x: ts.burg(x, 2)[-1].ar,
    "ccf": lambda x: ts.ccf(x, x, 2),
    "ccvf": lambda x: ts.ccvf(x, x, 2),
    "difference": ts.difference,
    "difference_sign": lambda x: ts.difference_sign(x).statistic,
    "exponential_smoothing": lambda x: ts.exponential_smoothing(x, 0.3),
    "fit_arima": lambda x: ts.fit_arima(x, (1, 0, 0)).params,
    "fit_custom": lambda x: ts.fit_custom(x, tied, {"phi": 0.3, "sigma2": 40}).params,
    "fit_trend": lambda x: ts.fit_trend(x).params,
    "forecast": lambda x: ts.forecast(x, MODEL, 2).mean,
    "hannan_rissanen": lambda x: ts.hannan_rissanen(x, 4, 1, 1)[0].sigma2,
    "information_matrix": lambda x: ts.information_matrix(x, MODEL),
    "innovations": lambda x: ts.innovations(x, 2)[-1].ma,
    "integrate": ts.integrate,
    "inv_boxcox": lambda x: ts.inv_boxcox(x, 0.5),
    "jarque_bera": lambda x: ts.jarque_bera(x).statistic,
    "levinson_durbin": lambda x: ts.levinson_durbin(x, 2)[-1].ar,
    "linear_filter": lambda x: ts.linear_filter(x, [1, -2, 1]),
    "ljung_box": lambda x: ts.ljung_box(x, 3).statistic,
    "loglik": lambda x: ts.loglik(x, MODEL),
    "long_ar": lambda x: ts.long_ar(x, 4, 1, 1).ma,
    "moving_average": lambda x: ts.moving_average(x, 4),
    "moving_median": lambda x: ts.moving_median(x, 3),
    "pacf": lambda x: ts.pacf(x, 3),
    "reduced_loglik": lambda x: ts.reduced_loglik(x, MODEL),
    "residuals": lambda x: ts.residuals(x, MODEL),
    "simulate": lambda x: ts.simulate(MODEL, noise=x),
    "turning_points": lambda x: ts.turning_points(x).statistic,
    "yule_walker": lambda x: ts.yule_walker(x, 2).ar,
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def forms():
    frozen = COUNTS.copy()
    frozen.flags.writeable = False
    yield from (COUNTS.tolist(), tuple(COUNTS.astype(int).tolist()), frozen)
    yield from (COUNTS.astype(kind) for kind in ("int32", "uint8", "float32", ">f8"))
    yield from (COUNTS[::-1].copy()[::-1], np.repeat(COUNTS, 2)[::2])
    yield np.asfortranarray(np.column_stack([COUNTS, COUNTS]))[:, :1]
    yield from (pd.Series(COUNTS).astype("Int64"), pd.DataFrame({"a": COUNTS}))


@each_call
def test_every_form_of_a_series_gives_the_float64_result_and_is_left_alone(call):
    wanted = call(COUNTS.copy())
    for x in forms():
        assert_allclose(call(x), wanted, rtol=1e-9)
        assert_array_equal(np.ravel(x), COUNTS)


@each_call
@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ([*COUNTS[:7], np.inf, *COUNTS[8:]], "infinite at position 7"),
        ([], "empty"),
        ([np.nan] * 20, "missing"),
        (["1", "two"], "must hold numbers"),
        (COUNTS + 1j, "real numbers"),
        (np.zeros((9, 2, 2)), "shape"),
        ({"a": 1}, "numbers"),
    ],
)
def test_what_is_no_series_is_refused_by_its_cause(call, x, cause):
    with pytest.raises(ts.DataError, match=cause):
        call(x)


@each_call
def test_short_or_constant_series_give_a_finite_result_or_a_reason(call):
    for x in [*(COUNTS[:n] for n in range(1, 9)), np.full(30, 7.0)]:
        try:
            found = np.asarray(call(x), dtype=float)
        except ts.DataError as error:
            assert any(word in str(error) for word in ("needs", "constant", "without error"))
        else:
            assert np.isfinite(found).any() and not np.isinf(found).any()


@each_call
def test_a_gap_is_named_or_stays_a_gap(call, request):
    x = COUNTS.copy()
    x[20] = np.nan
    try:
        found = np.asarray(call(x))
    except ts.DataError as error:
        assert "position 20" in str(error)
    else:
        passes_over = request.node.callspec.id.startswith(("fit_", "forecast", "loglik"))
        assert np.isfinite(found).all() if passes_over else np.isnan(found[19:21]).any()


def test_missing_ends_are_left_out_of_correlations():
    padded = [np.nan, *COUNTS, np.nan, np.nan]
    assert_array_equal(ts.acf(padded, 3), ts.acf(COUNTS, 3))
    assert_allclose(ts.ccf(padded, [1, *COUNTS, 2, 3], 1), ts.acf(COUNTS, 1)[[1, 0, 1]])


def test_a_result_does_not_share_memory_with_its_input():
    x = COUNTS.copy()
    fit = ts.fit_arima(x, (1, 0, 0))
    x[:] = 0
    fit.residuals[:] = 0
    assert_allclose(fit.fitted + fit.residuals, COUNTS)
    with pytest.raises(AttributeError, match="immutable"):
        fit.model = MODEL


def test_pandas_comes_out_as_it_went_in():
    air, deaths = ts.datasets.load("airline"), ts.datasets.load("lung_deaths")
    changes = ts.difference(air, D=1)
    assert changes.name == air.name and changes.index.equals(air.index[13:])
    back = ts.integrate(changes, D=1, start=air.iloc[:13])
    pd.testing.assert_series_equal(back, air.iloc[13:].astype(float))
    assert list(ts.moving_average(deaths, 12).columns) == list(deaths.columns)
    assert isinstance(ts.difference(air.tolist()), np.ndarray)

"""The hard cases that can reach any function, applied to all of them.

A new public function fails the first test until it has a line in calls.py.
"""

import contextlib
import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tslab as ts
from tests.api.calls import X, calls, public
from tslab.base.model import Model
from tslab.statespace.kalman.estimates import Estimates

PUBLIC, CALLS = public(), calls()
# tests/plot, tests/io and tests/interactive hold these to their own cases. textbook checks nothing.
ELSEWHERE = ("plot.", "problems.", "textbook.", "read_series", "explore", "setup_notebook")

every = pytest.mark.parametrize("name", CALLS)
with_series = pytest.mark.parametrize("name", [k for k, v in CALLS.items() if v.takes_series])


def run(name, x=X):
    case = CALLS[name]
    args = [x if value is X else value for value in case.args]
    return PUBLIC[name](*args, **{k: x if v is X else v for k, v in case.options.items()})


def numbers(result):
    """The figures of a result, in one flat array."""
    if isinstance(result, list | tuple):
        return np.concatenate([numbers(part) for part in result])
    if isinstance(result, ts.SARIMA):
        return np.concatenate([np.ravel(array) for array in result.arrays.values()])
    if hasattr(result, "positions"):  # a gap may change how many breaks there are
        return numbers(result.test)
    for kind, name in (("Bootstrap", "estimates"), ("ExtendedACF", "values"), ("Prewhitened", "y")):
        if type(result).__name__ == kind:
            return numbers(getattr(result, name))
    for name in ("params", "statistic", "density", "filtered", "overall", "trend", "G"):
        if hasattr(result, name):
            return numbers(getattr(result, name))
    if isinstance(result, ts.Forecast | Estimates):
        return numbers(result.mean)
    return np.asarray(result, dtype=float).ravel()


def test_every_public_function_is_in_the_table():
    made_by_users = {
        name
        for name, value in PUBLIC.items()
        if inspect.isfunction(value) or (inspect.isclass(value) and issubclass(value, Model))
    }
    assert {name for name in made_by_users if not name.startswith(ELSEWHERE)} <= set(CALLS)


def forms():
    yield from (X.tolist(), tuple(X.astype(int).tolist()))
    yield from (X.astype(kind) for kind in ("int32", "uint8", "float32", ">f8"))
    yield from (X[::-1].copy()[::-1], np.repeat(X, 2)[::2])
    yield np.asfortranarray(np.column_stack([X, X]))[:, :1]
    yield from (pd.Series(X).astype("Int64"), pd.DataFrame({"a": X}))


@with_series
def test_every_form_of_a_series_gives_the_float64_result_and_is_left_alone(name):
    wanted = numbers(run(name))
    assert np.isfinite(wanted).mean() > 0.5  # NaN would agree with NaN
    for x in forms():
        assert_allclose(numbers(run(name, x)), wanted, rtol=1e-9)
        assert_array_equal(np.ravel(x), X)


@pytest.mark.parametrize("name", [name for name, case in CALLS.items() if case.unit_free])
def test_the_units_of_a_series_do_not_matter(name):
    read = CALLS[name].unit_free
    wanted = read(run(name))
    assert np.size(wanted) and np.isfinite(np.asarray(wanted)).all()
    for x in (X * 1e-8, X * 1e8, X + 1e9):
        assert_allclose(read(run(name, x)), wanted, atol=1e-4)


@with_series
def test_what_is_no_series_is_refused_by_its_cause(name):
    for x, cause in [
        ([*X[:7], np.inf, *X[8:]], "infinite at position 7"),
        ([], "empty"),
        ([np.nan] * 20, "missing"),
        (["1", "two"], "must hold numbers"),
        (X + 1j, "real numbers"),
        (np.zeros((9, 2, 2)), "shape"),
    ]:
        with pytest.raises(ts.DataError, match=cause):
            run(name, x)


@with_series
def test_short_or_constant_series_give_a_finite_result_or_a_reason(name):
    has_nan = np.isnan(numbers(run(name))).any()  # at the ends of a moving average, say
    for x in [*(X[:n] for n in (*range(1, 11), 15, 20, 30)), np.full(64, 7.0)]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ts.TslabWarning)
                result = run(name, x)
                found, _ = numbers(result), repr(result)
        except ts.DataError as error:
            assert any(
                word in str(error) for word in ("need", "constant", "without error", "exact")
            )
        else:
            assert np.isfinite(found).any() and not np.isinf(found).any(), len(x)
            assert has_nan or not np.isnan(found).any(), len(x)


@with_series
def test_a_gap_is_named_or_handled_as_documented(name):
    x = X.copy()
    x[20] = np.nan
    try:
        found = numbers(result := run(name, x))
    except ts.DataError as error:
        assert "position 20" in str(error)
    else:
        assert np.isfinite(found).mean() > 0.5
        assert any(word in PUBLIC[name].__doc__.lower() for word in ("missing", "nan", "gap"))
        assert found.shape == numbers(run(name)).shape
        if isinstance(result, ts.Fit):  # the gap was neither closed up nor filled in
            assert len(result.residuals) == len(x) and np.isnan(result.residuals[20])


@with_series
def test_a_broken_calendar_is_reported_or_carried_along(name):
    x = pd.Series(X, pd.date_range("2000-01-01", periods=len(X), freq="MS")[::-1])
    if name in ("boxcox", "inv_boxcox"):  # they work value by value
        assert run(name, x).index.equals(x.index)
    elif name == "time_varying_regression":  # a model has no dates
        assert run(name, x) == run(name)
    else:
        with pytest.raises(ts.DataError, match="reversed"):
            run(name, x)


def test_a_series_name_stays_text():
    x, showing = pd.Series(X, name="<script>$x_1$"), set()
    for name in (name for name, case in CALLS.items() if case.takes_series):
        page = getattr(run(name, x), "_repr_html_", str)() or ""
        assert "<script>" not in page, name
        showing |= {name} if "&lt;script&gt;$x_1$" in page else set()
    assert showing >= {"periodogram", "ar_spectrum"}


def spoiled(name, junk):
    """The call with each argument in turn replaced, and that argument's name."""
    case, function = CALLS[name], PUBLIC[name]
    signature = inspect.signature(function)
    for key, parameter in signature.parameters.items():
        bound = signature.bind(*case.args, **case.options)
        if parameter.kind is not parameter.VAR_KEYWORD:
            bound.arguments[key] = (junk,) if parameter.kind is parameter.VAR_POSITIONAL else junk
            yield key, lambda bound=bound: function(*bound.args, **bound.kwargs)


@every
def test_a_word_in_place_of_any_argument_is_refused(name):
    for key, attempt in spoiled(name, "junk"):
        if key not in ("label", "names"):
            with pytest.raises(ts.TslabError):
                attempt()
                pytest.fail(f"{key} took it")


@every
@pytest.mark.parametrize("junk", [10**12, -1, np.nan, [], [[1, 2], [3]]], ids=str)
def test_a_wild_argument_gives_a_result_or_our_own_error_at_once(name, junk):
    for key, attempt in spoiled(name, junk):
        try:
            with warnings.catch_warnings(), contextlib.suppress(ts.TslabError):
                warnings.simplefilter("ignore", ts.TslabWarning)
                repr(attempt())
                # Only an observation can be missing.
                assert junk is not np.nan or (name, key) == ("kalman_update", "y")
        except Exception as error:
            error.add_note(f"The argument was {key}.")
            raise


@pytest.mark.parametrize("name", [name for name in CALLS if name != "explore_model"])
def test_a_result_survives_pickling_and_is_small(name):
    result = run(name)
    shown, stored = repr(result), pickle.dumps(result)
    copy = pickle.loads(stored)
    assert repr(copy) == shown
    assert len(stored) < 50_000
    if CALLS[name].takes_series:  # what is shown has only four digits
        assert_array_equal(numbers(copy), numbers(result))


def test_what_would_overflow_the_memory_or_the_numbers_is_refused():
    with pytest.raises(ts.DataError, match="Time must run along the rows"):
        ts.acf(np.random.default_rng(0).random((4, 20_000)), 2)
    for one in (1, np.eye(2)):
        model = ts.ARMA([0.5 * one], [1e200 * one])
        for verb in (ts.acf, ts.simulate):
            with pytest.raises(ts.ModelError, match="variance overflows"):
                verb(model, 5)

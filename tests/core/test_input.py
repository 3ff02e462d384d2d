"""What comes out for a series that goes in. tests/api holds every function to the rest."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import tslab as ts

MODEL = ts.ARMA([0.5], [0.3], 40, mean=100)
COUNTS = ts.simulate(MODEL, 60, rng=1).round()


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

"""Seasons are found where they were put, and not in series that have none."""

import numpy as np
import pandas as pd
import pytest

import tslab as ts
from tslab.core.reading import read
from tslab.series.periodicity import find_seasons


def seasons(x):
    return find_seasons(read(x, gaps="keep"))


@pytest.mark.parametrize(
    ("periods", "n", "freq"),
    [
        ((17,), 200, None),
        ((24, 168), 1000, None),
        ((24, 168), 1000, "h"),
        ((7, 365), 1000, "D"),
        ((7,), 1000, "D"),
        ((10,), 300, "D"),
        ((), 1000, "h"),
    ],
)
def test_planted_seasons_are_found_despite_a_gap_and_a_wild_value(periods, n, freq):
    t = np.arange(n)
    x = sum(3 * np.sin(2 * np.pi * t / p) for p in periods) + ts.simulate(ts.AR([0.5]), n, rng=n)
    x[50], x[90] = np.nan, 1e4
    index = freq and pd.date_range("2020", periods=n, freq=freq)
    assert seasons(pd.Series(x, index)) == periods


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("airline", (12,)),
        ("power_demand", (48, 336)),
        ("lynx", ()),
        ("sunspots", ()),
        ("nile", ()),
    ],
)
def test_real_series_without_their_dates(name, expected):
    """The lynx and the sunspots have cycles, but of no fixed length."""
    assert seasons(ts.datasets.load(name).to_numpy()) == expected


def test_exact_patterns():
    t = np.arange(240)
    assert seasons(np.sin(2 * np.pi * t / 24)) == (24,)
    assert seasons(np.resize([1, 5, 2], 60) + t[:60]) == (3,)
    assert seasons(t) == seasons(t**2) == ()


@pytest.mark.parametrize("model", [ts.AR([0.9]), ts.AR([1.5, -0.8]), ts.ARIMA(d=1)])
def test_a_plain_model_has_no_season(model):
    assert {seasons(ts.simulate(model, 300, rng=seed)) for seed in range(10)} == {()}

"""adf and kpss, against R's tseries, statsmodels and the published critical values."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import integrate

import tslab as ts
from tslab.series.unit_roots.kpss import _kpss_tail

CASES = json.loads(Path(__file__).with_name("unit_roots.json").read_text())


@pytest.mark.parametrize(("peer", "name", "test", "trend", "lags", "statistic", "pvalue"), CASES)
def test_against_the_peers(peer, name, test, trend, lags, statistic, pvalue):
    # R's default lags are ours.
    ours = getattr(ts, test)(
        ts.datasets.load(name), None if peer == "tseries" else lags, trend=trend
    )
    assert (ours.lags, ours.statistic) == (lags, pytest.approx(statistic, rel=1e-8))
    if test == "kpss":  # they join four points of a table by straight lines, and stop at its ends
        assert np.clip(ours.pvalue, 0.01, 0.1) == pytest.approx(pvalue, abs=0.006)
    elif peer == "tseries":  # it reads a small-sample table
        assert np.clip(ours.pvalue, 0.01, 0.99) == pytest.approx(pvalue, abs=0.03)
    else:
        assert ours.pvalue == pytest.approx(pvalue, abs=1e-6)


@pytest.mark.parametrize(
    ("trend", "critical", "mean"),
    [
        ("constant", (0.347, 0.463, 0.574, 0.739), 1 / 6),
        ("linear", (0.119, 0.146, 0.176, 0.216), 1 / 15),
    ],
)
def test_the_limit_of_kpss(trend, critical, mean):
    """The critical values were published from a simulation, but the means are exact."""
    tails = [_kpss_tail(value, trend) for value in critical]
    assert tails == pytest.approx([0.1, 0.05, 0.025, 0.01], rel=0.05)
    assert integrate.quad(_kpss_tail, 0, 8, (trend,), points=[0.1, 1])[0] == pytest.approx(mean)


@given(st.integers(0, 99), st.sampled_from([1e-8, 1, 1e8]), st.sampled_from([0, 1e6]))
def test_units_do_not_matter(seed, scale, shift):
    x = ts.simulate(ts.AR([0.8]), 60, rng=seed)
    for test in (ts.adf, ts.kpss):
        assert test((x + shift) * scale).statistic == pytest.approx(test(x).statistic, abs=1e-6)


@pytest.mark.parametrize("test", [ts.adf, ts.kpss])
def test_refusals(test):
    x = ts.simulate(ts.AR([0.5]), 30, rng=0)
    assert test(np.r_[np.nan, x, np.nan]).statistic == test(x).statistic
    for bad, options, message in [
        (np.r_[x, np.nan, x], {}, "position 30"),
        (np.ones(30), {}, "constant"),
        (np.arange(30), {"trend": "linear"}, "no noise"),
        (x, {"lags": 30}, "needs at least"),
        (x, {"lags": 10**12}, "limit"),
        (x, {"trend": "lineal"}, "Did you mean 'linear'"),
        (x.reshape(-1, 2), {}, "single series"),
    ]:
        with pytest.raises(ts.TslabError, match=message):
            test(bad, **options)

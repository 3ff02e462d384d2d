"""Several breaks, and the tests for one."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose

import tslab as ts
from tests.breaks.cases import CASES, R
from tslab.breaks.sup_f import crossing

NILE = ts.datasets.load("nile")


@pytest.mark.parametrize("name", CASES)
def test_against_strucchange(name):
    (x, exog), wanted = CASES[name], R[name]
    found = ts.find_breaks(x, exog=exog)
    table = found.candidates
    assert [list(each) for each in table["positions"][1:]] == wanted["positions"]
    assert_allclose(table[["rss", "bic"]].T, [wanted["rss"], wanted["bic"]], rtol=1e-9)
    assert tuple(found.positions) == table["positions"][np.argmin(wanted["bic"])]
    assert found.test.statistic == pytest.approx(wanted["sup_f"][0])
    # R approximates the limit law, and ours allows for the length: see the test of its size.
    assert found.test.pvalue == pytest.approx(wanted["sup_f"][1], abs=0.05)
    test = ts.chow(x, 40, exog=exog)
    assert_allclose([test.statistic, test.pvalue], wanted["chow"], rtol=1e-6)


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.integers(2, 5))
def test_the_kernel_against_its_twin(seed, shortest):
    x = np.random.default_rng(seed).normal(size=20).cumsum()
    for m, row in ts.find_breaks(x, trim=shortest / 20).candidates.iterrows():
        squares, positions = ts.textbook.best_partition(x.tolist(), m, shortest)
        assert (row["rss"], list(row["positions"])) == (pytest.approx(squares), positions)


def test_a_dummy_that_is_constant_in_some_regimes_against_every_partition():
    rng = np.random.default_rng(1)
    exog = np.column_stack([np.arange(30) > 20, rng.normal(size=30)])
    x, design = rng.normal(size=30) + 9 * (np.arange(30) > 9), np.c_[np.ones(30), exog]

    def squares(s, t):
        return np.sum((x[s:t] - design[s:t] @ np.linalg.lstsq(design[s:t], x[s:t])[0]) ** 2)

    ends = [(0, *b, 30) for b in combinations(range(30), 2) if min(np.diff([0, *b, 30])) >= 6]
    found = ts.find_breaks(x, exog=exog, trim=0.2)
    least = min(sum(squares(*pair) for pair in pairwise(each)) for each in ends)
    assert found.candidates["rss"][2] == pytest.approx(least)
    assert found.positions.tolist() == [10] and np.isnan(found.params["x1"].iloc[0])
    assert (found.residuals**2).sum() == pytest.approx(found.candidates["rss"][1])


def test_coefficients_are_those_of_each_regime():
    x, t = CASES["airline"]
    found = ts.find_breaks(x, exog=t)
    for (s, e), row in zip(pairwise([0, *found.positions, 144]), found.params.values, strict=True):
        assert_allclose(row[::-1], np.polyfit(t[s:e], x[s:e], 1))


def test_gaps_and_a_lagged_regressor_keep_the_positions_of_the_series():
    x = NILE.astype(float)
    assert ts.find_breaks(x, exog=x.shift(1).rename("last")).positions.tolist() == [28]
    x.iloc[[0, 5, 60]] = np.nan
    found = ts.find_breaks(x)
    assert found.positions.tolist() == [28] and found.times[0] == x.index[28]
    assert_allclose(found.params["mean"], [x.iloc[:28].mean(), x.iloc[28:].mean()])


def test_a_step_without_noise_is_one_break():
    found = ts.find_breaks(np.repeat([0.1, 0.7], [33, 67]))
    assert found.positions.tolist() == [33] and found.test.pvalue < 1e-100


def test_persistence_is_noted():
    assert "autocorrelation" in ts.find_breaks(ts.simulate(ts.AR([0.9]), 300, rng=1)).notes[0]
    assert ts.find_breaks(NILE).notes == ()


@pytest.mark.parametrize(("n", "k"), [(30, 1), (60, 3), (300, 1)])
def test_sup_f_has_its_size(n, k):
    rng = np.random.default_rng(n)
    exog = rng.normal(size=(n, k - 1)) if k > 1 else None
    p = [ts.find_breaks(x, exog=exog, max_breaks=1).test.pvalue for x in rng.normal(size=(800, n))]
    assert np.mean(np.less(p, 0.05)) == pytest.approx(0.05, abs=0.023)  # three standard errors
    assert np.mean(np.less(p, 0.5)) == pytest.approx(0.5, abs=0.055)


def test_the_limit_law_has_no_jump_where_its_expansion_takes_over():
    for k in (1, 4):
        tails = np.log([crossing(c**0.5, k, 3.5) for c in np.arange(20, 60, 0.5)])
        assert np.abs(np.diff(tails, 2)).max() < 0.03


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: ts.find_breaks(NILE[:10]), "at least 14 points"),
        (lambda: ts.find_breaks(NILE, trim=15), "share"),
        (lambda: ts.find_breaks(NILE, exog=np.full(100, 0.1)), "collinear"),
        (lambda: ts.find_breaks(NILE, exog=2 * NILE), "exactly"),
        (lambda: ts.chow(NILE, 1871), "before 1871"),
        (lambda: ts.chow(NILE, 1899, exog=ts.intervention(NILE, 1920)), "collinear before"),
    ],
)
def test_refusals(attempt, cause):
    with pytest.raises(ts.TslabError, match=cause):
        attempt()

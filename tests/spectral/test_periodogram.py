"""The periodogram and its smoothed forms, against R, plain sums and simulation."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import tslab as ts
from tests.spectral.reference import R
from tslab import windows

LH = ts.datasets.load("lh")
DEATHS = ts.datasets.load("lung_deaths")[["male", "female"]]


def noise(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


def integral(estimate, size):
    """Over the whole circle: all ordinates but those at 0 and π stand for two."""
    twice = np.where((estimate.omega == 0) | (estimate.omega == np.pi), 1, 2)
    return 2 * np.pi / size * np.tensordot(twice, estimate.density.real, 1)


@given(st.integers(2, 200), st.integers(0, 2), st.integers(0, 99))
def test_parseval(n, pad, seed):
    x = 5 + noise(seed, n, 2)
    assert_allclose(integral(ts.periodogram(x, pad=pad), n * (1 + pad)), np.cov(x.T, bias=True))
    assert_allclose(integral(ts.periodogram(x[:, 0], demean=False), n), np.mean(x[:, 0] ** 2))


@given(st.integers(12, 90), st.sampled_from([windows.bartlett, windows.parzen]), st.integers(1, 11))
def test_a_lag_window_keeps_the_variance_and_the_sign(n, window, M):
    x = noise(n, n).cumsum()
    estimate = ts.periodogram(x).smooth(window(M))
    assert_allclose(integral(estimate, n), x.var())
    assert estimate.density.min() > 0


def test_a_taper_keeps_the_level():
    x, h = noise(1, 50), np.ones(50)
    h[:5] = np.sin(np.pi * (np.arange(5) + 0.5) / 10) ** 2
    h[-5:] = h[4::-1]
    expected = np.average((x - x.mean()) ** 2, weights=h**2)
    assert_allclose(integral(ts.periodogram(x, taper=0.11), 50), expected)


def test_it_is_the_transform_of_the_sample_autocovariances():
    x = noise(2, 31, 2)
    gamma, estimate = ts.acvf(x, 30), ts.periodogram(x, pad=1)
    waves = np.exp(-1j * np.outer(estimate.omega, np.arange(1, 31)))
    half = np.tensordot(waves, gamma[1:], 1)
    expected = (gamma[0] + half + half.conj().swapaxes(1, 2)) / (2 * np.pi)
    assert_allclose(estimate.density, expected, atol=1e-13)
    assert_allclose(ts.spectrum(x, estimate.omega), expected, atol=1e-13)


def test_published_peak():
    estimate = ts.periodogram(np.cos(np.pi * np.arange(1, 101) / 3))
    assert estimate.density.argmax() == 17
    assert estimate.peaks(1).loc[0, "period"] == pytest.approx(100 / 17)


def test_rounding_makes_no_peaks():
    assert ts.periodogram(np.cos(np.pi * np.arange(16) / 2)).peaks(9)["period"].tolist() == [4]
    assert len(ts.model_spectrum(ts.ARMA([0.5], [-0.5])).peaks(9)) == 1


def test_a_long_prime_length():
    x = noise(3, 200_003)
    estimate = ts.periodogram(x)
    assert_allclose(estimate.density[[1, 777]], ts.spectrum(x, estimate.omega[[1, 777]]))


CASES = {
    "lh_raw": (LH, {}, None),
    "lh_spans": (LH, {"detrend": True, "taper": 0.25}, windows.modified_daniell(3, 5)),
    "lh_daniell": (LH, {"detrend": True}, windows.daniell([3, 5])),
    "lh_padded": (LH, {"detrend": True, "pad": 1}, windows.modified_daniell(7)),
    "odd_length": (LH.iloc[:47], {"detrend": True}, windows.modified_daniell(5)),
    "deaths": (DEATHS, {"detrend": True, "taper": 0.125}, windows.modified_daniell(3, 3)),
}


@pytest.mark.parametrize("name", CASES)
def test_against_spec_pgram(name):
    (x, options, window), theirs = CASES[name], R["spectra"][name]
    ours, rate = ts.periodogram(x, **options), 12 if name == "deaths" else 1
    ours = ours if window is None else ours.smooth(window)
    own = ours.to_frame().iloc[1:, 2:].squeeze()
    assert_allclose(rate * ours.frequency[1:], theirs["freq"], rtol=1e-9)
    assert_allclose(2 * np.pi * own / rate, theirs["spec"], rtol=1e-9)
    assert ours.df == pytest.approx(theirs["df"], rel=1e-9)
    if name == "deaths":
        assert_allclose(ours.coherency("male", "female")[1:], theirs["coh"], rtol=1e-9)
        assert_allclose(ours.phase()[1:], theirs["phase"], atol=1e-9)
    if name == "lh_raw":
        assert ours.bandwidth / (2 * np.pi * 12**0.5) == pytest.approx(theirs["bandwidth"])


def test_r_rescales_a_taper_by_the_share_asked_for_not_by_the_points_tapered():
    ours = ts.periodogram(LH, detrend=True, taper=0.1).density[1:]
    factor = (48 - 1.25 * 4) / (48 - 1.25 * 4.8)
    assert_allclose(2 * np.pi * factor * ours, R["spectra"]["lh_default"]["spec"], rtol=1e-9)


def test_against_spec_ar():
    ours = ts.ar_spectrum(LH, omega=2 * np.pi * np.array(R["ar"]["freq"]))
    assert R["ar"]["method"].startswith("AR (3)") and len(ours.model.ar) == 3
    assert_allclose(2 * np.pi * ours.density * 48 / (48 - 4), R["ar"]["spec"], rtol=1e-9)


def test_ar_spectra_of_other_orders_and_of_vectors():
    assert_allclose(ts.ar_spectrum(LH, 0).density, LH.var(ddof=0) / (2 * np.pi))
    assert ts.ar_spectrum(LH, 2, method="burg").model == ts.burg(LH, 2)[-1]
    model = ts.AR([[[0.5, 0.3], [0.0, 0.4]], [[-0.4, 0.0], [0.2, 0.0]]])
    found = ts.ar_spectrum(ts.simulate(model, 20_000, rng=1))
    assert len(found.model.ar) == 2
    assert_allclose(found.coherency(), ts.model_spectrum(model).coherency(), atol=0.03)


def test_a_lag_window_at_any_frequency_and_as_a_formula():
    window, k = windows.tukey_hanning(6), np.arange(1, 7)
    gamma, estimate = ts.acvf(LH.to_numpy(), 6), ts.periodogram(LH).smooth(window)
    sums = np.cos(np.outer(estimate.omega, k)) @ (gamma[1:] * np.cos(np.pi * k / 12) ** 2)
    assert_allclose(estimate.density, (gamma[0] + 2 * sums) / (2 * np.pi))
    assert_allclose(ts.spectrum(LH, estimate.omega, window=window), estimate.density)
    w = sympy.Symbol("w")
    formula = ts.spectrum(LH, w, window=window)
    assert float(formula.subs(w, estimate.omega[5])) == pytest.approx(estimate.density[5])


def test_a_lag_window_is_its_kernel_applied_over_frequency():
    # Padded to 2n − 1 or more, the sum over the grid is the integral exactly.
    raw, window = ts.periodogram(noise(4, 25, 2), pad=1.04, demean=False), windows.bartlett(5)
    weights = window.kernel(2 * np.pi * np.arange(-25, 26) / 51) * 2 * np.pi / 51
    by_lag, by_frequency = raw.smooth(window), raw.smooth(windows.spectral(weights))
    assert_allclose(by_lag.density, by_frequency.density, atol=1e-13)
    assert by_lag.df == pytest.approx(by_frequency.df)
    assert_allclose(by_lag.interval(), by_frequency.interval())


@pytest.mark.parametrize(
    ("window", "factor"),
    [(windows.bartlett, 3), (windows.tukey_hanning, 8 / 3), (windows.parzen, 3.7086)],
)
def test_textbook_degrees_of_freedom(window, factor):
    estimate = ts.periodogram(noise(5, 4000)).smooth(window(100))
    assert estimate.df == pytest.approx(factor * 4000 / 100, rel=1e-4)


def test_smoothing_twice():
    raw = ts.periodogram(LH)
    twice = raw.smooth(windows.modified_daniell(3)).smooth(windows.modified_daniell(5))
    once = raw.smooth(windows.modified_daniell(3, 5))
    assert_allclose(twice.density, once.density)
    assert twice.df == pytest.approx(once.df)
    twice = raw.smooth(windows.bartlett(2)).smooth(windows.bartlett(4))
    assert_allclose(twice.density, raw.smooth(windows.lag([1, 0.375])).density)


def test_a_window_too_wide_for_a_direct_sum():
    raw = ts.periodogram(noise(6, 100_000))
    wide = raw.smooth(windows.daniell(10_001))
    assert wide.density[20_000] == pytest.approx(raw.density[15_000:25_001].mean())


def test_a_negative_estimate_is_kept_and_reported():
    raw = ts.periodogram(np.cos(np.arange(60)))
    with pytest.warns(ts.TslabWarning, match="negative"):
        estimate = raw.smooth(windows.truncated(10))
    assert (np.isnan(estimate.interval()[0]) == (estimate.density < 0)).all()
    assert estimate.density.min() < 0 and estimate.plot().get_yscale() == "linear"


@pytest.mark.parametrize("window", [None, windows.modified_daniell(5, 7), windows.parzen(25)])
def test_intervals_cover_in_the_middle_and_at_the_end(window):
    hits = []
    for x in noise(7, 60, 256, 10):
        estimate = ts.periodogram(x, taper=0.1)
        lower, upper = (estimate if window is None else estimate.smooth(window)).interval(0.9)
        hits.append((lower < 1 / (2 * np.pi)) & (upper > 1 / (2 * np.pi)))
    coverage = np.mean(hits, axis=(0, 2))
    assert coverage[20:108].mean() == pytest.approx(0.9, abs=0.015)
    assert coverage[-1] == pytest.approx(0.9, abs=0.035)


def test_an_interval_by_hand():
    estimate = ts.periodogram(LH).smooth(windows.daniell(5))
    lower, upper = estimate.interval()
    for j, df in [(10, 10), (24, 5)]:
        ends = df * estimate.density[j] / stats.chi2.ppf([0.975, 0.025], df)
        assert_allclose([lower[j], upper[j]], ends)


def test_ar_intervals_cover():
    model, omega = ts.AR([0.5, -0.3]), np.linspace(0.1, 3, 12)
    truth, hits = ts.spectrum(model, omega), []
    for seed in range(150):
        lower, upper = ts.ar_spectrum(ts.simulate(model, 400, rng=seed), 6, omega=omega).interval()
        hits.append((lower < truth) & (truth < upper))
    assert np.mean(hits) == pytest.approx(0.95, abs=0.025)


def test_the_phase_of_a_delay():
    y = noise(8, 128)
    pair = ts.periodogram(2 * np.roll(y, 3), y)
    assert_allclose(np.exp(1j * pair.phase()[1:]), np.exp(-3j * pair.omega[1:]))
    assert pair.phase("x", "y")[5] == pytest.approx(-3 * pair.omega[5])
    assert pair.phase("y", "x")[5] == pytest.approx(3 * pair.omega[5])
    assert_allclose(pair.gain()[1:], 2)
    assert ts.ccf(np.roll(y, 3), y, 5).idxmax() == 3


def test_coherency_threshold_and_phase_interval_hold_their_levels():
    a, b, c = noise(9, 3, 60_000)
    unrelated = ts.periodogram(a, b).smooth(windows.daniell(7))
    over = unrelated.coherency() > unrelated.coherency_threshold()
    assert over.mean() == pytest.approx(0.05, abs=0.007)
    lower, upper = ts.periodogram(a + 0.5 * c, a).smooth(windows.daniell(7)).phase_interval()
    assert np.mean((lower < 0) & (upper > 0)) == pytest.approx(0.95, abs=0.007)
    assert np.ptp(unrelated.phase_interval(), axis=0).max() == pytest.approx(2 * np.pi)


def test_unsmoothed_coherency_is_explained():
    raw = ts.periodogram(DEATHS)
    for estimate in (raw, raw.smooth(windows.daniell(1))):
        with pytest.raises(ts.ModelError, match="always 1"):
            estimate.coherency()
    with pytest.raises(ts.ModelError, match="always 1"):
        ts.plot.cross_spectrum(DEATHS)


@pytest.mark.parametrize(
    ("index", "words"),
    [
        (pd.date_range("2020-01-01", periods=48, freq="MS"), "8 months"),
        (pd.date_range("2020-01-31", periods=48, freq="ME"), "8 months"),
        (pd.period_range("2020Q1", periods=48, freq="Q"), "8 quarters"),
        (pd.date_range("1900", periods=48, freq="YS"), "8 years"),
        (pd.date_range("2020-01-01", periods=48, freq="4W"), "32 weeks"),
        (pd.date_range("2020-01-01", periods=48, freq="30D"), "240 days"),
        (pd.date_range("2020-03-01", periods=48, freq="D", tz="Europe/London"), "8 days"),
        (pd.bdate_range("2020-01-01", periods=48), "8 business days"),
        (pd.timedelta_range(0, periods=48, freq="10min"), "80 minutes"),
        (pd.timedelta_range(0, periods=48, freq="250ms"), "2 seconds"),
        (pd.RangeIndex(1900, 1948, name="Year"), "8 years"),
        (pd.RangeIndex(48), "8 observations"),
    ],
)
def test_periods_are_told_in_the_units_of_the_dates(index, words):
    estimate = ts.periodogram(pd.Series(np.cos(np.pi * np.arange(48) / 4), index))
    assert f" {words} " in repr(estimate)
    ax = estimate.plot(unit="period")
    assert ax.texts[0].get_text() == words
    x, y = ax.lines[-1].get_data()
    assert x[np.nanargmax(y)] == pytest.approx(float(words.split()[0]))


def test_the_picture_shows_the_numbers():
    model = ts.AR([0.6], 0.2)
    estimate = ts.periodogram(LH).smooth(windows.daniell(5))
    ax = estimate.plot(unit="cycles", model=model, label="_mine")
    truth, curve = ax.lines
    assert_allclose(curve.get_xydata().T, [estimate.frequency, estimate.density])
    assert_allclose(truth.get_ydata(), ts.spectrum(model, 2 * np.pi * truth.get_xdata()))
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == estimate.interval()[1].max()
    assert len(ax.get_legend().texts) == 2
    assert ts.periodogram(LH).plot(ax=ax).lines[-1].get_color() != curve.get_color()


@pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1e8, 0), (1, 1e9), (1e-120, 0)])
def test_scale_and_level(scale, shift):
    base, moved = (
        ts.periodogram(x, detrend=True).smooth(windows.daniell(5))
        for x in (DEATHS, scale * DEATHS + shift)
    )
    assert_allclose(moved.density, scale**2 * base.density, rtol=1e-6)
    assert_allclose(moved.coherency(), base.coherency(), rtol=1e-6)
    ar = ts.ar_spectrum(scale * LH + shift)
    assert_allclose(ar.density, scale**2 * ts.ar_spectrum(LH).density, rtol=1e-5)


def test_kinds_of_input_and_missing_ends():
    x = np.array([3, 250, 7, 90, 4, 200, 9], dtype=np.uint8)
    expected = ts.periodogram(x.astype(float)).density
    for same in (x, x.tolist(), pd.Series(x, dtype="Int64"), x[:, None], [np.nan, *x, np.nan]):
        assert_allclose(ts.periodogram(same).density, expected)


def test_results_pickle_and_cannot_be_changed():
    estimate = ts.periodogram(DEATHS.set_axis(["<script>", "b"], axis=1)).smooth(windows.parzen(9))
    copy = pickle.loads(pickle.dumps(estimate))
    assert_allclose(copy.coherency("<script>", "b"), estimate.coherency())
    assert "<script>" not in copy._repr_html_()
    with pytest.raises(ValueError, match="read-only"):
        copy.density[0] = 0
    with pytest.raises(AttributeError):
        copy.df = 3


@pytest.mark.parametrize("n", range(12))
@pytest.mark.parametrize(
    "call",
    [
        lambda x: ts.periodogram(x, detrend=True, taper=0.5).smooth(windows.daniell(3)),
        lambda x: ts.periodogram(x).smooth(windows.parzen(4)),
        ts.ar_spectrum,
    ],
)
def test_short_series(call, n):
    try:
        estimate = call(noise(n, n))
    except ts.DataError as error:
        assert n < 5 and "at least" in str(error)
    else:
        assert np.isfinite(estimate.interval()).all() and repr(estimate)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts.periodogram([1, 2, np.nan, 4]), "missing value .* position 2"),
        (lambda: ts.periodogram([1, 2, np.inf, 4]), "infinite"),
        (lambda: ts.periodogram([2, 2, 2, 2]), "constant"),
        (lambda: ts.periodogram(np.arange(9) / 7, detrend=True), "less its linear trend"),
        (lambda: ts.periodogram(DEATHS.drop(DEATHS.index[5])), "not evenly spaced"),
        (lambda: ts.periodogram(LH, LH.iloc[1:]), "equally long"),
        (lambda: ts.periodogram(DEATHS.male.iloc[1:], DEATHS.female.iloc[:-1]), "y is dated"),
        (lambda: ts.periodogram([1, 2, 4], [1, 1, 1]), "'y' is constant"),
        (lambda: ts.periodogram(LH, taper=0.6), "taper"),
        (lambda: ts.periodogram(LH, pad=-1), "pad"),
        (lambda: ts.periodogram(LH, pad=1e12), "limit"),
        (lambda: ts.periodogram(LH, detrend="linear"), "detrend"),
        (lambda: ts.periodogram(LH, detrend=True, demean=False), "demean"),
        (lambda: ts.periodogram(ts.AR([0.5])), "model_spectrum"),
        (lambda: ts.periodogram(LH).smooth(5), "ts.windows"),
        (lambda: ts.periodogram(LH).smooth(windows.daniell(49)), "longer than the series"),
        (lambda: ts.periodogram(LH).smooth(windows.parzen(48)), "longer than the series"),
        (lambda: ts.periodogram(LH).smooth(windows.parzen(4)).smooth(windows.daniell(3)), "comb"),
        (lambda: ts.periodogram(LH).phase(), "needs two"),
        (lambda: ts.periodogram(DEATHS).phase("male", "all"), "one of the names"),
        (lambda: ts.periodogram(LH).interval(95), "level"),
        (lambda: ts.periodogram(LH).plot(unit="hertz"), "unit"),
        (lambda: ts.periodogram(LH).plot(pair=(0, 1)), "pair"),
        (lambda: ts.periodogram(DEATHS).plot("phase", log=True), "negative"),
        (lambda: ts.periodogram(DEATHS).plot(model=ts.AR([0.5])), "describes 1 series"),
        (lambda: ts.spectrum(LH, 1, window=windows.daniell(3)), "lag window"),
        (lambda: ts.ar_spectrum(LH, 48), "points"),
        (lambda: ts.ar_spectrum(LH, method="brug"), "Did you mean 'burg'"),
        (lambda: ts.ar_spectrum(np.column_stack([LH, LH])), "duplicates"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(ts.TslabError, match=words):
        call()

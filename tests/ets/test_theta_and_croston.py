"""The Theta method against its first definition, and Croston's against R."""

import numpy as np
import pytest
from scipy import optimize

import tslab as ts
from tests.ets.test_fit import AIR, NILE, R


def by_theta_lines(x, theta, steps):
    """Smooth the stretched series, and average with the line. Also the sum of squared errors."""
    t = np.arange(len(x) + steps)
    line = np.polyval(np.polyfit(t[: len(x)], x, 1), t)
    stretched = theta * x + (1 - theta) * line[: len(x)]

    def run(point):
        return np.array(ts.textbook.ets_filter(stretched, *point)).T

    best = optimize.least_squares(lambda point: stretched - run(point)[0], [0.5, stretched[0]])
    forecasts = run(best.x)[1, -1] / theta + (1 - 1 / theta) * line[len(x) :]
    return forecasts, 2 * best.cost / theta**2


def test_classical_theta_is_the_mean_of_two_theta_lines_times_the_classical_season():
    parts = ts.decompose(AIR, kind="multiplicative")
    expected = by_theta_lines(parts.adjusted.to_numpy(), 2, 12)[0] * parts.seasonal[:12].to_numpy()
    fit = ts.fit_theta(AIR)
    assert np.allclose(fit.forecast(12).mean, expected, rtol=1e-5)
    assert fit.loglik == pytest.approx(ts.loglik(AIR, fit.model))
    # R finds alpha without the drift.
    assert np.allclose(fit.forecast(12).mean, R["theta_airline"], rtol=3e-3)


def test_optimised_theta_has_the_least_squares():
    x = ts.decompose(AIR, kind="multiplicative").adjusted.to_numpy()
    fit = ts.fit_theta(x, optimised=True)
    forecasts, squares = by_theta_lines(x, fit.theta, 3)
    assert fit.forecast(3).mean == pytest.approx(forecasts, rel=1e-5)
    assert all(squares < by_theta_lines(x, fit.theta * by, 3)[1] for by in (0.7, 1.5))
    beyond = ts.fit_theta(NILE, optimised=True)
    assert beyond.theta == np.inf and "end of its range" in beyond.notes[0]


def test_a_season_is_taken_out_only_if_it_is_found_and_as_the_signs_allow():
    assert ts.fit_theta(np.asarray(NILE), 7).model.season is None
    assert "under two periods" in ts.fit_theta(AIR[:20]).notes[-1]
    assert np.allclose(ts.fit_theta(AIR - 300).model.season, ts.decompose(AIR).seasonal[:12])
    gappy = AIR.mask(np.isin(np.arange(144), [0, 1, 40, 41, 90]))
    assert np.allclose(*(ts.fit_theta(x).forecast(12).mean for x in (gappy, AIR)), rtol=0.01)


def test_a_theta_model_simulates_and_samples_with_its_season():
    fit = ts.fit_theta(AIR[:141])
    noise, ahead = ts.residuals(AIR, fit.model), fit.forecast(6)
    assert np.allclose(ts.simulate(fit.model, noise=noise[7:], start=AIR[:7]), AIR[7:])
    paths = ahead.sample(10_000, rng=1)
    assert np.allclose(paths.mean(axis=1), ahead.mean, rtol=2e-3)
    assert np.allclose(paths.var(axis=1), ahead.mse, rtol=0.05)


def test_the_classical_drift_has_the_standard_error_that_it_shows():
    model = ts.fit_theta(NILE).model
    fits = [ts.fit_theta(ts.simulate(model, 200, rng=seed)) for seed in range(200)]
    spread = np.std([fit.model.drift for fit in fits])
    assert np.mean([fit.stderr["drift"] for fit in fits]) == pytest.approx(spread, rel=0.15)


def test_croston_is_rs():
    fit = ts.fit_croston(R["demand"], alpha=0.2)
    assert fit.forecast(3).mean == pytest.approx([R["croston"]] * 3)
    assert np.isnan(fit.fitted[:3]).all() and fit.fitted[3:] == pytest.approx(R["croston_fitted"])
    debiased = ts.fit_croston(R["demand"], alpha=0.2, debiased=True)
    assert debiased.forecast(1).mean == pytest.approx(0.9 * R["croston"])
    gappy = ts.fit_croston(np.insert(np.array(R["demand"], float), [0, 6], np.nan), alpha=0.2)
    assert gappy.forecast(1).mean == pytest.approx(R["croston"])


def test_crostons_law_is_that_of_its_samples_and_simulations():
    fit = ts.fit_croston(R["demand"])
    ahead = fit.forecast(1)
    lower, upper = ahead.interval(0.9)
    later = ts.simulate(fit.model, 40_000, rng=1, start=R["demand"])
    for draws in (ahead.sample(40_000, rng=2), later):
        assert [draws.mean(), draws.var()] == pytest.approx([*ahead.mean, *ahead.mse], rel=0.06)
        assert draws.min() == lower == 0 and (draws > upper).mean() == pytest.approx(0.05, abs=4e-3)


def test_croston_says_what_it_cannot_do():
    with pytest.raises(ts.ModelError, match="no likelihood"):
        _ = ts.fit_croston(R["demand"]).aic
    with pytest.raises(ts.DataError, match="-2 at position 1"):
        ts.fit_croston([0, -2, 3])
    none = ts.fit_croston([0, 0, 0])
    assert not none.forecast(2).to_frame().to_numpy().any() and "no demand" in none.notes[0]
    assert none.update([8]).forecast(1).mean == pytest.approx(2)
    assert "may have ceased" in ts.fit_croston([0, 3, 0, 2, *[0] * 20]).notes[0]

"""monte_carlo, against sampling distributions that are known."""

import pickle

import numpy as np
import pytest
from scipy import stats

import tslab as ts

NOISE = ts.AR([], 4, mean=3)


def test_the_mean_of_white_noise_is_normal():
    law = stats.norm(3, 2 / 5)
    result = ts.monte_carlo(NOISE, np.mean, 25, 500, rng=0, asymptotic=law)
    assert stats.kstest(result.estimates["estimate"], law.cdf).pvalue > 0.05
    assert result.summary.loc["estimate", "asymptotic_sd"] == pytest.approx(0.4)
    [curve] = result.plot().get_lines()
    np.testing.assert_allclose(curve.get_ydata(), law.pdf(curve.get_xdata()))
    assert pickle.loads(pickle.dumps(result)).summary.equals(result.summary)


def test_a_fit_is_compared_with_the_limit_of_maximum_likelihood():
    model = ts.AR([0.6], 2, mean=10)
    table = ts.monte_carlo(model, lambda x: ts.fit_arima(x, (1, 0, 0)), 200, 300, rng=1).summary
    assert table["true"].to_dict() == {"ar1": 0.6, "mean": 10, "sigma2": 2}
    limit = np.sqrt(np.array([1 - 0.36, 2 / 0.4**2, 2 * 2**2]) / 200)
    np.testing.assert_allclose(table["asymptotic_sd"], limit)
    np.testing.assert_allclose(table["sd"], limit, rtol=0.12)
    assert table.loc["ar1", "bias"] == pytest.approx(-(1 + 3 * 0.6) / 200, abs=0.007)
    np.testing.assert_allclose(
        table["rmse"] ** 2, table["bias"] ** 2 + table["sd"] ** 2 * 299 / 300
    )


def test_a_fit_to_part_of_the_series_is_not_held_to_the_precision_of_all():
    runs = ts.monte_carlo(ts.AR([0.5]), lambda x: ts.fit_arima(x[:100], (1, 0, 0)), 900, 9, rng=0)
    assert runs.summary.loc["ar1", "asymptotic_sd"] == pytest.approx(0.75**0.5 / 10, rel=0.1)


def test_a_wrong_order_has_no_true_values():
    table = ts.monte_carlo(ts.AR([0.5, 0.3]), lambda x: ts.fit_arima(x, (1, 0, 0)), 80, 9).summary
    assert table["true"].isna().all() and table["asymptotic_sd"].notna().all()


def test_another_family_is_compared_with_its_standard_errors():
    table = ts.monte_carlo(ts.GARCH(0.2, [0.3], [0.5]), ts.fit_garch, 2000, 60, rng=2).summary
    assert table["true"].to_dict() == {"mean": 0, "omega": 0.2, "alpha1": 0.3, "beta1": 0.5}
    np.testing.assert_allclose(table["sd"], table["asymptotic_sd"], rtol=0.3)


def test_a_threshold_model_has_true_values_only_at_its_own_delay():
    def table(delay):
        model = ts.Threshold(0, [1, -1], [[0.5], [0.2]])
        return ts.monte_carlo(model, lambda x: ts.fit_threshold(x, delay=delay), 200, 3).summary

    assert table(1)["true"].tolist() == [0, 1, 0.5, 1, -1, 0.2, 1]
    assert table(2)["true"].isna().all()


def test_a_vector_model_is_labelled_like_its_fit():
    model = ts.AR([[[0.5, 0.3], [0, 0.2]]])
    table = ts.monte_carlo(model, lambda x: ts.yule_walker(x, 1), 2000, 10, rng=0).summary
    assert list(table.index) == list(
        ts.fit_arima(ts.simulate(model, 50, rng=0), (1, 0, 0)).params.index
    )
    assert table.loc["ar1[0,1]", "true"] == 0.3 and table["bias"].abs().max() < 0.05


def test_a_test_is_compared_with_its_null_distribution():
    table = ts.monte_carlo(NOISE, lambda x: ts.ljung_box(x, 8), 100, 20, rng=3).summary
    assert table["asymptotic_sd"].to_dict() == pytest.approx({"statistic": 4, "pvalue": 12**-0.5})


def test_the_seed_alone_decides():
    def draw(count, rng):
        def estimator(x):
            return [x[0], ts.simulate(NOISE, 1)[0]]

        return ts.monte_carlo(NOISE, estimator, 5, count, rng=rng).estimates

    assert draw(300, 7).iloc[:10].equals(draw(10, 7))
    assert len(np.unique([draw(10, 7), draw(10, 8), draw(10, None)])) == 60


def test_an_error_from_another_library_costs_one_replication():
    def estimator(x):
        return np.linalg.cholesky([[x[0]]]).item()

    with pytest.warns(ts.TslabWarning, match="LinAlgError"):
        result = ts.monte_carlo(ts.AR([]), estimator, 5, 20, rng=0)
    first = ts.monte_carlo(ts.AR([]), lambda x: x[0], 5, 20, rng=0).estimates
    assert result.failures == (first < 0).sum().item()


def test_refused_series_are_counted_aloud():
    with pytest.warns(ts.TslabWarning, match=r"refused \d+ of 50 series.*positive"):
        result = ts.monte_carlo(NOISE, lambda x: ts.boxcox(x, 0).mean(), 10, 50, rng=0)
    least = ts.monte_carlo(NOISE, np.min, 10, 50, rng=0).estimates
    assert result.estimates.isna().equals(least <= 0)
    assert result.failures == (least <= 0).sum().item()
    with pytest.raises(ZeroDivisionError):
        ts.monte_carlo(NOISE, lambda x: 1 / 0, 10)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((np.mean, NOISE, 9), {}, "model must be"),
        ((NOISE, "mean", 9), {}, "estimator must be"),
        ((NOISE, lambda x: None, 9), {}, "not None"),
        ((NOISE, lambda x: 1j, 9), {}, "real number.*not 1j"),
        ((NOISE, np.mean, 10**12), {}, "limit"),
        ((NOISE, np.mean, 9, 10**12), {}, "limit"),
        ((NOISE, np.mean, 9, 5), {"asymptotic": 0.1}, "asymptotic must be"),
        ((NOISE, np.mean, 9, 5), {"asymptotic": {"mu": stats.norm()}}, "name in asymptotic"),
        ((NOISE, lambda x: ts.acf(x, 20), 9, 5), {}, "refused every series: Lag 20"),
    ],
)
def test_refusals(arguments, options, message):
    with pytest.raises(ts.TslabError, match=message):
        ts.monte_carlo(*arguments, **options)
